"""Make one candidate for the recommended plan, in which each kilogram clears a margin."""

from fcvplan.analyses.joint.recommend import candidate
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.solver.settings import Settings
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs, boldest = read_inputs(job.input.inputs), read_plan(job.input.boldest)
    settings = Settings(**job.settings["solver"])
    candidate(inputs, boldest, float(job.wildcards.times), settings).write(job.output.plan)
