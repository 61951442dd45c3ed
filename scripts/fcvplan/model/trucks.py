"""Hydrogen routes, and the trucks that run them."""

import math
from typing import Any

import pyomo.core as pyo

from fcvplan.inputs.prepare.inputs import Inputs


def add_trucks(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    par = inputs.parameters
    km = inputs.routes.set_index(["from_zone", "to_zone"]).distance_km.to_dict()
    m.roads = pyo.Set(dimen=2, initialize=list(km))
    m.distance_km = pyo.Param(m.roads, initialize=km)
    m.origins = pyo.Set(m.zones, initialize=lambda _, z: [start for start, end in km if end == z])
    m.ends = pyo.Set(m.zones, initialize=lambda _, z: [end for start, end in km if start == z])
    m.truck_years = pyo.Set(initialize=list(m.years)[1:] if km else [])
    m.routes = pyo.Set(dimen=3, initialize=[(*road, year) for road in km for year in m.truck_years])
    for name in ("truck_capacity_t", "cab_life_years", "trailer_life_years"):
        m.add_component(name, pyo.Param(initialize=getattr(par, name)))

    # (14): a route carries nothing, or between its least and its most.
    m.shipped_t_per_day = pyo.Var(m.routes, bounds=(0, par.route_max_t_per_day))
    m.least_if_used = pyo.Suffix()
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


def truck_load(m: pyo.ConcreteModel, *route: Any) -> Any:
    """(15): TH <= CT N. A truck makes one round trip a day."""
    return m.shipped_t_per_day[route] - m.truck_capacity_t.value * m.trucks[route] <= 0


def trucks_arriving(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    return m.trucks_in[zone, year] == sum(m.trucks[start, zone, year] for start in m.origins[zone])


def enough_cabs(m: pyo.ConcreteModel, year: int) -> Any:
    """(16), (18), (19): NT, the cabs still in their lifetime, is at least the sum of N."""
    running = sum(m.trucks_in[zone, year] for zone in m.zones)
    return _in_service(m.cabs_bought, year, m.cab_life_years.value) >= running


def enough_trailers(m: pyo.ConcreteModel, year: int) -> Any:
    """(17): the trailers still in their lifetime are at least NT."""
    cabs = _in_service(m.cabs_bought, year, m.cab_life_years.value)
    return _in_service(m.trailers_bought, year, m.trailer_life_years.value) >= cabs


def _in_service(bought: pyo.Var, year: int, life_years: int) -> Any:
    return sum(bought[earlier] for earlier in bought if year - life_years < earlier <= year)
