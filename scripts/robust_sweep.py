"""Gather Tables 3 and 4."""

from typing import TYPE_CHECKING

from fcvplan.analyses.sweeps import robust_sweep
from fcvplan.plan.plan import read_headline
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    summaries = {
        False: [read_headline(plan) for plan in snakemake.input.free],
        True: [read_headline(plan) for plan in snakemake.input.charged],
    }
    table = robust_sweep(summaries, settings["coefficients"], settings["risk"])
    write_table(table, snakemake.output.robust_sweep)
