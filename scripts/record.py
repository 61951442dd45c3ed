"""Save what the results were made from."""

from fcvplan.workflow.job import Job
from fcvplan.workflow.record import write_record


def main(job: Job) -> None:
    write_record(
        **job.settings,
        files=job.input.files,
        config_path=job.output.config,
        record_path=job.output.record,
    )
