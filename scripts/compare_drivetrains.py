"""Find each type's winner in the deterministic plan."""

from fcvplan.analyses.contest import contest
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs, plan = read_inputs(job.input.inputs), read_plan(job.input.plan)
    write_table(contest(inputs, plan, Settings(**job.settings["solver"])), job.output.contest)
