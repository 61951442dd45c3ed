"""Check a case, and keep its warnings."""

from fcvplan.inputs.case.load import load_case
from fcvplan.storage import write_json
from fcvplan.workflow.job import Job, log


def main(job: Job) -> None:
    case = load_case(**job.settings["case"])
    for warning in case.warnings:
        log.warning("Warning: %s", warning)
    write_json({"warnings": case.warnings}, job.output.check)
