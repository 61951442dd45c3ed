"""Price the hydrogen of one production unit."""

from typing import TYPE_CHECKING

from fcvplan.case.load import load_case
from fcvplan.economics.hydrogen_price import assess
from fcvplan.storage import write_table
from fcvplan.study.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    write_table(assess(settings["path"], load_case(**settings)), snakemake.output.economics)
