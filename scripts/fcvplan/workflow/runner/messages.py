"""What a run tells its user. It goes through Snakemake's logger, and so into the run's log."""

import logging
import sys
from collections.abc import Iterable
from typing import Any

from snakemake.logging import logger

from fcvplan.workflow.logs import noted_failure


class Messages:
    def __init__(self, silenced: bool) -> None:
        self._silenced = silenced
        self._said: set[str] = set()

    def say(self, level: int, text: str) -> None:
        """Many jobs may have the same warning, which is said once."""
        if level >= logging.WARNING:
            if text in self._said:
                return
            self._said.add(text)
        logger.log(level, text, extra={"from_study": True})
        if level >= logging.ERROR and self._silenced:
            print(text, file=sys.stderr)

    def explain(self, failed: Iterable[Any]) -> None:
        """Say why jobs failed, each cause once."""
        logs: dict[str | None, list[str]] = {}
        for job in failed:
            logs.setdefault(noted_failure(job.log[0]), []).append(job.log[0])
        if len(logs) > 1:
            logs.pop(None, None)  # the rest of a batch, which failed with one of its jobs
        for cause, paths in logs.items():
            others = f" ({len(paths)} jobs failed so)" if paths[1:] else ""
            text = cause or "A job failed, and left no reason."
            self.say(logging.ERROR, f"\n{text}\nThe job's log is {min(paths)}{others}.\n")
