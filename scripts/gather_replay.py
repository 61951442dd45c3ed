"""Gather the replayed weeks of both headline plans."""

from typing import TYPE_CHECKING

from fcvplan.analyses.replay.summary import gathered, study_tables
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.storage import read_tables, write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    inputs, replays = read_inputs(snakemake.input.inputs), {}
    for name in ("recommended", "deterministic"):
        shards = [read_tables(shard) for shard in snakemake.input[f"{name}_shards"]]
        plan = read_plan(snakemake.input[name])
        replays[name] = gathered(shards, inputs, plan, snakemake.params.settings["year"])
    for name, table in study_tables(replays).items():
        write_table(table, snakemake.output[name])
