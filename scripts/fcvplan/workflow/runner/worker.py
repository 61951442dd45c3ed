"""A process that runs one script after another, so that the libraries are imported once.

It reads pickled jobs from its input. Among whatever else it prints are its messages.
"""

import gc
import json
import logging
import os
import pickle
import runpy
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

from fcvplan.workflow.logs import log, note_failure

MARK = "\0fcvplan "


class _Relay(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        # A copy of the output, which a solver's interface may capture.
        self._output = os.dup(1)

    def emit(self, record: logging.LogRecord) -> None:
        self.send(level=record.levelno, text=record.getMessage())

    def send(self, **message: Any) -> None:
        sys.stdout.flush()
        os.write(self._output, f"{MARK}{json.dumps(message)}\n".encode())


def main(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run hears Ctrl-C too, and ends us
    threading.Thread(target=_end_with, args=(psutil.Process(parent),), daemon=True).start()
    log.addHandler(relay := _Relay())
    gc.set_threshold(50_000)  # imports and models make many objects, and little garbage
    with suppress(EOFError):
        while True:
            relay.send(succeeded=_run(*pickle.load(sys.stdin.buffer)))
            # Free the job's model, and spare later collections a walk through the libraries.
            gc.collect()
            gc.freeze()


def kill_tree(pid: int) -> None:
    """A solver heeds no polite signal, and may be a program of its own."""
    with suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        for process in [*root.children(recursive=True), root]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def _run(script: str, snakemake: Any) -> bool:
    try:
        runpy.run_path(script, {"snakemake": snakemake}, "__main__")
    except SystemExit as stop:
        if isinstance(stop.code, str):
            note_failure(snakemake.log[0], stop)
        return not stop.code
    except Exception as error:
        note_failure(snakemake.log[0], error)
        return False
    return True


def _end_with(parent: psutil.Process) -> None:
    """Do not solve on for a run that was killed outright."""
    with suppress(psutil.NoSuchProcess):
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    kill_tree(os.getpid())


if __name__ == "__main__":
    main(int(sys.argv[1]))
