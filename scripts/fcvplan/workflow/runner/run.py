"""One run of a study, from taking Snakemake's lock to giving it up."""

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.settings.enums import Quietness

from fcvplan.workflow.outdated import Outdated
from fcvplan.workflow.receipts import Job
from fcvplan.workflow.runner.execute import body_of
from fcvplan.workflow.runner.jobs import Jobs
from fcvplan.workflow.runner.messages import Messages
from fcvplan.workflow.runner.pool import Pool
from fcvplan.workflow.runner.resume import resuming
from fcvplan.workflow.runner.stopping import received, stopping


class Run:
    def __init__(self, workflow: Any, jobs: Jobs) -> None:
        self.workflow, self.jobs = workflow, jobs
        self.outdated = Outdated(jobs.receipts.folder)
        self.pool = Pool()
        self.messages = Messages(Quietness.ALL in (workflow.output_settings.quiet or ()))

    @contextmanager
    def working(self) -> Iterator[None]:
        """Have the workers run our jobs. This is all that a job on a cluster's node needs."""
        for rule in self.jobs.rules:
            rule.run_func = body_of(rule, self.jobs, self.pool, self.messages)
        scheduling = self.workflow.scheduling_settings
        rate = scheduling.max_jobs_per_timespan
        if self.workflow.local_exec and rate and rate.max_jobs >= 100 * rate.timespan:
            # Local jobs never start so fast, and the limit's timer holds up the exit by a second.
            scheduling.max_jobs_per_timespan = None
        try:
            with stopping(self.pool.close):
                yield
        finally:
            self.pool.close()
            self.pool.wait()

    @contextmanager
    def leading(self, lock: Any) -> Iterator[None]:
        """While the block runs and after it, every result in the study's folder is current."""
        dag, receipts = self.workflow.dag, self.jobs.receipts
        ours = {job: self.jobs.of(job) for job in dag.jobs if job.rule in self.jobs.rules}
        rerun = [job for planned, job in ours.items() if dag.needrun(planned)]
        names = self.jobs.outdated(rerun)
        self._lock_too([(receipts.folder / name).as_posix() for name in names])
        with resuming(Path.cwd()), lock():
            self._set_aside(names, [receipts.name(path) for job in rerun for path in job.outputs])
            self.workflow.iocache.deactivate()  # it remembers files that have now moved
            for planned, job in ours.items():
                if dag.reason(planned).forced:
                    self.outdated.disown(receipts.name(job.outputs[0]))
            self._repeat_warnings(ours.values())
            try:
                with self.working():
                    yield
            except (WorkflowError, KeyboardInterrupt):
                self._explain()
                raise
            self._repeat_warnings(rerun)
            if rerun and any(receipts.of(job) and receipts.change(job) for job in ours.values()):
                self._set_aside(self.jobs.outdated(), [])
                sys.exit("A file of the study was edited during the run. Run it again.")

    def _lock_too(self, paths: list[str]) -> None:
        """Another run may be reading what we are about to move."""
        persistence = self.workflow.persistence
        outputs = persistence.all_outputfiles
        persistence.all_outputfiles = lambda: [*outputs(), *paths]

    def _set_aside(self, names: list[str], outputs: list[str]) -> None:
        try:
            for note in self.outdated.set_aside(names, outputs):
                self.messages.say(logging.WARNING, note)
        except OSError as error:
            sys.exit(
                f"{self.jobs.receipts.folder} cannot be brought up to date, so do not use what it "
                f"holds. Is a file open in another program? {error}"
            )

    def _repeat_warnings(self, jobs: Iterable[Job]) -> None:
        """Those of jobs that ran in an earlier run, or on another machine."""
        for receipt in filter(None, map(self.jobs.receipts.of, jobs)):
            for warning in receipt.warnings:
                self.messages.say(logging.WARNING, warning)

    def _explain(self) -> None:
        if received:
            self.messages.say(logging.ERROR, "The run was stopped. Run it again to go on.")
        elif scheduler := self.workflow.scheduler:
            failed = [job for unit in scheduler.failed for job in getattr(unit, "jobs", [unit])]
            self.messages.explain(job for job in failed if job.rule in self.jobs.rules)
