"""The tanks that take up the difference between making hydrogen and using it evenly."""

from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.case.calendar import MONTH_DAYS
from fcvplan.inputs.prepare.coefficients import KG_A_YEAR
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.inputs.prepare.seasons import hours_by_month, seasons, tank_levels
from fcvplan.inputs.sheets.faults import listing
from fcvplan.model.compiled import Compiled
from fcvplan.model.subject import Subject
from fcvplan.solver.problem import Solution

# A tank that holds more than this many days of its plants' output is a seasonal store.
_LARGE_DAYS = 7


def add(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    """Hydrogen in a tank is counted as the mean load that would make it in a year."""
    runs, by_month = seasons(inputs.periods), hours_by_month(inputs.periods)
    m.seasons = pyo.Set(initialize=range(len(runs)) if len(runs) > 1 else [])
    m.tank_zones = pyo.Set(initialize=m.zones if m.seasons else [])
    m.season_share = pyo.Param(
        m.seasons, initialize=lambda _, s: np.take(MONTH_DAYS, runs[s]).sum() / sum(MONTH_DAYS)
    )
    m.season_hours = pyo.Param(
        m.periods,
        m.seasons,
        initialize=lambda m, p, s: by_month[m.periods.ord(p) - 1, runs[s]].sum(),
    )
    m.level_mw = pyo.Var(m.zones, m.seasons, m.years, within=pyo.NonNegativeReals)
    m.tank_mw = pyo.Var(m.tank_zones, m.years, within=pyo.NonNegativeReals)
    m.season_balance = pyo.Constraint(m.zones, list(m.seasons)[1:], m.years, rule=season_balance)
    m.tank_size = pyo.Constraint(m.zones, m.seasons, m.years, rule=tank_size)


def season_balance(m: pyo.ConcreteModel, zone: str, season: int, year: int) -> Any:
    """level - level before = what the season makes - its even share of the year's output.

    The first season's balance follows from the others, as the tank ends the year as it began.
    """
    made = sum(
        m.season_hours[p, season] / m.all_hours.value * m.load_mw[zone, p, year] for p in m.periods
    )
    gained = m.level_mw[zone, season, year] - m.level_mw[zone, season - 1, year]
    return made - m.season_share[season] * m.mean_load_mw[zone, year] - gained == 0


def tank_size(m: pyo.ConcreteModel, zone: str, season: int, year: int) -> Any:
    """level <= the tank's size."""
    return m.level_mw[zone, season, year] - m.tank_mw[zone, year] <= 0


def storage(m: pyo.ConcreteModel, year: int) -> Any:
    """The yearly rent of a kilogram's room x the tanks' size."""
    tanks_kg = KG_A_YEAR * m.t_per_day_per_mw[year] * sum(m.tank_mw[z, year] for z in m.tank_zones)
    return m.storage_cost_per_kg_year[year] * tanks_kg


def levels(m: Compiled, found: Solution) -> pd.DataFrame:
    return tank_levels(m.table(found, ["zone", *POINT], load_mw="load_mw"), m.inputs)


def tanks(m: Compiled, found: Solution) -> pd.DataFrame:
    table = levels(m, found)
    in_use = table.groupby(["zone", "year"]).level_kg.transform("max") > 0
    return table[in_use].reset_index(drop=True)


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


SUBJECT = Subject(add, costs=[storage], tables=[tanks])
