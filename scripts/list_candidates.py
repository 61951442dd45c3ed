"""Put the study's own choice of plan among its tables."""

from fcvplan.storage import read_tables, write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    write_table(read_tables(job.input.choice)["recommendation"], job.output.recommendation)
