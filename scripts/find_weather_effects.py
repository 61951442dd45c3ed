"""Run one plan in each year of weather, if the joint draws may pick one that it did not see."""

import pandas as pd

from fcvplan.analyses.joint.sampling import joint_ranges
from fcvplan.analyses.joint.weather import sees_all_weather, weather_effects
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.inputs.prepare.uncertain import WEATHER
from fcvplan.plan.plan import read_plan
from fcvplan.storage import write_parquet
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    inputs, effects = read_inputs(job.input.inputs), pd.DataFrame()
    drawn = joint_ranges(inputs, job.settings["parameters"], strict=False).parameter
    if WEATHER in set(drawn) and not sees_all_weather(inputs):
        effects = weather_effects(inputs, read_plan(job.input.plan))
    write_parquet(effects, job.output.effects)
