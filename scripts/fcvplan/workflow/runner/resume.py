"""Free a folder that a killed run left locked. Snakemake's own locks do not name their owner."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

_MARKS, _LOCKS = Path(".snakemake", "runs"), Path(".snakemake", "locks")


@contextmanager
def resuming(folder: Path) -> Iterator[None]:
    """Leave a mark while the block runs, and lift the locks if only dead runs left marks."""
    if not is_in_use(folder):
        for stale in (*(folder / _LOCKS).glob("*"), *(folder / _MARKS).glob("*")):
            stale.unlink(missing_ok=True)
    own = folder / _MARKS / f"{os.getpid()}@{socket.gethostname()}"
    own.parent.mkdir(parents=True, exist_ok=True)
    own.touch()
    try:
        yield
    finally:
        own.unlink(missing_ok=True)


def is_in_use(folder: Path) -> bool:
    """Whether there are locks whose owner may be running."""
    marks = list((folder / _MARKS).glob("*"))
    return any((folder / _LOCKS).glob("*")) and (not marks or any(map(_may_be_running, marks)))


def _may_be_running(mark: Path) -> bool:
    pid, _, host = mark.name.partition("@")
    if host != socket.gethostname() or not pid.isdigit():
        return True  # another machine on a shared disk, which we cannot ask
    try:
        # In a container, each run may well get the same process number.
        return int(pid) != os.getpid() and psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
