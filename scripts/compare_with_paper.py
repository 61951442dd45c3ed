"""Compare the results with the published ones."""

from typing import TYPE_CHECKING

from fcvplan.analyses.validation.comparison import compare, scorecard
from fcvplan.storage import read_files, write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    comparison = compare(settings["path"], read_files(snakemake.input.tables))
    write_table(comparison, snakemake.output.comparison)
    write_table(scorecard(comparison), snakemake.output.scorecard)
