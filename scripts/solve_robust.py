"""Solve the worst case at one budget of uncertainty."""

from typing import TYPE_CHECKING

import pandas as pd

from fcvplan.analyses.sensitivity.worst_case import factors_of
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    inputs = read_inputs(snakemake.input.inputs)
    inputs = inputs.with_generation_emissions(settings["generation_emissions"])
    inputs = inputs.scaled(factors_of(pd.read_parquet(snakemake.input.worst_case)))
    budget = float(snakemake.wildcards.budget)
    plan = solve(inputs, Settings(**settings["solver"]), budget, settings["deviation"])
    plan.write(snakemake.output[0])
