"""Expand a case to its yearly inputs."""

from typing import TYPE_CHECKING

from fcvplan.inputs.case.load import load_case
from fcvplan.inputs.prepare.coefficients import yearly_tables
from fcvplan.inputs.prepare.inputs import prepare, write_inputs
from fcvplan.storage import write_tables
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    inputs = prepare(load_case(**settings))
    write_inputs(inputs, snakemake.output[0])
    write_tables(yearly_tables(inputs), snakemake.output[0])
