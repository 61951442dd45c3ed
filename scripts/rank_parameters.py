"""Rank the parameters by their average deviation index."""

from typing import TYPE_CHECKING

from fcvplan.analyses.sensitivity.adi import COLUMNS, caveats, rank, read_draws
from fcvplan.plan.plan import read_headline
from fcvplan.storage import write_table
from fcvplan.workflow.logs import log, logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    draws = read_draws(dict(settings["shards"]), settings["draws"], COLUMNS)
    nominal = read_headline(snakemake.input.nominal)
    ranking, convergence = (
        table.assign(generation_emissions=nominal.charges_generation)
        for table in rank(draws, nominal.gap)
    )
    for caveat in caveats(ranking):
        log.warning("Warning: %s", caveat)
    write_table(ranking, snakemake.output.adi)
    write_table(convergence, snakemake.output.adi_convergence)
