"""Let Snakemake start jobs from a Python whose path has spaces in it."""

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
