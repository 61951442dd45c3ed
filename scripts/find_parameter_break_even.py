"""Find the value of each listed parameter at which FCVs start, or cease, to pay."""

from fcvplan.analyses.trust.break_evens import break_evens
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs, settings = read_inputs(job.input.inputs), Settings(**job.settings["solver"])
    table = break_evens(inputs, job.settings["parameters"], settings, job.settings["precision"])
    write_table(table, job.output.parameter_break_even)
