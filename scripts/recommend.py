"""Choose one of the candidates, and store it as the recommended plan."""

from pathlib import Path

import pandas as pd

from fcvplan.analyses.joint.recommend import recommendation
from fcvplan.plan.plan import read_headline, read_plan
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    settings, folders = job.settings, dict(job.settings["plans"])
    draws = pd.concat(map(pd.read_parquet, job.input.draws)).query(f"draw < {settings['samples']}")
    plans = {name: read_headline(folder) for name, folder in folders.items()}
    table = recommendation(draws, plans, settings["most_chance_of_loss"])
    write_table(table, Path(job.output.choice, "recommendation.parquet"))
    read_plan(folders[table.plan[table.chosen].item()]).write(job.output.plan)
