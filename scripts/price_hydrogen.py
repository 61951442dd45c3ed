"""Price the hydrogen of one production unit."""

from fcvplan.analyses.economics import assess
from fcvplan.inputs.case.load import load_case
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    write_table(assess(job.settings["path"], load_case(**job.settings)), job.output.economics)
