"""Average the IESO's hourly reports into demand and prices."""

from typing import TYPE_CHECKING

from fcvplan.inputs.importers.ieso.importer import import_reports
from fcvplan.storage import write_csv, write_table
from fcvplan.workflow.logs import log, logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    options = {key: value for key, value in settings.items() if not key.endswith("_reports")}
    imported = import_reports(snakemake.input.reports, **options)
    write_table(imported.findings, snakemake.output.findings)
    log.info("%d findings are in %s", len(imported.findings), snakemake.output.findings)
    for name, table in (("demand", imported.demand), ("prices", imported.prices)):
        if path := snakemake.output.get(name):
            write_csv(table, path)
