"""How plants run through the year: their load in each period, and their tanks."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from fcvplan.inputs.case.calendar import MONTH_DAYS
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.seasons import hours_by_month, seasons


def add_operation(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    periods, least = inputs.periods, inputs.parameters.plant_min_load
    m.periods = pyo.Set(initialize=periods.period.tolist())
    m.hours = pyo.Param(m.periods, initialize=periods.set_index("period").hours_per_year.to_dict())
    m.all_hours = pyo.Param(initialize=periods.hours_per_year.sum())
    m.plant_min_load = pyo.Param(initialize=least)
    key = m.zones, m.periods, m.years
    if least == 1:
        m.load_mw = pyo.Expression(*key, rule=lambda m, zone, _, year: m.plant_mw[zone, year])
        m.mean_load_mw = pyo.Expression(m.zones, m.years, rule=lambda m, *key: m.plant_mw[key])
    else:
        m.load_mw = pyo.Var(*key, bounds=lambda m, z, _, year: (0, m.plant_mw[z, year].ub))
        m.mean_load_mw = pyo.Var(m.zones, m.years)
        m.most_load = pyo.Constraint(*key, rule=most_load)
        m.least_load = pyo.Constraint(*key, rule=least_load)
        m.mean_load = pyo.Constraint(m.zones, m.years, rule=mean_load)

    runs, by_month = seasons(periods), hours_by_month(periods)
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
    # Hydrogen in a tank is counted as the mean load that would make it in a year.
    m.level_mw = pyo.Var(m.zones, m.seasons, m.years, within=pyo.NonNegativeReals)
    m.tank_mw = pyo.Var(m.tank_zones, m.years, within=pyo.NonNegativeReals)
    m.season_balance = pyo.Constraint(m.zones, list(m.seasons)[1:], m.years, rule=season_balance)
    m.tank_size = pyo.Constraint(m.zones, m.seasons, m.years, rule=tank_size)


def most_load(m: pyo.ConcreteModel, zone: str, period: str, year: int) -> Any:
    return m.load_mw[zone, period, year] - m.plant_mw[zone, year] <= 0


def least_load(m: pyo.ConcreteModel, zone: str, period: str, year: int) -> Any:
    if not m.plant_min_load.value:
        return pyo.Constraint.Skip
    return m.load_mw[zone, period, year] - m.plant_min_load.value * m.plant_mw[zone, year] >= 0


def mean_load(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """Over all the periods' hours."""
    loads = (hours / m.all_hours.value * m.load_mw[zone, p, year] for p, hours in m.hours.items())
    return sum(loads) - m.mean_load_mw[zone, year] == 0


def season_balance(m: pyo.ConcreteModel, zone: str, season: int, year: int) -> Any:
    """The tank gains what a season makes, less its even share of the year's output.

    The first season's balance follows from the others, as the tank ends the year as it began.
    """
    made = sum(
        m.season_hours[p, season] / m.all_hours.value * m.load_mw[zone, p, year] for p in m.periods
    )
    gained = m.level_mw[zone, season, year] - m.level_mw[zone, season - 1, year]
    return made - m.season_share[season] * m.mean_load_mw[zone, year] - gained == 0


def tank_size(m: pyo.ConcreteModel, zone: str, season: int, year: int) -> Any:
    return m.level_mw[zone, season, year] - m.tank_mw[zone, year] <= 0
