"""Gather Tables 3 and 4."""

from fcvplan.analyses.sweeps import robust_sweep
from fcvplan.plan.plan import read_headline
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    summaries = {
        False: [read_headline(plan) for plan in job.input.free],
        True: [read_headline(plan) for plan in job.input.charged],
    }
    table = robust_sweep(summaries, job.settings["coefficients"], job.settings["risk"])
    write_table(table, job.output.robust_sweep)
