"""Derive the worst case from the ranking."""

from typing import TYPE_CHECKING

import pandas as pd

from fcvplan.analyses.sensitivity.worst_case import chosen_parameters, worst_case
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    inputs = read_inputs(snakemake.input.inputs)
    inputs = inputs.with_generation_emissions(settings["generation_emissions"])
    ranking = pd.read_parquet(snakemake.input.adi)
    parameters = chosen_parameters(ranking, settings["worst_case_parameters"])
    table = worst_case(inputs, parameters, settings["deviation"], Settings(**settings["solver"]))
    write_table(table, snakemake.output.worst_case)
