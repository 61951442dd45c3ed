"""Gather Table 1."""

from typing import TYPE_CHECKING

from fcvplan.analyses.sweeps import emission_cost_sweep
from fcvplan.plan.plan import read_headline
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    table = emission_cost_sweep([read_headline(plan) for plan in snakemake.input.plans])
    write_table(table, snakemake.output.emission_cost_sweep)
