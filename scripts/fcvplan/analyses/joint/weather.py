"""The year of weather in the joint draws.

A plan that saw every year has its own operation for each. Any other plan is run once in each year,
and that year's effect is added to the draws that pick it.
"""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from fcvplan.inputs.prepare.hours import hours_of
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.plan.bought import as_planned
from fcvplan.plan.on_hours import run_year, valued
from fcvplan.plan.plan import Plan


def sees_all_weather(inputs: Inputs) -> bool:
    if not inputs.on_steps:
        return False
    weather, last_year = inputs.weather, inputs.parameters.last_year
    return set(weather.planned(last_year)) == set(weather.checked(last_year))


def picked(drawn: pd.Series, years: Sequence[int]) -> np.ndarray:
    """Each value that is `drawn` lies between the first year and the last. All are as likely."""
    place = (drawn.to_numpy() - min(years)) / np.ptp(years) * len(years)
    return np.sort(years)[place.astype(int).clip(max=len(years) - 1)]


def weather_effects(inputs: Inputs, plan: Plan) -> pd.DataFrame:
    """By year of weather: what a plan `gains`, against its own, and `loses` of its hydrogen.

    The plan is run at least cost on as many steps of that weather as it was made on.
    """
    weather, last_year = inputs.weather, inputs.parameters.last_year
    known, own = weather.checked(last_year), weather.planned(last_year)
    effects = pd.DataFrame({"gains": 0.0, "loses": 0.0}, pd.Index(known, name="weather_year"))
    if plan.detail.has_fcvs:
        planned = as_planned(inputs, plan)
        cycles = product(inputs.blend.columns, sorted({*known, *own}))
        years = (hours_of(weather, planned, *cycle) for cycle in cycles)
        runs = [run_year(planned, hours, plan, inputs.step_count).totals for hours in years]
        by_weather = valued(pd.DataFrame(runs), planned, plan, False).groupby("weather_year")
        gains = by_weather.net_benefit.sum()
        effects["gains"] = gains - gains[own].mean()
        effects["loses"] = by_weather.hydrogen_short_share.last()
    return effects.reset_index()


def in_weather(
    found: pd.DataFrame, drawn: pd.Series, by_plan: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    effects = pd.concat({name: own.set_index("weather_year") for name, own in by_plan.items()})
    years = picked(drawn, effects.index.unique("weather_year").tolist())
    gains, loses = effects.loc[list(zip(found.plan, years, strict=True))].to_numpy().T
    return found.assign(
        net_benefit=(found.net_benefit + gains).round(2),
        vehicles=found.vehicles * (1 - loses),
        hydrogen_short_share=1 - (1 - found.hydrogen_short_share) * (1 - loses),
    )
