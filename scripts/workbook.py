"""Gather the tables in one spreadsheet."""

from fcvplan.inputs.sheets.write_xlsx import write_workbook
from fcvplan.storage import read_files
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    write_workbook(read_files(job.input.tables), job.output.workbook)
