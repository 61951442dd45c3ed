"""Solve the worst case at one budget of uncertainty."""

import pandas as pd

from fcvplan.analyses.sensitivity.worst_case import factors_of
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    settings = job.settings
    inputs = read_inputs(job.input.inputs)
    inputs = inputs.with_generation_emissions(settings["generation_emissions"])
    inputs = inputs.scaled(factors_of(pd.read_parquet(job.input.worst_case)))
    budget = float(job.wildcards.budget)
    plan = solve(inputs, Settings(**settings["solver"]), budget, settings["deviation"])
    plan.write(job.output.plan)
