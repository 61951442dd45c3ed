"""Run plans under one shard of the joint draws: for their risk, or for the Sobol indices."""

import pandas as pd

from fcvplan.analyses.joint.outcomes import outcomes
from fcvplan.analyses.joint.sampling import crossed, explained, factors, middles
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.storage import write_parquet
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    settings, ranges = job.settings, pd.read_parquet(job.input.ranges)
    plans = {name: read_plan(folder) for name, folder in settings["plans"]}
    numbers = range(int(job.wildcards.first), int(job.wildcards.last) + 1)
    draws, others = factors(ranges, numbers, settings["seed"], settings["price_correlation"])
    if job.wildcards.purpose == "sobol":
        plans, draws = {explained(plans): plans[explained(plans)]}, crossed(ranges, draws, others)
    found = outcomes(read_inputs(job.input.inputs), plans, draws, middles(ranges))
    write_parquet(found, job.output.draws)
