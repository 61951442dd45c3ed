"""Hydrogen routes, and the trucks that run them."""

import math
from typing import Any

import pyomo.core as pyo

from fcvplan.model.rows import grouped
from fcvplan.prepare.inputs import Inputs


def add_trucks(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    par = inputs.parameters
    roads = list(zip(inputs.routes.from_zone, inputs.routes.to_zone, strict=True))
    years = list(m.years)[1:]
    m.routes = pyo.Set(dimen=3, initialize=[(*road, year) for road in roads for year in years])
    m.routes_in = grouped(m.routes, lambda route: (route[1], route[2]))
    m.routes_out = grouped(m.routes, lambda route: (route[0], route[2]))
    m.truck_years = pyo.Set(initialize=years if roads else [])

    most_trucks = math.ceil(par.route_max_t_per_day / par.truck_capacity_t - 1e-9)
    m.shipped_t_per_day = pyo.Var(m.routes, bounds=(0, par.route_max_t_per_day))
    m.trucks = pyo.Var(m.routes, within=pyo.NonNegativeIntegers, bounds=(0, most_trucks))
    m.cabs_bought = pyo.Var(m.truck_years, within=pyo.NonNegativeIntegers)
    m.trailers_bought = pyo.Var(m.truck_years, within=pyo.NonNegativeIntegers)

    m.truck_load = pyo.Constraint(m.routes, rule=truck_load)
    m.enough_cabs = pyo.Constraint(m.truck_years, rule=enough_cabs)
    m.enough_trailers = pyo.Constraint(m.truck_years, rule=enough_trailers)


def truck_load(m: pyo.ConcreteModel, *route: Any) -> Any:
    """(15): TH <= CT N. A truck makes one round trip a day."""
    return m.shipped_t_per_day[route] <= m.inputs.parameters.truck_capacity_t * m.trucks[route]


def enough_cabs(m: pyo.ConcreteModel, year: int) -> Any:
    """(16), (18), (19): NT, the cabs still in their lifetime, is at least the sum of N."""
    running = sum(m.trucks[route] for zone in m.zones for route in m.routes_in[zone, year])
    return _in_service(m.cabs_bought, year, m.inputs.parameters.cab_life_years) >= running


def enough_trailers(m: pyo.ConcreteModel, year: int) -> Any:
    """(17): the trailers still in their lifetime are at least NT."""
    par = m.inputs.parameters
    cabs = _in_service(m.cabs_bought, year, par.cab_life_years)
    return _in_service(m.trailers_bought, year, par.trailer_life_years) >= cabs


def _in_service(bought: pyo.Var, year: int, life_years: int) -> Any:
    return sum(bought[earlier] for earlier in bought if year - life_years < earlier <= year)
