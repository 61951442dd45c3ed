"""Average the IESO's hourly reports into demand and prices."""

from fcvplan.inputs.importers.ieso.means import import_reports
from fcvplan.storage import write_csv, write_table
from fcvplan.workflow.job import Job, log


def main(job: Job) -> None:
    options = {key: value for key, value in job.settings.items() if not key.endswith("_reports")}
    imported = import_reports(job.input.reports, **options)
    write_table(imported.findings, job.output.findings)
    log.info("%d findings are in %s", len(imported.findings), job.output.findings)
    for name, table in (("demand", imported.demand), ("prices", imported.prices)):
        if path := job.output.get(name):
            write_csv(table, path)
