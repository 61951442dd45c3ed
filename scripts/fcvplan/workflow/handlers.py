"""What the Snakefile does as a run starts and ends, and when the study cannot be run."""

import atexit
import os
import signal
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

from fcvplan.errors import FcvplanError
from fcvplan.workflow.execute import noted_failure
from fcvplan.workflow.jobs import Jobs
from fcvplan.workflow.receipts import Receipt, ResultsFolder, checksum, dated_by
from fcvplan.workflow.record import versions_for


class Handlers:
    """Snakemake calls these under its lock, and never for a query or a dry run."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.folder = jobs, jobs.results.folder
        self.stopped = False

    def start(self) -> None:
        results = ResultsFolder(self.folder)
        self.stamp = checksum(results.stamp)
        self.receipts = results.receipts()
        self.dates = self._dates([*self.receipts, *self._logs(), "answer.txt"])
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._stop)

    def succeed(self, setting_aside: bool) -> None:
        results = ResultsFolder(self.folder)
        if setting_aside and checksum(results.stamp) == self.stamp:
            self._accept_touched(results)  # no job has run
            return
        receipts = results.receipts()
        made = self._written(list(receipts))
        answered = self._written(["answer.txt"])
        if spoilt := set(self._conclude()) & set(made):
            sys.exit(_why_stale(receipts[min(spoilt)]))
        if answered:
            print(f"\n{(self.folder / 'answer.txt').read_text(encoding='utf-8')}")
            print(f"The report: {(self.folder / 'report.html').resolve()}")

    def fail(self) -> None:
        """Say why jobs failed, each cause once."""
        self._conclude()
        if self.stopped:
            _say("The run was stopped. Run it again to go on.")
            return
        logs = defaultdict(list)
        for name in self._written(self._logs()):
            if cause := noted_failure(self.folder / name):
                logs[cause].append(self.folder / name)
        for cause, paths in logs.items():
            others = f" ({len(paths)} jobs failed like this)" if paths[1:] else ""
            _say(f"\n{cause}\nThe job's log is {min(paths)}{others}.\n")

    def _conclude(self) -> list[str]:
        """Give the warnings, and set aside what has gone stale during the run. Returns that."""
        results, stale, notes = ResultsFolder(self.folder), [], []
        if (stamp := checksum(results.stamp)) is not None:
            if stamp != self.stamp:
                notes += results.stamp.read_text(encoding="utf-8").splitlines()[1:]
            stale = self.jobs.stale(results)
            notes += results.set_aside(stale)
        warnings = [text for receipt in results.receipts().values() for text in receipt.warnings]
        for text in dict.fromkeys(warnings + notes):
            _say(text)
        return stale

    def _accept_touched(self, results: ResultsFolder) -> None:
        """`--touch` marks results as up to date, and here it is receipts that say so."""
        written = [self.receipts[name] for name in self._written(list(self.receipts))]
        touched = [
            receipt
            for receipt in written
            if receipt == results.receipt(receipt.name)
            and all((self.folder / name).exists() for name in receipt.files)
        ]
        unsaved = [name for receipt in touched for name in results.unsaved(receipt)]
        for note in results.set_aside(unsaved=unsaved):
            _say(note)
        for receipt in touched:
            results.issue(receipt)  # first, as a folder's receipt says what its users read
        for receipt in touched:
            results.issue(replace(receipt, recipe=self.jobs.recipe(receipt, results)))
        if touched:
            _say(f"The results of {len(touched)} jobs are marked as current, but none has run.")

    def _stop(self, number: int, frame: Any) -> None:
        """Snakemake would wait for its jobs. Ours end when their scratch folder goes."""
        if self.stopped:
            return
        self.stopped = True
        self.jobs.scratch.cleanup()
        raise KeyboardInterrupt  # on which Snakemake cancels what it has submitted

    def _logs(self) -> list[str]:
        return [self.jobs.results.name(path) for path in self.folder.glob("logs/**/*.log")]

    def _dates(self, names: list[str]) -> dict[str, int]:
        paths = {name: dated_by(self.folder / name) for name in names}
        return {name: path.stat().st_mtime_ns for name, path in paths.items() if path.exists()}

    def _written(self, names: list[str]) -> list[str]:
        """Those that this run has written."""
        return [name for name, date in self._dates(names).items() if date != self.dates.get(name)]


def _why_stale(receipt: Receipt) -> str:
    """Why a result that this very run made is not current."""
    theirs = receipt.recipe["code"]["versions"] if receipt.recipe else {}
    ours = versions_for(set(theirs))
    for package in (name for name in theirs if theirs[name] != ours[name]):
        return (
            f"A job ran with {package} {theirs[package]}, but this machine has {ours[package]}. "
            "Give every machine the same environment, and run the study again."
        )
    return "A file of the study was edited during the run. Run it again."


def refuse(fault: FcvplanError | OSError, jobs: Jobs) -> dict[str, list[str]]:
    """End the command with the study's fault. Returns the results to set aside before it ends.

    A Snakefile cannot tell a run from a query, which must move nothing. So it goes on with just
    the rule `set_aside`, and whatever Snakemake then does, the fault has the last word.
    """
    stale = jobs.stale(jobs.results)
    with_earlier = f"{fault}\nWhatever is in results/ is from an earlier run."
    if not stale:
        sys.exit(with_earlier if any(Path().glob("results/*/")) else str(fault))

    def end() -> None:
        jobs.scratch.cleanup()
        sys.stdout.flush()
        _say(with_earlier if jobs.stale(ResultsFolder(jobs.results.folder)) else str(fault))
        os._exit(1)

    atexit.register(end)
    return {"stale": stale}


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
