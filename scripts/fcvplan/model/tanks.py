"""The tanks that take up the difference between making hydrogen and using it evenly."""

from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.case.calendar import HOURS_PER_YEAR, MONTH_DAYS
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.inputs.prepare.points import Over
from fcvplan.inputs.prepare.seasons import hours_by_month, seasons, step_levels, tank_levels
from fcvplan.inputs.prepare.steps import steps_of
from fcvplan.inputs.sheets.faults import listing
from fcvplan.model.compiled import Compiled
from fcvplan.model.subject import Subject
from fcvplan.solver.problem import Solution

# A tank that holds more than this many days of its plants' output is a seasonal store.
_LARGE_DAYS = 7


def add(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    (_add_steps if m.on_steps.value else _add_seasons)(m, inputs)


def _add_steps(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    """Hydrogen in a tank is counted as the MWh that made it. A free tank has no size."""
    g, rented = m.grid, m.zones if inputs.yearly("storage_cost_per_kg_year").any() else []
    m.tank_zones = pyo.Set(initialize=[])
    g.level_mwh, g.level_before_mwh = pyo.Var(g.zones, bounds=(0, None)), pyo.Var(g.zones)
    g.before[g.level_before_mwh] = g.level_mwh
    m.stage.tank_mwh = pyo.Var(list(rented), bounds=(0, None))
    g.step_balance = pyo.Constraint(g.zones, rule=step_balance)
    g.tank_size = pyo.Constraint(
        list(rented), rule=lambda g, zone: g.level_mwh[zone] - m.stage.tank_mwh[zone] <= 0
    )


def step_balance(g: pyo.Block, zone: str) -> Any:
    """level - level before = the step's hours x (load - the even load that would do instead)."""
    even_mw = g.model().all_hours / HOURS_PER_YEAR * g.mean_load_mw[zone]
    gained = g.level_mwh[zone] - g.level_before_mwh[zone]
    return g.series_hours * (g.plant_load_mw[zone] - even_mw) - gained == 0


def step_rent(g: pyo.Block) -> Any:
    """The step's share of the year x the yearly rent of the tanks."""
    if not (m := g.model()).on_steps.value:
        return None
    return g.hours / HOURS_PER_YEAR * g.tank_rent_per_mwh * sum(m.stage.tank_mwh.values())


def _add_seasons(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    """Hydrogen in a tank is counted as the mean load that would make it in a year."""
    runs, by_month = seasons(inputs.periods), hours_by_month(inputs.periods)
    m.seasons = pyo.Set(initialize=range(len(runs)) if len(runs) > 1 else [])
    m.tank_zones = pyo.Set(initialize=m.zones if m.seasons or len(inputs.steps) else [])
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
    size_mwh = m.all_hours * sum(m.tank_mw[zone, year] for zone in m.tank_zones)
    return m.tank_rent_per_mwh[year] * size_mwh


def _levels(m: Compiled, found: Solution) -> pd.DataFrame:
    """At the end of each month, or on steps at the end of each of those."""
    if not m.points.on_steps:
        return tank_levels(m.table(found, ["zone", *POINT], load_mw="load_mw"), m.inputs)
    levels = step_levels(m.values("grid.plant_load_mw", found), m.points, m.inputs)
    table = m.table(found, ["zone"], "step", mwh="grid.level_mwh", level_kg=levels)
    return table.drop(columns="mwh")


def tank_sizes(m: Compiled, found: Solution) -> pd.Series:
    return _levels(m, found).groupby(["zone", "year"]).level_kg.max().rename("tank_kg")


def tanks(m: Compiled, found: Solution, over: Over) -> pd.DataFrame:
    table = _levels(m, found)
    table = table[table.groupby(["zone", "year"]).level_kg.transform("max") > 0]
    if m.points.on_steps and over == "period":
        # A month ends with the last step that starts in it.
        steps = steps_of(m.inputs).assign(month=lambda steps: steps.start.dt.month.astype(int))
        by_month = table.merge(steps).groupby(["zone", "year", "month"], sort=False)
        table = by_month.level_kg.last().reset_index()
    return table.reset_index(drop=True)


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
        f"{top.tank_kg / 1000 / top.hydrogen_t_per_day:,.0f} days of its electrolysers' output. "
        "Set the parameter storage_cost_per_kg_year."
    ]


SUBJECT = Subject(add, costs=[storage], point_costs={"storage": step_rent}, point_tables=[tanks])
