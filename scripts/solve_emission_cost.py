"""Solve at one urban CO2 cost."""

from typing import TYPE_CHECKING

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
    inputs = inputs.with_urban_co2_cost(float(snakemake.wildcards.cost))
    solve(inputs, Settings(**settings["solver"])).write(snakemake.output[0])
