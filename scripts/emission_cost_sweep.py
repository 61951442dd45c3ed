"""Gather Table 1."""

from fcvplan.analyses.sweeps import emission_cost_sweep
from fcvplan.plan.plan import read_headline
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    table = emission_cost_sweep([read_headline(plan) for plan in job.input.plans])
    write_table(table, job.output.emission_cost_sweep)
