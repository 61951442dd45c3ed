"""Find the CO2 cost at which FCVs first pay."""

from fcvplan.analyses.trust.break_evens import break_even_table
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    table = break_even_table(read_inputs(job.input.inputs), Settings(**job.settings["solver"]))
    write_table(table, job.output.break_even)
