"""The workers of one run. There are as many as there have been jobs at once."""

import json
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from fcvplan.errors import FcvplanError
from fcvplan.workflow.logs import note_failure
from fcvplan.workflow.runner import worker

Listener = Callable[[int, str], None]
# Each job has one core.
_THREADS = "OMP_NUM_THREADS OPENBLAS_NUM_THREADS MKL_NUM_THREADS VECLIB_MAXIMUM_THREADS"


class Pool:
    def __init__(self) -> None:
        self._lock = threading.RLock()  # a signal's handler may interrupt its holder
        self._started: list[subprocess.Popen[bytes]] = []
        self._idle: list[subprocess.Popen[bytes]] = []
        self._closed = False

    def run(self, script: Path, snakemake: Any, hear: Listener) -> bool:
        """Run a script to its end. If it fails, its log says why."""
        with self._lock:
            if self._closed:
                return False
            process = self._idle.pop() if self._idle else self._start()
        succeeded = _converse(process, (str(script), snakemake), hear)
        if succeeded is None and not self._closed:
            ended = f"Its process ended with code {process.wait()}. Memory may have run out."
            note_failure(snakemake.log[0], FcvplanError(ended))
        if succeeded:
            self._idle.append(process)
        else:
            _kill(process)  # a failure may have left its libraries in any state
        return bool(succeeded)

    def close(self) -> None:
        """End every worker at once, and start no more."""
        with self._lock:
            self._closed = True
            for process in self._started:
                _kill(process)

    def wait(self) -> None:
        for process in self._started:
            process.wait()

    def _start(self) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | dict.fromkeys(_THREADS.split(), "1") | {"PYTHONIOENCODING": "utf-8"},
        )
        self._started.append(process)
        return process


def _converse(process: subprocess.Popen[bytes], job: Any, hear: Listener) -> bool | None:
    """Whether the job succeeded, or None if the process died."""
    assert process.stdin and process.stdout
    with suppress(OSError):
        pickle.dump(job, process.stdin)
        process.stdin.flush()
    for line in process.stdout:
        stray, _, text = line.decode(errors="replace").partition(worker.MARK)
        if stray.strip():
            hear(logging.WARNING, stray.rstrip())
        if text:
            message = json.loads(text)
            if "succeeded" in message:
                return bool(message["succeeded"])
            hear(message["level"], message["text"])
    return None


def _kill(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is None:
        worker.kill_tree(process.pid)
