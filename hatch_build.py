"""Put the workflow and the shipped cases in the wheel, laid out as they are in a checkout."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

WORKFLOW = ("Snakefile", "rules", "scripts/*.py", "envs", "config", "profiles", "resources")


class WorkflowHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # it runs the checkout's own workflow
            return
        root = Path(self.root)
        for path in (path for pattern in WORKFLOW for path in root.glob(pattern)):
            inside = path.relative_to(root).as_posix()
            build_data["force_include"][str(path)] = f"fcvplan/_workflow/{inside}"
