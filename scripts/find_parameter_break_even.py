"""Find the value of each listed parameter at which FCVs start, or cease, to pay."""

from typing import TYPE_CHECKING

from fcvplan.analyses.trust.parameter_break_even import break_evens
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    inputs = read_inputs(snakemake.input.inputs)
    table = break_evens(inputs, settings["parameters"], Settings(**settings["solver"]))
    write_table(table, snakemake.output.parameter_break_even)
