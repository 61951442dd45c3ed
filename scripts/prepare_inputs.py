"""Expand a case to its yearly inputs."""

from fcvplan.inputs.case.load import load_case
from fcvplan.inputs.case.series import read_series
from fcvplan.inputs.prepare.coefficients import yearly_tables
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.inputs import write_inputs
from fcvplan.storage import write_tables
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs = prepare(load_case(**job.settings["case"]), read_series(job.settings["series"]))
    write_inputs(inputs, job.output.inputs)
    write_tables(yearly_tables(inputs), job.output.inputs)
