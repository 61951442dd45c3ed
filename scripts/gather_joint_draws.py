"""Gather the joint draws: each plan's risk, and the Sobol indices."""

from typing import TYPE_CHECKING

import pandas as pd

from fcvplan.analyses.joint.risk import joint_sensitivity, programme_risk
from fcvplan.plan.plan import read_summary
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    risk, sobol = (
        pd.concat(map(pd.read_parquet, snakemake.input[purpose])).query(f"draw < {settings[count]}")
        for purpose, count in (("risk", "samples"), ("sobol", "sobol_samples"))
    )
    summaries = {
        name: read_summary(folder) | {"charged": name in settings["charged"]}
        for name, folder in settings["plans"]
    }
    write_table(programme_risk(risk, summaries), snakemake.output.programme_risk)
    groups = pd.read_parquet(snakemake.input.ranges).group.unique()
    write_table(
        joint_sensitivity(sobol, groups, settings["seed"]), snakemake.output.joint_sensitivity
    )
