"""Find the range of good answers."""

from fcvplan.analyses.trust.ranges import vehicle_ranges
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    plans = {name: read_plan(job.input[name]) for name in ("deterministic", "recommended")}
    inputs = read_inputs(job.input.inputs)
    table = vehicle_ranges(
        inputs, plans, job.settings["allowances"], Settings(**job.settings["solver"])
    )
    write_table(table, job.output.vehicle_ranges)
