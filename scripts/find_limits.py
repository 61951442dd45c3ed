"""Find what binds the headline plans."""

from typing import TYPE_CHECKING

from fcvplan.analyses.trust.binding import binding_tables
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    plans = {name: read_plan(snakemake.input[name]) for name in ("deterministic", "recommended")}
    inputs = read_inputs(snakemake.input.inputs)
    tables = binding_tables(inputs, plans, settings["confirm"], Settings(**settings["solver"]))
    for name, table in tables.items():
        write_table(table, snakemake.output[name])
