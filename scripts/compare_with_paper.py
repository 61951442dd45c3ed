"""Compare the results with the published ones."""

from fcvplan.analyses.validation.paper_tables import paper_tables
from fcvplan.analyses.validation.published import compare, scorecard
from fcvplan.storage import read_files, write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    tables = read_files(job.input.tables)
    comparison = compare(job.settings["path"], tables)
    write_table(comparison, job.output.comparison)
    write_table(scorecard(comparison), job.output.scorecard)
    for name, table in paper_tables(comparison, tables).items():
        write_table(table, job.output[name])
