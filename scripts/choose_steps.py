"""Make a plan that holds on the hours, and keep its steps and cuts for all the later solves."""

from pathlib import Path

from fcvplan.inputs.prepare.inputs import read_inputs, write_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.plan.refine import solve_refined, starting_from
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_parquet
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs, like = read_inputs(job.input.inputs), None
    for base in job.input.base:
        inputs = starting_from(read_inputs(base), inputs)
        like = read_plan(Path(base, "plan")) if inputs.head_start else None
    if inputs.on_steps:
        settings = Settings(**job.settings["solver"], threads=job.threads)
        found = solve_refined(inputs, settings, like=like)
        inputs = found.inputs
        found.plan.write(Path(job.output.inputs, "plan"))
        write_parquet(found.runs, Path(job.output.inputs, "runs.parquet"))
    write_inputs(inputs, job.output.inputs)
