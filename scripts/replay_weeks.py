"""Replay one shard of a plan's weeks."""

from pathlib import Path

from fcvplan.analyses.replay.weeks import replay_weeks
from fcvplan.inputs.case.series import read_series
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_headline, read_plan
from fcvplan.storage import write_parquet
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    settings = job.settings
    inputs, plan = read_inputs(job.input.inputs), read_plan(job.input.plan)
    series = read_series(settings["series"])
    shard = int(job.wildcards.shard) - 1, settings["shards"]
    Path(job.output.weeks).mkdir(parents=True, exist_ok=True)
    if any(plan.headline.is_like(read_headline(other)) for other in job.input.run_anyway):
        return
    for name, table in replay_weeks(inputs, series, plan, settings["year"], shard).items():
        write_parquet(table, Path(job.output.weeks, f"{name}.parquet"))
