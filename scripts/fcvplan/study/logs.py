"""A job's log, its progress, and its errors without a traceback."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fcvplan.errors import FcvplanError

log = logging.getLogger("fcvplan")
_QUIET_S = 15


@contextmanager
def logged(path: str) -> Iterator[None]:
    """Everything goes to the log file; progress, warnings and errors go to the terminal too."""
    to_file, to_terminal = logging.FileHandler(path, "w", "utf-8"), logging.StreamHandler()
    to_file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    to_terminal.setLevel(logging.INFO)
    to_terminal.addFilter(lambda record: not record.exc_info)
    log.handlers, log.level, log.propagate = [to_file, to_terminal], logging.DEBUG, False
    log.debug("Started")
    try:
        yield
    except (FcvplanError, OSError) as error:
        log.error("\n%s\n", error)
        sys.exit(1)
    except Exception:
        log.exception("Failed")
        raise
    log.debug("Finished")


def progress(task: str, total: int) -> Callable[[int], None]:
    """A callback that says how far long work has come, a few times a minute."""
    last = time.monotonic()

    def report(done: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _QUIET_S:
            last = time.monotonic()
            log.info("%s: %d of %d", task, done, total)

    return report
