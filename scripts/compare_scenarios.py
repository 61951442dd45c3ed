"""Set the scenarios side by side."""

import pandas as pd

from fcvplan.analyses.sweeps import compare_scenarios
from fcvplan.plan.compare import key_figures
from fcvplan.plan.plan import read_plan
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    headlines, rows = {}, []
    for scenario, folders in job.settings["plans"]:
        plans = [read_plan(folder) for folder in folders.values()]
        headlines[scenario] = [plan.headline for plan in plans]
        rows += [{figure.key: figure.value for figure in key_figures(plan)} for plan in plans]
    table, figures = compare_scenarios(headlines), pd.DataFrame(rows, dtype=float)
    write_table(
        table.join(figures.drop(columns=table.columns, errors="ignore")), job.output.scenarios
    )
