"""Save what the results were made from."""

from typing import TYPE_CHECKING

from fcvplan.workflow.logs import logged
from fcvplan.workflow.record import write_record

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    write_record(
        **settings,
        files=snakemake.input.files,
        config_path=snakemake.output.config,
        record_path=snakemake.output.record,
    )
