"""Plants, vehicles, and the hydrogen balance between them."""

import math
from typing import Any

import pyomo.core as pyo

from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.operation import add_operation

# Penetration is solved for in basis points, which puts its coefficients near the others.
BASIS_POINT = 1e-4


def add_hydrogen(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    zones = {row.zone: row for row in inputs.zones.itertuples()}
    years = {row.year: row for row in inputs.years.itertuples()}

    def after_first_year(year: int, most: float) -> tuple[float, float | None]:
        """(43), (44): the first year has no plants, and so no FCVs. A blank is no limit."""
        return 0, 0 if year == m.years.first() else None if math.isnan(most) else most

    # (46): under uniform penetration all zones share one market, and so one variable.
    uniform = inputs.parameters.uniform_penetration
    market = {zone: "all" if uniform else zone for zone in m.zones}
    m.markets = pyo.Set(initialize=list(dict.fromkeys(market.values())))
    m.penetration_bp = pyo.Var(
        m.markets,
        m.years,
        bounds=lambda m, _, y: after_first_year(y, years[y].max_penetration / BASIS_POINT),
    )
    m.penetration = pyo.Expression(
        m.zones, m.years, rule=lambda m, z, y: BASIS_POINT * m.penetration_bp[market[z], y]
    )
    m.vehicles = pyo.Expression(m.years, rule=vehicles)
    m.plant_mw = pyo.Var(
        m.zones, m.years, bounds=lambda m, z, y: after_first_year(y, zones[z].max_plant_mw)
    )
    m.built_mw = pyo.Var(
        m.zones, m.years, bounds=lambda m, z, y: after_first_year(y, zones[z].max_build_mw_per_year)
    )

    add_operation(m, inputs)

    m.plant_growth = pyo.Constraint(m.zones, m.years, rule=plant_growth)
    m.rising_penetration = pyo.Constraint(m.markets, list(m.years)[1:], rule=rising_penetration)
    m.hydrogen_balance = pyo.Constraint(m.zones, m.years, rule=hydrogen_balance)
    m.small_deliveries = pyo.Constraint(m.zones, m.truck_years, rule=small_deliveries)
    m.last_deliveries = pyo.Constraint(m.zones, m.truck_years, rule=last_deliveries)


def vehicles(m: pyo.ConcreteModel, year: int) -> Any:
    return sum(m.fleet[zone, year] * m.penetration[zone, year] for zone in m.zones)


def plant_growth(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """(7): Phpp is last year's, plus what is built."""
    before = m.plant_mw[zone, year - 1] if year > m.years.first() else 0
    return m.plant_mw[zone, year] == before + m.built_mw[zone, year]


def rising_penetration(m: pyo.ConcreteModel, market: str, year: int) -> Any:
    """(45): penetration never falls."""
    return m.penetration_bp[market, year] >= m.penetration_bp[market, year - 1]


def hydrogen_balance(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """(11) and (12), in tonnes a day: what is made or brought in is what the FCVs use."""
    made = m.t_per_day_per_mw[year] * m.mean_load_mw[zone, year]
    used = m.full_use_t_per_day[zone, year] * m.penetration[zone, year]
    return made + _net_received(m, zone, year) - used == 0


def small_deliveries(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """A zone keeps no more of what trucks bring than it can use, and nothing if none come.

    Every plan with whole trucks meets this. It stops the relaxation from serving a small zone
    with a sliver of a truck. Hydrogen that only passes through the zone is not counted.
    """
    if not m.origins[zone]:
        return pyo.Constraint.Skip
    most = m.most_use_t_per_day[zone, year] * m.trucks_in[zone, year]
    return _net_received(m, zone, year) <= most


def last_deliveries(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """Each truck fewer than a zone needs for its most use costs it the last one's load, at least.

    Every plan with whole trucks meets this too. It makes the relaxation pay for the whole of a
    truck that has a part load.
    """
    if not m.origins[zone]:
        return pyo.Constraint.Skip
    used = m.full_use_t_per_day[zone, year] * m.penetration[zone, year]
    brought = m.last_load_t_per_day[zone, year] * m.trucks_in[zone, year]
    return used - brought <= m.use_before_last_t_per_day[zone, year]


def drop_implied_rows(m: pyo.ConcreteModel) -> None:
    """The two rows above follow from the other limits, and would take a share of their duals."""
    m.small_deliveries.deactivate()
    m.last_deliveries.deactivate()


def _net_received(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    if year not in m.truck_years:
        return 0
    received = sum(m.shipped_t_per_day[start, zone, year] for start in m.origins[zone])
    return received - sum(m.shipped_t_per_day[zone, end, year] for end in m.ends[zone])
