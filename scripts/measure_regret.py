"""Measure each draw's regret, and rank the parameters by it."""

import pandas as pd

from fcvplan.analyses.sensitivity.adi import read_draws
from fcvplan.analyses.trust.regret import COLUMNS, rank_by_regret, regret_by_draw
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_headline
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job, progress


def main(job: Job) -> None:
    settings = job.settings
    inputs = read_inputs(job.input.inputs)
    inputs = inputs.with_generation_emissions(settings["generation_emissions"])
    by_draw = regret_by_draw(
        inputs,
        read_draws(dict(settings["shards"]), settings["draws"], COLUMNS),
        read_headline(job.input.nominal),
        Settings(**settings["solver"]),
        progress("Regret", len(settings["shards"]) * settings["draws"]),
    )
    write_table(by_draw, job.output.regret_draws)
    write_table(rank_by_regret(by_draw, pd.read_parquet(job.input.adi)), job.output.regret)
