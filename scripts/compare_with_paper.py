"""Compare the results with the published ones."""

from fcvplan.analyses.validation.published import compare, scorecard
from fcvplan.storage import read_files, write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    comparison = compare(job.settings["path"], read_files(job.input.tables))
    write_table(comparison, job.output.comparison)
    write_table(scorecard(comparison), job.output.scorecard)
