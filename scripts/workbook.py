"""Gather the tables in one spreadsheet."""

from typing import TYPE_CHECKING

from fcvplan.inputs.sheets.write_xlsx import write_workbook
from fcvplan.storage import read_files
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    write_workbook(read_files(snakemake.input.tables), snakemake.output[0])
