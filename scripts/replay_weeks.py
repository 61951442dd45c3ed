"""Replay one shard of a plan's weeks."""

from pathlib import Path
from typing import TYPE_CHECKING

from fcvplan.analyses.replay.weeks import replay_weeks
from fcvplan.inputs.case.series import read_series
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.storage import write_parquet
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    inputs, plan = read_inputs(snakemake.input.inputs), read_plan(snakemake.input.plan)
    series = read_series(dict(zip(settings["kinds"], snakemake.input.series, strict=True)))
    shard = int(snakemake.wildcards.shard) - 1, settings["shards"]
    for name, table in replay_weeks(inputs, series, plan, settings["year"], shard).items():
        write_parquet(table, Path(snakemake.output[0], f"{name}.parquet"))
