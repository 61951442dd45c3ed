"""Gather the replayed weeks of both headline plans."""

from fcvplan.analyses.replay.summary import gathered, study_tables
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.storage import read_tables, write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs, replays = read_inputs(job.input.inputs), {}
    plans = {name: read_plan(job.input[name]) for name in ("recommended", "deterministic")}
    for name, plan in plans.items():
        # A plan that goes by both names is run only once.
        run = "deterministic" if plan.headline.is_like(plans["deterministic"].headline) else name
        shards = [read_tables(shard) for shard in job.input[f"{run}_shards"]]
        replays[name] = gathered(shards, inputs, plan, job.settings["year"])
    for name, table in study_tables(replays).items():
        write_table(table, job.output[name])
