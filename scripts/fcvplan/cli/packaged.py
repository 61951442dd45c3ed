"""Where the workflow, its configs and the shipped cases are."""

from pathlib import Path

CONFIG = Path("config", "config.yaml")


def workflow_folder() -> Path:
    """The folder of the Snakefile: inside an installed wheel, or else the checkout's root."""
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "_workflow"
    return in_wheel if in_wheel.is_dir() else package.parents[1]
