"""Hydrogen routes, and the tube trailers that run them.

The variable `trucks` counts a route's daily loads. A long route needs several trucks for each.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.compiled import Compiled
from fcvplan.model.quantities import RECEIVED, Terms, hydrogen_cost, whole
from fcvplan.model.subject import Decision, Limit, Subject
from fcvplan.solver.problem import Solution, Trucks

_ROUTE = ("from_zone", "to_zone", "year")
PURCHASES = hydrogen_cost("truck_purchases", "Tube trailer purchases", "transport")


def add(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    """A route carries nothing, or between its least and its most load (14)."""
    par, years = inputs.parameters, inputs.years.set_index("year")
    km = inputs.routes.set_index(["from_zone", "to_zone"]).distance_km.to_dict()
    m.roads = pyo.Set(dimen=2, initialize=list(km))
    m.distance_km = pyo.Param(m.roads, initialize=km)
    m.trucks_per_load = pyo.Param(
        m.roads, initialize=dict(zip(km, inputs.routes.trucks_per_load, strict=True))
    )
    m.origins = pyo.Set(m.zones, initialize=lambda _, z: [start for start, end in km if end == z])
    m.ends = pyo.Set(m.zones, initialize=lambda _, z: [end for start, end in km if start == z])
    m.truck_years = pyo.Set(initialize=list(m.years)[1:] if km else [])
    m.routes = pyo.Set(dimen=3, initialize=[(*road, year) for road in km for year in m.truck_years])
    m.cab_salvage = pyo.Param(m.years, initialize=years.cab_salvage.to_dict())
    m.trailer_salvage = pyo.Param(m.years, initialize=years.trailer_salvage.to_dict())

    m.shipped_t_per_day = pyo.Var(m.routes, bounds=(0, par.route_max_t_per_day))
    m.least_if_used[m.shipped_t_per_day] = par.route_min_t_per_day
    most_trucks = math.ceil(par.route_max_t_per_day / par.truck_capacity_t - 1e-9)
    m.trucks = pyo.Var(m.routes, within=pyo.NonNegativeIntegers, bounds=(0, most_trucks))
    m.trucks_in = pyo.Var(m.zones, m.truck_years, within=pyo.NonNegativeReals)
    m.cabs_bought = pyo.Var(m.truck_years, within=pyo.NonNegativeIntegers)
    m.trailers_bought = pyo.Var(m.truck_years, within=pyo.NonNegativeIntegers)

    m.truck_load = pyo.Constraint(m.routes, rule=truck_load)
    m.trucks_arriving = pyo.Constraint(m.zones, m.truck_years, rule=trucks_arriving)
    m.enough_cabs = pyo.Constraint(m.truck_years, rule=enough_cabs)
    m.enough_trailers = pyo.Constraint(m.truck_years, rule=enough_trailers)


def received_t_per_day(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """What trucks bring to a zone - what they take away."""
    if year not in m.truck_years:
        return 0
    received = sum(m.shipped_t_per_day[start, zone, year] for start in m.origins[zone])
    return received - sum(m.shipped_t_per_day[zone, end, year] for end in m.ends[zone])


def truck_load(m: pyo.ConcreteModel, *route: Any) -> Any:
    """A route's load <= what a truck carries x its trucks (15)."""
    return m.shipped_t_per_day[route] - m.truck_capacity_t.value * m.trucks[route] <= 0


def trucks_arriving(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """The trucks that arrive in a zone = the sum of those on its roads in."""
    return m.trucks_in[zone, year] == sum(m.trucks[start, zone, year] for start in m.origins[zone])


def enough_cabs(m: pyo.ConcreteModel, year: int) -> Any:
    """The cabs that are still in their lifetime >= the trucks that run (16), (18), (19)."""
    running = sum(m.trucks_in[zone, year] for zone in m.zones)
    running += sum(
        (n - 1) * m.trucks[*road, year] for road, n in m.trucks_per_load.items() if n > 1
    )
    return _in_service(m.cabs_bought, year, m.cab_life_years.value) >= running


def enough_trailers(m: pyo.ConcreteModel, year: int) -> Any:
    """The trailers that are still in their lifetime >= the cabs that are (17)."""
    cabs = _in_service(m.cabs_bought, year, m.cab_life_years.value)
    return _in_service(m.trailers_bought, year, m.trailer_life_years.value) >= cabs


def _in_service(bought: pyo.Var, year: int, life_years: int) -> Any:
    return sum(bought[earlier] for earlier in bought if year - life_years < earlier <= year)


def received(m: pyo.ConcreteModel, year: int) -> Terms:
    return {(z, "trucks"): received_t_per_day(m, z, year) for z in m.zones if m.origins[z]}


def most_hydrogen(inputs: Inputs) -> np.ndarray:
    roads = inputs.routes.to_zone.value_counts().reindex(inputs.zones.zone, fill_value=0)
    return roads.to_numpy()[:, None] * inputs.parameters.route_max_t_per_day


def truck_purchases(m: pyo.ConcreteModel, year: int) -> Terms:
    """For cabs and for trailers: price x (1 - salvage) x those bought (24)."""
    if year not in m.truck_years:
        return {("", "cabs"): 0, ("", "trailers"): 0}
    cabs = m.cab_cost[year] * (1 - m.cab_salvage[year]) * m.cabs_bought[year]
    trailers = m.trailer_cost[year] * (1 - m.trailer_salvage[year]) * m.trailers_bought[year]
    return {("", "cabs"): cabs, ("", "trailers"): trailers}


def life_years(m: pyo.ConcreteModel, zone: str, name: str, year: int) -> int:
    return (m.cab_life_years if name == "cabs" else m.trailer_life_years).value


def truck_running(m: pyo.ConcreteModel, year: int) -> Terms:
    """The cost of a kilometre x each truck's way there and back x the days of the year (24)."""
    if year not in m.truck_years:
        return whole(0)
    km_per_day = sum(2 * km * m.trucks[*road, year] for road, km in m.distance_km.items())
    return whole(m.truck_cost_per_km[year] * DAYS_PER_YEAR * km_per_day)


def for_solver(m: Compiled) -> Trucks:
    shape = len(m.pyomo.roads), len(m.pyomo.truck_years)
    counts, loads = (m.columns(name).reshape(shape) for name in ("trucks", "shipped_t_per_day"))
    rows = m.rows("truck_load").reshape(shape)
    return Trucks(counts, loads, rows, m.inputs.parameters.truck_capacity_t)


def routes(m: Compiled, found: Solution) -> pd.DataFrame:
    table = m.table(found, list(_ROUTE), hydrogen_t_per_day="shipped_t_per_day", trucks="trucks")
    loads = table.trucks.round().astype(int)
    each = m.inputs.routes.trucks_per_load.to_numpy().repeat(len(m.pyomo.truck_years))
    table = table.assign(trucks=loads * each, daily_loads=loads)
    return table[table.trucks > 0].reset_index(drop=True)


def trucks(m: Compiled, found: Solution) -> pd.DataFrame:
    bought = m.table(found, ["year"], cabs_bought="cabs_bought", trailers_bought="trailers_bought")
    table = bought.set_index("year").reindex(m.inputs.years.year)
    table.insert(0, "trucks", routes(m, found).groupby("year").trucks.sum())
    return table.fillna(0).round().astype(int).reset_index()


SUBJECT = Subject(
    add,
    yearly={
        RECEIVED: received,
        PURCHASES: truck_purchases,
        hydrogen_cost("truck_running", "Tube trailer running", "transport"): truck_running,
    },
    lives={PURCHASES: life_years},
    most_hydrogen=most_hydrogen,
    tables=[routes, trucks],
    decisions=[
        Decision(
            variable, table, key, column, bought=table == "trucks", anyway=anyway, hydrogen=True
        )
        for variable, table, key, column, anyway in (
            ("trucks", "routes", _ROUTE, "daily_loads", "daily_loads_without_fcvs"),
            ("shipped_t_per_day", "routes", _ROUTE, "hydrogen_t_per_day", "without_fcvs_t_per_day"),
            ("cabs_bought", "trucks", ("year",), "cabs_bought", "cabs_without_fcvs"),
            ("trailers_bought", "trucks", ("year",), "trailers_bought", "trailers_without_fcvs"),
        )
    ],
    limits=[
        Limit(
            "route_load",
            "load limit of the routes",
            "shipped_t_per_day",
            "parameters",
            (),
            "route_max_t_per_day",
            "t a day",
            on_fcvs=True,
        )
    ],
)
