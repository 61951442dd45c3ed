"""Check a case, and keep its warnings."""

from typing import TYPE_CHECKING

from fcvplan.inputs.case.load import load_case
from fcvplan.storage import write_json
from fcvplan.workflow.logs import log, logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    case = load_case(**settings)
    for warning in case.warnings:
        log.warning("Warning: %s", warning)
    write_json({"warnings": case.warnings}, snakemake.output[0])
