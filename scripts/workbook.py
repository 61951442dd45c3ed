"""Gather the study's tables, and those of its headline plans, in one spreadsheet."""

from fcvplan.inputs.sheets.write_xlsx import write_workbook
from fcvplan.plan.plan import read_plan
from fcvplan.report.workbook import plan_sheets
from fcvplan.storage import read_files
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    plans = {name: read_plan(folder) for name, folder in job.settings["plans"].items()}
    write_workbook(plan_sheets(plans) | read_files(job.input.tables), job.output.workbook)
