"""Solve at the case's own values."""

from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs = read_inputs(job.input.inputs)
    inputs = inputs.with_generation_emissions(job.settings["generation_emissions"])
    solve(inputs, Settings(**job.settings["solver"])).write(job.output.plan)
