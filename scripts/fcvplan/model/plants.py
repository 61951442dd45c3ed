"""The electrolysers: how many MW each zone builds, and the load that they draw."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.model.assets import Asset, add_assets
from fcvplan.model.compiled import Compiled
from fcvplan.model.subject import Decision, Limit, Subject
from fcvplan.model.tanks import levels
from fcvplan.solver.problem import Solution

_KEY = ("zone", "year")


def add(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    par, g = inputs.parameters, m.grid
    terms = m.plant_cost_per_mw.__getitem__, par.plant_life_years, par.plant_upkeep_share
    assets = {
        row.zone: Asset(*terms, row.max_plant_mw, row.max_build_mw_per_year)
        for row in inputs.zones.itertuples()
    }
    add_assets(m, "plant", assets, par)

    hours = inputs.periods.set_index("period").hours_per_year
    m.hours = pyo.Param(m.periods, initialize=hours.to_dict())
    m.all_hours = pyo.Param(initialize=hours.sum())
    key, flexible = (m.zones, m.periods, m.years), par.plant_min_load < 1
    if flexible:
        m.load_mw = pyo.Var(*key, bounds=lambda m, z, _, year: (0, m.plant_mw[z, year].ub))
        m.mean_load_mw = pyo.Var(m.zones, m.years)
        m.most_load = pyo.Constraint(*key, rule=most_load)
        m.least_load = pyo.Constraint(*key, rule=least_load)
        m.mean_load = pyo.Constraint(m.zones, m.years, rule=mean_load)
    else:
        m.load_mw = pyo.Expression(*key, rule=lambda m, zone, _, year: m.plant_mw[zone, year])
        m.mean_load_mw = pyo.Expression(m.zones, m.years, rule=lambda m, *key: m.plant_mw[key])
    m.made_t_per_day = pyo.Expression(m.zones, m.years, rule=made_t_per_day)

    g.plant_load_mw = pyo.Var(g.zones)
    g.stands_for[g.plant_load_mw] = lambda zone, period, year: (
        m.load_mw[zone, period, year] if flexible else m.plant_mw[zone, year]
    )


def most_load(m: pyo.ConcreteModel, zone: str, period: str, year: int) -> Any:
    """load <= size."""
    return m.load_mw[zone, period, year] - m.plant_mw[zone, year] <= 0


def least_load(m: pyo.ConcreteModel, zone: str, period: str, year: int) -> Any:
    """load >= the least share that plants may run at x size."""
    if not m.plant_min_load.value:
        return pyo.Constraint.Skip
    return m.load_mw[zone, period, year] - m.plant_min_load.value * m.plant_mw[zone, year] >= 0


def mean_load(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """mean load = the periods' loads, each weighted by its share of all the periods' hours."""
    loads = (hours / m.all_hours.value * m.load_mw[zone, p, year] for p, hours in m.hours.items())
    return sum(loads) - m.mean_load_mw[zone, year] == 0


def made_t_per_day(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """What a MW makes in a mean day x mean load (12)."""
    return m.t_per_day_per_mw[year] * m.mean_load_mw[zone, year]


def plant_investment(m: pyo.ConcreteModel, year: int) -> Any:
    return m.plant_investment[year]


def plant_upkeep(m: pyo.ConcreteModel, year: int) -> Any:
    return m.plant_upkeep[year]


def power_charges(m: pyo.ConcreteModel, year: int) -> Any:
    """The fees on a MWh x the MWh that plants draw."""
    mwh = m.all_hours * sum(m.mean_load_mw[zone, year] for zone in m.zones)
    return m.power_charge_per_mwh[year] * mwh


def smallest(m: Compiled, found: Solution) -> Solution:
    """Plants that turn down and cost nothing could be of any size. Take the least that serves."""
    inputs = m.inputs
    if inputs.parameters.plant_min_load == 1 or inputs.yearly("plant_cost_per_mw").any():
        return found
    loads = m.values("load_mw", found).reshape(len(inputs.zones), -1, len(inputs.years))
    plant_mw = np.maximum.accumulate(loads.max(axis=1), axis=1)
    rate_mw = inputs.zones.max_build_mw_per_year.fillna(np.inf).to_numpy()
    for year in range(len(inputs.years) - 1, 1, -1):
        plant_mw[:, year - 1] = np.maximum(plant_mw[:, year - 1], plant_mw[:, year] - rate_mw)
    x = found.x.copy()
    x[m.columns("plant_mw")] = plant_mw.ravel()
    x[m.columns("plant_built_mw")] = np.diff(plant_mw, prepend=0).ravel()
    return replace(found, x=x)


def plants(m: Compiled, found: Solution) -> pd.DataFrame:
    key = list(_KEY)
    table = m.table(found, key, plant_mw="plant_mw", built_mw="plant_built_mw", mean="mean_load_mw")
    mean_mw, hours = table.pop("mean"), m.inputs.periods.hours_per_year.sum()
    return table.assign(
        hydrogen_t_per_day=mean_mw * table.year.map(nominal(m.inputs)["t_per_day_per_mw"]),
        capacity_factor=(mean_mw / table.plant_mw * hours / HOURS_PER_YEAR).where(
            table.plant_mw > 1e-6, 0.0
        ),
    ).join(levels(m, found).groupby(key).level_kg.max().rename("tank_kg"), on=key)


def plant_loads(m: Compiled, found: Solution) -> pd.DataFrame:
    return m.table(found, ["zone", *POINT], load_mw="load_mw")


SUBJECT = Subject(
    add,
    costs=[plant_investment, plant_upkeep, power_charges],
    tables=[plants, plant_loads],
    decisions=[
        Decision("plant_mw", "plants", _KEY, "plant_mw", bought=True, for_fcvs=True),
        Decision("plant_built_mw", "plants", _KEY, "built_mw"),
    ],
    limits=[
        Limit(name, bounds, "zones", ("zone",), column, unit, on_fcvs=True)
        for name, bounds, column, unit in [
            ("build_rate", "plant_built_mw", "max_build_mw_per_year", "MW a year"),
            ("plant_size", "plant_mw", "max_plant_mw", "MW"),
        ]
    ],
    break_ties=smallest,
)
