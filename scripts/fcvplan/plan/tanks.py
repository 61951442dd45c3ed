"""The tanks that a plan's loads need."""

import numpy as np
import pandas as pd

from fcvplan.inputs.case.calendar import MONTH_DAYS
from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR, hydrogen_kg_per_mwh
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.seasons import hours_by_month
from fcvplan.inputs.sheets.names import listing

# A tank that holds more than this many days of its plants' output is a seasonal store.
_LARGE_DAYS = 7


def tank_levels(loads: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Each zone's level at each month's end, in the smallest tank that serves."""
    load_mw = loads.pivot(index=["zone", "year"], columns="period", values="load_mw")
    mwh = load_mw[inputs.periods.period].to_numpy() @ hours_by_month(inputs.periods)
    kg_per_mwh = hydrogen_kg_per_mwh(inputs)
    made = mwh * kg_per_mwh[load_mw.index.get_level_values("year")].to_numpy()[:, None]
    gained = (made - np.outer(made.sum(axis=1), MONTH_DAYS) / DAYS_PER_YEAR).cumsum(axis=1)
    levels = (gained - gained.min(axis=1, keepdims=True)).round(5)
    table = pd.DataFrame(levels, load_mw.index, pd.RangeIndex(1, 13, name="month"))
    return table.stack().reset_index(name="level_kg")


def free_tank_warnings(plants: pd.DataFrame, inputs: Inputs) -> list[str]:
    free = plants.year.map(inputs.yearly("storage_cost_per_kg_year")) == 0
    large = plants[free & (plants.tank_kg > 1 + _LARGE_DAYS * 1000 * plants.hydrogen_t_per_day)]
    if large.empty:
        return []
    top = large.loc[large.tank_kg.idxmax()]
    return [
        "The plan leans on large hydrogen tanks that cost nothing, in "
        f"{listing(large.zone.unique(), 4)}. "
        f"The largest holds {top.tank_kg / 1000:,.0f} t in {top.year}, or "
        f"{top.tank_kg / 1000 / top.hydrogen_t_per_day:,.0f} days of its plants' output. "
        "Set the parameter storage_cost_per_kg_year."
    ]
