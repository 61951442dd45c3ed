"""A job's log, its progress, and its errors without a traceback."""

import logging
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fcvplan.errors import FcvplanError

log = logging.getLogger("fcvplan")
_QUIET_S = 15
_FAILED = "\nThe job failed:\n"


@contextmanager
def logged(path: str) -> Iterator[None]:
    """Everything goes to the log file. A failure ends the script, and the run reports it."""
    before = log.handlers
    to_file, to_terminal = logging.FileHandler(path, "w", "utf-8"), logging.StreamHandler()
    to_file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    to_terminal.setLevel(logging.INFO)
    log.handlers, log.propagate = [to_file, *(before or [to_terminal])], False
    log.setLevel(logging.DEBUG)
    try:
        with closing(to_file):
            log.debug("Started")
            yield
            log.debug("Finished")
    except Exception as error:
        note_failure(path, error)
        if not before:
            print(noted_failure(path), file=sys.stderr)  # this is no worker, and no run listens
        sys.exit(1)
    finally:
        log.handlers = before


def note_failure(path: str, error: BaseException) -> None:
    """End a log with what to tell the user. A log is there to be read wherever its job ran."""
    with Path(path).open("a", encoding="utf-8") as file:
        if isinstance(error, FcvplanError | OSError | SystemExit):
            file.write(f"{_FAILED}{error}\n")
        else:
            traceback.print_exception(error, file=file)
            file.write(f"{_FAILED}An unexpected {type(error).__name__}: {error}\n")


def noted_failure(path: str) -> str | None:
    text = Path(path).read_text("utf-8", "replace") if Path(path).is_file() else ""
    return text.rpartition(_FAILED)[2].strip() if _FAILED in text else None


def progress(task: str, total: int) -> Callable[[int], None]:
    """A callback that says how far long work has come, a few times a minute."""
    last = time.monotonic()

    def report(done: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _QUIET_S:
            last = time.monotonic()
            log.info("%s: %d of %d", task, done, total)

    return report
