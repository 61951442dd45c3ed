"""Run one shard of a plan's years on all their hours."""

from pathlib import Path

import pandas as pd

from fcvplan.analyses.replay.years import run_years
from fcvplan.inputs.case.series import read_series
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_headline, read_plan
from fcvplan.storage import write_parquet
from fcvplan.workflow.job import Job, log


def _progress(done: int, total: int) -> None:
    log.info("Years run on their hours: %d of %d", done, total)


def main(job: Job) -> None:
    settings = job.settings
    inputs, plan = read_inputs(job.input.inputs), read_plan(job.input.plan)
    series = read_series(settings["series"])
    shard = int(job.wildcards.shard) - 1, settings["shards"]
    Path(job.output.years).mkdir(parents=True, exist_ok=True)  # there may be more shards than years
    if any(plan.headline.is_like(read_headline(other)) for other in job.input.run_anyway):
        return
    done = pd.DataFrame()
    if inputs.on_steps and plan.headline.is_like(read_headline(Path(job.input.inputs, "plan"))):
        done = pd.read_parquet(Path(job.input.inputs, "runs.parquet"))  # as its steps were chosen
    for name, table in run_years(inputs, series, plan, shard, 1, _progress, done).items():
        write_parquet(table, Path(job.output.years, f"{name}.parquet"))
