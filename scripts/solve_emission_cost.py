"""Solve at one urban CO2 cost."""

from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs = read_inputs(job.input.inputs)
    inputs = inputs.with_generation_emissions(job.settings["generation_emissions"])
    inputs = inputs.with_urban_co2_cost(float(job.wildcards.cost))
    solve(inputs, Settings(**job.settings["solver"])).write(job.output.plan)
