"""What a rule's script is given, and how it speaks: `main(job)` logs to the job's log file."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

log = logging.getLogger("fcvplan")
_QUIET_S = 15


class Named(dict[str, Any]):
    """As in a rule, `input.plan` is `input["plan"]`."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"The rule names no {name}.")
        return self[name]


@dataclass(frozen=True)
class Job:
    """There is no config here, so that a script can read no setting that its receipt leaves out."""

    input: Named
    output: Named
    wildcards: Named
    settings: dict[str, Any]
    threads: int


def progress(task: str, total: int) -> Callable[[int], None]:
    """A callback that says how far long work has come, a few times a minute."""
    last = time.monotonic()

    def report(done: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _QUIET_S:
            last = time.monotonic()
            log.info("%s: %d of %d", task, done, total)

    return report
