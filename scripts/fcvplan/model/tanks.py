"""The tanks that take up the difference between making hydrogen and using it evenly."""

from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.case.calendar import HOURS_PER_YEAR, MONTH_DAYS
from fcvplan.inputs.prepare.coefficients import STORAGE, hydrogen_kg_per_mwh, nominal
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.inputs.prepare.points import Over
from fcvplan.inputs.prepare.seasons import hours_by_month, seasons, step_levels, tank_levels
from fcvplan.inputs.sheets.faults import listing
from fcvplan.model.compiled import Compiled
from fcvplan.model.links import Link, carry
from fcvplan.model.quantities import Terms, hydrogen_cost, whole
from fcvplan.model.subject import Decision, Subject
from fcvplan.model.turbines import burnt_at_points, burnt_mw
from fcvplan.solver.problem import Solution

# A tank that holds more than this many days of its plants' output is a seasonal store.
_LARGE_DAYS = 7
# The two variables for a tank's size, and the kilograms in a unit of each.
_SIZES: dict[str, float | str] = {"tank_t": 1000, "tank_mwh": "kg_per_mwh"}


def add(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    """A tank is rented by the year. One that is free has no size."""
    needed = m.points.on_steps or len(inputs.steps) or len(seasons(inputs.periods)) > 1
    rented = _rents(inputs).groupby("zone").any()
    m.tank_zones = pyo.Set(initialize=[zone for zone in m.zones if needed and rented[zone]])
    m.tank_t = pyo.Var(m.tank_zones, m.years, within=pyo.NonNegativeReals)
    # The levels are counted as the MWh that made the hydrogen, so that the grid need not know kg.
    m.tank_mwh = pyo.Var(m.tank_zones, m.years, within=pyo.NonNegativeReals)
    m.tank_room = pyo.Constraint(m.tank_zones, m.years, rule=tank_room)
    (_add_steps if m.points.on_steps else _add_seasons)(m, inputs)


def _rents(inputs: Inputs) -> pd.Series:
    """By zone and year, as the case has them. A draw of zero must not change the model's shape."""
    return nominal(inputs.scaled({}) if STORAGE in inputs.factors else inputs)["tank_rent"]


def tank_room(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """The tank's size in tonnes = its room in MWh x the hydrogen that a MWh makes."""
    return m.tank_t[zone, year] - m.kg_per_mwh[year] / 1000 * m.tank_mwh[zone, year] == 0


def _add_steps(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    g, rented = m.grid, list(m.tank_zones)
    g.level_mwh, g.tank_mwh = pyo.Var(g.zones, within=pyo.NonNegativeReals), pyo.Var(rented)
    g.linked[g.tank_mwh] = Link(lambda zone, at: m.tank_mwh[zone, at.year], "at least", usual=48)
    before, at_end = carry(m, g.level_mwh, usual=24)
    g.level_before_mwh = pyo.Expression(g.zones, rule=lambda _, zone: before[zone])
    g.step_balance = pyo.Constraint(g.zones, rule=step_balance)
    g.tank_size = pyo.Constraint(rented, rule=lambda g, z: g.level_mwh[z] - g.tank_mwh[z] <= 0)
    _limit_ends(m, at_end)


def step_balance(g: pyo.Block, zone: str) -> Any:
    """level - level before = the step's hours x (load - the even load - what is burnt)."""
    even_mw = g.model().all_hours / HOURS_PER_YEAR * g.mean_load_mw[zone]
    gained = g.level_mwh[zone] - g.level_before_mwh[zone]
    return g.series_hours * (g.plant_load_mw[zone] - even_mw - burnt_mw(g, zone)) - gained == 0


def _limit_ends(m: pyo.ConcreteModel, at_end: pyo.Var) -> None:
    """The horizon knows how far a level can move in a piece, so the solver need not learn it."""
    given, count = m.points.numbers, len(m.pieces)
    hours = given["series_hours"].reshape(count, -1).sum(axis=1)
    open_hours = (given["series_hours"] * given["open_share"]).reshape(count, -1).sum(axis=1)

    def made_mw(zone: str, piece: int) -> Any:
        """The mean load over the piece's hours, from its levels."""
        at = m.pieces[piece]
        even_mw = m.all_hours.value / HOURS_PER_YEAR * m.mean_load_mw[zone, at.year]
        return (at_end[zone, piece] - at_end[zone, at.before] + hours[piece] * even_mw) / max(
            hours[piece], 1
        )

    def full_mw(zone: str, piece: int) -> Any:
        return open_hours[piece] / max(hours[piece], 1) * m.plant_mw[zone, m.pieces[piece].year]

    keys = list(at_end)
    m.tank_end_fits = pyo.Constraint(
        [key for key in keys if key[0] in m.tank_zones],
        rule=lambda m, zone, piece: at_end[zone, piece] <= m.tank_mwh[zone, m.pieces[piece].year],
    )
    unburnt = [key for key in keys if key[0] not in m.turbine_zones]
    m.least_made = pyo.Constraint(unburnt, rule=lambda _, *k: made_mw(*k) >= 0)
    m.most_made = pyo.Constraint(keys, rule=lambda _, *k: made_mw(*k) - full_mw(*k) <= 0)
    m.valid_inequalities += [m.most_made]


def _add_seasons(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    """A level is counted here as the mean load that would make it in a year."""
    runs, by_month = seasons(inputs.periods), hours_by_month(inputs.periods)
    m.seasons = pyo.Set(initialize=range(len(runs)) if len(runs) > 1 else [])
    m.season_share = pyo.Param(
        m.seasons, initialize=lambda _, s: np.take(MONTH_DAYS, runs[s]).sum() / sum(MONTH_DAYS)
    )
    m.season_hours = pyo.Param(
        m.periods,
        m.seasons,
        initialize=lambda m, p, s: by_month[m.periods.ord(p) - 1, runs[s]].sum(),
    )
    m.level_mw = pyo.Var(m.zones, m.seasons, m.years, within=pyo.NonNegativeReals)
    m.season_balance = pyo.Constraint(m.zones, list(m.seasons)[1:], m.years, rule=season_balance)
    m.tank_size = pyo.Constraint(m.tank_zones, m.seasons, m.years, rule=tank_size)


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
    return m.all_hours * m.level_mw[zone, season, year] - m.tank_mwh[zone, year] <= 0


def storage(m: pyo.ConcreteModel, year: int) -> Terms:
    """The yearly rent of a kilogram's room x the tanks' size."""
    return whole(1000 * sum(m.tank_rent[z, year] * m.tank_t[z, year] for z in m.tank_zones))


def _levels(m: Compiled, found: Solution) -> pd.DataFrame:
    """At the end of each month, or on steps at the end of each of those."""
    if not m.points.on_steps:
        return tank_levels(m.table(found, ["zone", *POINT], load_mw="load_mw"), m.inputs)
    burnt = burnt_at_points(m, found)
    levels = step_levels(m.values("grid.plant_load_mw", found) - burnt, m.points, m.inputs)
    table = m.table(found, ["zone"], "step", mwh="grid.level_mwh", level_kg=levels)
    return table.drop(columns="mwh")


def tank_sizes(m: Compiled, found: Solution) -> pd.Series:
    """In kg by zone and year: the size that is rented, or if tanks are free, the size needed."""
    needed = _levels(m, found).groupby(["year", "zone"]).level_kg.max().unstack()
    if m.points.on_steps:
        kg_per_mwh = hydrogen_kg_per_mwh(m.inputs)
        needed = (m.points.blend @ needed.div(kg_per_mwh[needed.index], axis=0)).mul(
            kg_per_mwh, axis=0
        )
    sizes = needed.unstack().rename("tank_kg")
    rented = m.table(found, ["zone", "year"], size_t="tank_t").set_index(["zone", "year"]).size_t
    sizes.update(1000 * rented[_rents(m.inputs).reindex(rented.index) != 0])
    return sizes


def tanks(m: Compiled, found: Solution, over: Over) -> pd.DataFrame:
    table = _levels(m, found)
    table = table[table.groupby(["zone", "year"]).level_kg.transform("max") > 0]
    if m.points.on_steps and over == "period":
        # A month ends with the last step that starts in it. Its level is the weather years' mean.
        steps = m.inputs.steps.assign(month=lambda steps: steps.start.dt.month.astype(int))
        key = ["zone", "year", "month"]
        ends = table.merge(steps).groupby([*key, "weather_year"], sort=False).level_kg.last()
        table = ends.groupby(key, sort=False).mean().reset_index()
    return table.reset_index(drop=True)


def free_tank_warnings(plants: pd.DataFrame, inputs: Inputs) -> list[str]:
    free = plants.join(_rents(inputs), on=["zone", "year"]).tank_rent == 0
    # Where generators burn what sources bring, more flows through a tank than is made.
    plants = plants.assign(flow_t=np.fmax(plants.hydrogen_t_per_day, -plants.net_t_per_day))
    large = plants[free & (plants.tank_kg > 1 + _LARGE_DAYS * 1000 * plants.flow_t)]
    if large.empty:
        return []
    top = large.loc[large.tank_kg.idxmax()]
    return [
        "The plan leans on large hydrogen tanks that cost nothing, in "
        f"{listing(large.zone.unique(), 4)}. "
        f"The largest holds {top.tank_kg / 1000:,.0f} t in {top.year}, or "
        f"{top.tank_kg / 1000 / top.flow_t:,.0f} days of its electrolysers' output. "
        "Set the parameter storage_cost_per_kg_year."
    ]


SUBJECT = Subject(
    add,
    yearly={hydrogen_cost("storage", "Hydrogen storage", "storage"): storage},
    point_tables=[tanks],
    levels=[Decision("level_mwh_at_end", "step_tanks", ("zone",), "level_kg", per="kg_per_mwh")],
    decisions=[
        Decision(
            name,
            "plants",
            ("zone", "year"),
            "tank_kg",
            anyway="tank_without_fcvs_kg",
            hydrogen=True,
            per=per,
        )
        for name, per in _SIZES.items()
    ],
)
