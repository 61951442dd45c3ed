"""Show a run as one progress bar, in place of Snakemake's account of every job."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

# Snakemake's last words on any failure, which add nothing to the cause.
_CLOSING = ("Exiting because a job execution failed", "At least one job did not complete")


@contextmanager
def showing_progress() -> Iterator[None]:
    """Dry runs and queries print as usual. The run's log file gets everything."""
    display = Display()

    def take_the_terminal(record: logging.LogRecord) -> bool:
        # Snakemake sets its handlers up anew, so they can only be changed once it speaks.
        if getattr(record, "event", None) == LogEvent.WORKFLOW_STARTED:
            logger.handlers = [
                display if handler.name == "DefaultStreamHandler" else handler
                for handler in logger.handlers
            ]
        return not str(record.msg).startswith("Assuming unrestricted shared filesystem")

    logger.addFilter(take_the_terminal)
    try:
        yield
    finally:
        logger.removeFilter(take_the_terminal)
        if display.bar.live.is_started:
            display.bar.stop()


class Display(logging.Handler):
    """Where there is no terminal, a line for each tenth of the jobs stands for the bar."""

    def __init__(self) -> None:
        super().__init__()
        self.console = Console(stderr=True, markup=False, emoji=False, highlight=False)
        self.bar = Progress(
            BarColumn(24),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            TextColumn(
                "{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)
            ),
            console=self.console,
            refresh_per_second=2,
            redirect_stdout=False,
            expand=True,
        )
        self.task = self.bar.add_task("")
        self.tenths = 0

    def emit(self, record: logging.LogRecord) -> None:
        fields, text = vars(record), str(record.msg)
        event = fields.get("event")
        if event == LogEvent.RUN_INFO:
            self._count(0, fields["stats"]["total"])
        elif event == LogEvent.PROGRESS:
            self._count(fields["done"], fields["total"])
        elif event == LogEvent.JOB_INFO:
            name = " ".join([fields["rule_name"], *fields["wildcards"].values()])
            self.bar.update(self.task, description=name)
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            # A cluster says here that it ended a job, which the job's own log cannot.
            cause = fields.get("rule_msg") if event == LogEvent.JOB_ERROR else text
            self._print(cause or f"A job of the rule {fields.get('rule_name')} failed.")
        elif record.levelno >= logging.WARNING:
            if not any(words in text for words in _CLOSING):
                self._print(text)
        elif fields.get("from_study") and self.bar.live.is_started:
            self.bar.update(self.task, description=text)
        elif fields.get("from_study") or text.startswith(("Nothing to be done", "Complete log")):
            self._print(text)

    def _count(self, done: int, total: int) -> None:
        self.bar.update(self.task, completed=done, total=total)
        if not self.console.is_interactive:
            if done == 0 or 10 * done // total > self.tenths:
                self.tenths = 10 * done // total
                self._print(f"{done} of {total} jobs done")
        elif done == total:
            self.bar.update(self.task, description="")
            self.bar.stop()
        elif done == 0:
            self.bar.start()

    def _print(self, text: str) -> None:
        self.console.print(text, soft_wrap=True)
