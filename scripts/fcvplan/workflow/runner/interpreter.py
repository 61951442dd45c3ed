"""Have Snakemake start its jobs with the right Python and the right library."""

import os
import shlex
import sys
from pathlib import Path


def make_python_safe_for_the_shell() -> None:
    """Snakemake puts `sys.executable` in commands unquoted, so have it found by name instead."""
    if os.name == "posix" and shlex.quote(sys.executable) != sys.executable:
        python = Path(sys.executable)
        os.environ["PATH"] = f"{python.parent}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
        sys.executable = python.name


def put_first_for_jobs(scripts: Path) -> None:
    """Snakemake puts a script's folder last on its path, behind any installed fcvplan."""
    if (scripts / "fcvplan").is_dir():
        paths = [str(scripts), os.environ.get("PYTHONPATH")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
