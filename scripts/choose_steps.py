"""Make a plan that holds on the hours, and keep its steps and cuts for all the later solves."""

from pathlib import Path

from fcvplan.inputs.prepare.inputs import read_inputs, write_inputs
from fcvplan.plan.refine import solve_refined, starting_from
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_parquet
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs = read_inputs(job.input.inputs)
    for base in job.input.base:
        inputs = starting_from(read_inputs(base), inputs)
    if inputs.on_steps:
        found = solve_refined(inputs, Settings(**job.settings["solver"], threads=job.threads))
        inputs = found.inputs
        found.plan.write(Path(job.output.inputs, "plan"))
        write_parquet(found.runs, Path(job.output.inputs, "runs.parquet"))
    write_inputs(inputs, job.output.inputs)
