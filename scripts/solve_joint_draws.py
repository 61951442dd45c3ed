"""Run plans under one shard of the joint draws: for their risk, or for the Sobol indices."""

from typing import TYPE_CHECKING

import pandas as pd

from fcvplan.analyses.joint.programme import outcomes
from fcvplan.analyses.joint.ranges import middles
from fcvplan.analyses.joint.risk import explained
from fcvplan.analyses.joint.sampling import crossed, factors
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.storage import write_parquet
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings, ranges = snakemake.params.settings, pd.read_parquet(snakemake.input.ranges)
    plans = {name: read_plan(folder) for name, folder in settings["plans"]}
    numbers = range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1)
    draws, others = factors(ranges, numbers, settings["seed"], settings["price_correlation"])
    if snakemake.wildcards.purpose == "sobol":
        plans, draws = {explained(plans): plans[explained(plans)]}, crossed(ranges, draws, others)
    found = outcomes(read_inputs(snakemake.input.inputs), plans, draws, middles(ranges))
    write_parquet(found, snakemake.output[0])
