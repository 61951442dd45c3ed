"""Find the CO2 cost at which FCVs first pay."""

from typing import TYPE_CHECKING

from fcvplan.analyses.trust.break_even import break_even_table
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    table = break_even_table(read_inputs(snakemake.input.inputs), Settings(**settings["solver"]))
    write_table(table, snakemake.output.break_even)
