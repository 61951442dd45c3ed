"""Make one candidate for the recommended plan, in which each kilogram clears a margin."""

from fcvplan.analyses.joint.recommend import margin_per_kg
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs = read_inputs(job.input.inputs)
    margin = margin_per_kg(inputs, read_plan(job.input.boldest), float(job.wildcards.times))
    solve(inputs, Settings(**job.settings["solver"]), margin_per_kg=margin).write(job.output.plan)
