"""Solve one shard of Monte Carlo draws."""

from typing import TYPE_CHECKING

from fcvplan.analyses.sensitivity.draws import Sampling
from fcvplan.analyses.sensitivity.shard import solve_shard
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_headline
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_parquet
from fcvplan.workflow.logs import logged, progress

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    inputs = read_inputs(snakemake.input.inputs)
    inputs = inputs.with_generation_emissions(settings["generation_emissions"])
    draws = range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1)
    table = solve_shard(
        inputs,
        settings["parameter"],
        draws,
        Sampling(settings["seed"], settings["perturbation"], settings["independent"]),
        Settings(**settings["solver"], search_limit=settings["search_limit"]),
        read_headline(snakemake.input.nominal).objective,
        progress(f"Draws of {settings['parameter']}", len(draws)),
    )
    write_parquet(table, snakemake.output[0])
