"""Make the study's case from a PyPSA network."""

from pathlib import Path
from typing import TYPE_CHECKING

from fcvplan.inputs.importers.pypsa.command import import_network
from fcvplan.inputs.importers.pypsa.importer import Options
from fcvplan.workflow.logs import log, logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = dict(snakemake.params.settings)
    network = Path(settings.pop("network"))
    lines = import_network(network, Path(snakemake.output[0]), Options(**settings))
    log.info("\n".join([*lines, "Or run the workflow again, for the whole study."]))
