"""List the inputs that are drawn together, with their ranges."""

from typing import TYPE_CHECKING

from fcvplan.analyses.joint.ranges import joint_ranges
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    table = joint_ranges(
        read_inputs(snakemake.input.inputs),
        settings["parameters"],
        settings["inputs"],
        settings["spread"],
        settings["price_correlation"],
    )
    write_table(table, snakemake.output.joint_inputs)
