"""Price the hydrogen of one production unit."""

from typing import TYPE_CHECKING

from fcvplan.analyses.economics.hydrogen_price import assess
from fcvplan.inputs.case.load import load_case
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    write_table(assess(settings["path"], load_case(**settings)), snakemake.output.economics)
