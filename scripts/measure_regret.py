"""Measure each draw's regret, and rank the parameters by it."""

from typing import TYPE_CHECKING

import pandas as pd

from fcvplan.analyses.sensitivity.adi import read_draws
from fcvplan.analyses.trust.regret import COLUMNS, rank_by_regret, regret_by_draw
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_headline
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged, progress

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    inputs = read_inputs(snakemake.input.inputs)
    inputs = inputs.with_generation_emissions(settings["generation_emissions"])
    by_draw = regret_by_draw(
        inputs,
        read_draws(dict(settings["shards"]), settings["draws"], COLUMNS),
        read_headline(snakemake.input.nominal),
        Settings(**settings["solver"]),
        progress("Regret", len(settings["shards"]) * settings["draws"]),
    )
    write_table(by_draw, snakemake.output.regret_draws)
    write_table(
        rank_by_regret(by_draw, pd.read_parquet(snakemake.input.adi)), snakemake.output.regret
    )
