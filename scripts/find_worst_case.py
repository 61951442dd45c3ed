"""Derive the worst case from the ranking."""

import pandas as pd

from fcvplan.analyses.sensitivity.worst_case import chosen_parameters, worst_case
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    settings = job.settings
    inputs = read_inputs(job.input.inputs)
    inputs = inputs.with_generation_emissions(settings["generation_emissions"])
    ranking = pd.read_parquet(job.input.adi)
    parameters = chosen_parameters(ranking, settings["worst_case_parameters"])
    table = worst_case(inputs, parameters, settings["deviation"], Settings(**settings["solver"]))
    write_table(table, job.output.worst_case)
