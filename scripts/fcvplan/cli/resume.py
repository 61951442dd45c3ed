"""Free a folder that a killed run left locked. Snakemake's own locks do not name their owner."""

import os
import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil


@contextmanager
def resuming(folder: Path) -> Iterator[None]:
    """Leave a mark while the block runs, and lift the locks if only dead runs left marks."""
    marks = folder / ".snakemake" / "runs"
    marks.mkdir(parents=True, exist_ok=True)
    earlier = list(marks.iterdir())
    if earlier and not any(map(_may_be_running, earlier)):
        shutil.rmtree(folder / ".snakemake" / "locks", ignore_errors=True)
        for mark in earlier:
            mark.unlink(missing_ok=True)
    own = marks / f"{os.getpid()}@{socket.gethostname()}"
    own.touch()
    try:
        yield
    finally:
        own.unlink(missing_ok=True)


def _may_be_running(mark: Path) -> bool:
    pid, _, host = mark.name.partition("@")
    if host != socket.gethostname() or not pid.isdigit():
        return True  # another machine on a shared disk, which we cannot ask
    try:
        # In a container, each run may well get the same process number.
        return int(pid) != os.getpid() and psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
