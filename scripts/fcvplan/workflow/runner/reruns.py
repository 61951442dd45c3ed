"""Have Snakemake rerun a study's jobs by their receipts, and never by dates or `.snakemake/`.

Snakemake has no setting for this, so these replace methods of the one DAG that it builds.
"""

from typing import Any

from snakemake.jobs import Reason

from fcvplan.workflow.runner.jobs import Jobs


class ByContent(Reason):
    """Snakemake fills in all its reasons to run a job. Those from dates and metadata are void."""

    no_metadata = outdated_metadata = property(lambda self: False, lambda self, value: None)

    def __init__(self, change: str | None) -> None:
        super().__init__()
        self.change = change

    def get_names(self) -> list[str]:
        reasons = {
            "Forced execution": self.forced,
            "Missing output files": self.missing_output,
            "Input files updated by another job": self.updated_input_run,
        }
        return [text for text, holds in reasons.items() if holds] or [*filter(None, [self.change])]

    def is_provenance_triggered(self) -> bool:
        return False

    def __bool__(self) -> bool:
        return bool(self.get_names()) and not self.finished

    def __str__(self) -> str:
        return "; ".join(self.get_names())


def follow_content(dag: Any, jobs: Jobs) -> None:
    reason, incomplete_files, check_dates = dag.reason, dag.incomplete_files, dag.check_output_mtime
    reasons: dict[Any, ByContent] = {}

    def our_reason(job: Any) -> Reason:
        if job.is_group() or job.rule not in jobs.rules:
            return reason(job)
        if job not in reasons:
            reasons[job] = ByContent(jobs.receipts.change(jobs.of(job)))
        return reasons[job]

    async def others_incomplete_files() -> list[Any]:
        """A job of ours that did not end has no receipt, and so runs again unasked."""
        return [file for file in await incomplete_files() if file.rule not in jobs.rules]

    async def check_others_dates(job: Any, outputs: Any) -> None:
        """Snakemake fails a job that has an input dated in the future."""
        if job.rule not in jobs.rules:
            await check_dates(job, outputs)

    dag.reason = our_reason
    dag.incomplete_files = others_incomplete_files
    dag.check_output_mtime = check_others_dates
