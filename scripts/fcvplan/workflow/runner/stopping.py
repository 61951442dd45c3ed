"""End a run and its jobs at once on Ctrl-C or SIGTERM."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from snakemake.scheduling.job_scheduler import JobScheduler

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# The signals that this process has had, for its exit code.
received: list[int] = []


@contextmanager
def stopping(end_jobs: Callable[[], None]) -> Iterator[None]:
    """Snakemake waits for local jobs on either signal, and on SIGTERM for a cluster's too."""
    if threading.current_thread() is not threading.main_thread():
        yield  # no signal comes here
        return

    def stop(number: int, frame: Any) -> None:
        received.append(number)
        end_jobs()
        raise KeyboardInterrupt  # on which Snakemake cancels what it has submitted

    # Snakemake imports Polars for a job if it is there, as it is with PyPSA. That import puts in a
    # handler under which the scheduler sleeps through Ctrl-C, so ours must come after it.
    with suppress(ImportError):
        import_module("polars")
    handlers = {number: signal.signal(number, stop) for number in _SIGNALS}
    # The scheduler is yet to be made, and makes this method the handler of SIGTERM.
    graceful, JobScheduler.exit_gracefully = JobScheduler.exit_gracefully, staticmethod(stop)
    try:
        yield
    finally:
        JobScheduler.exit_gracefully = graceful
        for number, handler in handlers.items():
            signal.signal(number, handler)
