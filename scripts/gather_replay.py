"""Gather the replayed weeks of both headline plans."""

from fcvplan.analyses.replay.summary import gathered, study_tables
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.storage import read_tables, write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs, replays = read_inputs(job.input.inputs), {}
    for name in ("recommended", "deterministic"):
        shards = [read_tables(shard) for shard in job.input[f"{name}_shards"]]
        plan = read_plan(job.input[name])
        replays[name] = gathered(shards, inputs, plan, job.settings["year"])
    for name, table in study_tables(replays).items():
        write_table(table, job.output[name])
