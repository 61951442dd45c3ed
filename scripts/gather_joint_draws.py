"""Gather the joint draws: each plan's risk, and the Sobol indices."""

import pandas as pd

from fcvplan.analyses.joint.risk import programme_risk
from fcvplan.analyses.joint.sobol import joint_sensitivity
from fcvplan.plan.plan import read_headline
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    settings = job.settings
    risk, sobol = (
        pd.concat(map(pd.read_parquet, job.input[purpose])).query(f"draw < {settings[count]}")
        for purpose, count in (("risk", "samples"), ("sobol", "sobol_samples"))
    )
    plans = {name: read_headline(folder) for name, folder in settings["plans"]}
    write_table(programme_risk(risk, plans, settings["charged"]), job.output.programme_risk)
    groups = pd.read_parquet(job.input.ranges).group.unique()
    write_table(joint_sensitivity(sobol, groups, settings["seed"]), job.output.joint_sensitivity)
