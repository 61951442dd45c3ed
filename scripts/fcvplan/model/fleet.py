"""The vehicles: the paper's one share of the fleet, or else `vintages` of each drivetrain.

The rest of the model sees the hydrogen that they use, their charging and their costs.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.case.schema import FUEL_CELL
from fcvplan.inputs.prepare.coefficients import KG_A_YEAR
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model import vintages
from fcvplan.model.compiled import Compiled
from fcvplan.model.quantities import DEMAND, USED, Quantity, Terms, cost, hydrogen_cost
from fcvplan.model.subject import Decision, Limit, Subject
from fcvplan.solver.problem import Solution

# Penetration is solved for in basis points, which puts its coefficients near the others.
BASIS_POINT = 1e-4

LITRES = Quantity("fuel_saved_litres", "Fuel saved", "litres", needs_hydrogen=True)
AVOIDED = Quantity("avoided_t", "Tailpipe CO₂ avoided", "t", needs_hydrogen=True)
CREDIT = cost("co2_credit", "Credit for tailpipe CO₂", "value of CO2", needs_hydrogen=True)
FUEL_SAVED = cost("gasoline_saved", "Fuel saved", "vehicles", needs_hydrogen=True)
VEHICLE_COST = cost("vehicle_cost", "Vehicles' extra cost", "vehicles")
RUNNING_COST = cost("running_cost", "Vehicles' extra running cost", "vehicles", needs_hydrogen=True)


def add(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    """Penetration is the FCVs' share of a zone's fleet. It keeps under the transition curve (44).

    Under uniform penetration all zones are one market, and share one variable (46).
    """
    most = inputs.years.set_index("year").max_penetration.to_dict() | {m.years.first(): 0}
    market = {zone: "all" if m.uniform_penetration.value else zone for zone in m.zones}
    m.markets = pyo.Set(initialize=list(dict.fromkeys(market.values())))
    m.penetration_bp = pyo.Var(
        m.markets, m.years, bounds=lambda m, _, year: (0, most[year] / BASIS_POINT)
    )
    m.penetration = pyo.Expression(
        m.zones, m.years, rule=lambda m, z, y: BASIS_POINT * m.penetration_bp[market[z], y]
    )
    m.vehicles = pyo.Expression(m.years, rule=fcvs)
    m.keeps_vintages = pyo.Param(initialize=inputs.keeps_vintages, within=pyo.Any)
    vintages.add_variables(m, inputs)
    if inputs.has_drivetrains:
        vintages.add(m, inputs)
        return
    m.used_t_per_day = pyo.Expression(m.zones, m.years, rule=used_t_per_day)
    m.rising_penetration = pyo.Constraint(m.markets, list(m.years)[1:], rule=rising_penetration)


def fcvs(m: pyo.ConcreteModel, year: int) -> Any:
    """The sum over the zones of fleet x penetration."""
    return sum(m.fleet[zone, year] * m.penetration[zone, year] for zone in m.zones)


def used_t_per_day(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """What the zone's whole fleet would use if it ran on hydrogen x penetration (10)."""
    if not m.keeps_vintages.value:
        return m.full_use_t_per_day[zone, year] * m.penetration[zone, year]
    kg_per_km = _by_vintage(m, zone, year, lambda vintage: 1 / m.fcv_km_per_kg[vintage])
    return m.fleet[zone, year] * m.annual_mileage_km[year] / KG_A_YEAR * kg_per_km


def _by_vintage(m: pyo.ConcreteModel, zone: str, year: int, rate: Callable[[int], Any]) -> Any:
    """The sum over the years so far of each year's rise in penetration x that year's rate."""
    return sum(
        rate(vintage) * (m.penetration[zone, vintage] - m.penetration[zone, vintage - 1])
        for vintage in range(m.years.first() + 1, year + 1)
    )


def rising_penetration(m: pyo.ConcreteModel, market: str, year: int) -> Any:
    """penetration[y] >= penetration[y - 1]: FCVs, once bought, must be fuelled (45)."""
    return m.penetration_bp[market, year] >= m.penetration_bp[market, year - 1]


def charging_mw(g: pyo.Block) -> Terms:
    """Each type's mean charging x how far this point's hours are above or below the mean."""
    return {(zone, name): g.charging_shape[name] * mw for (zone, name), mw in g.charging_mw.items()}


def hydrogen_used(m: pyo.ConcreteModel, year: int) -> Terms:
    return {(zone, FUEL_CELL): m.used_t_per_day[zone, year] for zone in m.zones}


def litres_saved(m: pyo.ConcreteModel, year: int) -> Terms:
    """The fuel that a replaced vehicle would have burnt x the vehicles that replace it."""
    if len(m.options):
        return vintages.by_drivetrain(m, m.fuel_saved_litres, year)
    return {("", FUEL_CELL): m.litres_per_vehicle[year] * m.vehicles[year]}


def avoided_t(m: pyo.ConcreteModel, year: int) -> Terms:
    """The CO2 of a litre x the litres saved."""
    if len(m.options):
        return vintages.by_drivetrain(m, m.tailpipe_t, year)
    return _times(m.gasoline_co2_kg_per_litre / 1000, litres_saved(m, year))


def co2_credit(m: pyo.ConcreteModel, year: int) -> Terms:
    """-(the value of a tonne x the tonnes of tailpipe CO2 that are avoided) (22)."""
    return _times(-m.urban_co2_cost_per_t[year], avoided_t(m, year))


def fuel_saved(m: pyo.ConcreteModel, year: int) -> Terms:
    """-(the price of a litre x the litres saved)."""
    if len(m.options):
        return _times(-1, vintages.by_drivetrain(m, m.fuel_savings, year))
    return _times(-m.gasoline_price_per_litre[year], litres_saved(m, year))


def yearly_cost(m: pyo.ConcreteModel, year: int) -> Terms:
    """An FCV's extra cost for a year x the FCVs."""
    if not m.keeps_vintages.value:
        return {("", FUEL_CELL): m.vehicle_cost_per_year[year] * m.vehicles[year]}
    each = m.vehicle_cost_per_year.__getitem__
    return {("", FUEL_CELL): sum(m.fleet[z, year] * _by_vintage(m, z, year, each) for z in m.zones)}


def delivery(m: pyo.ConcreteModel, year: int) -> Terms:
    """The stations' cost for a kilogram x the kilograms used."""
    used = sum(m.used_t_per_day[zone, year] for zone in m.zones)
    return {("", FUEL_CELL): m.delivery_cost_per_kg[year] * KG_A_YEAR * used}


def _times(factor: Any, terms: Terms) -> Terms:
    return {key: factor * term for key, term in terms.items()}


def vehicles(m: Compiled, found: Solution) -> pd.DataFrame:
    table = m.table(
        found,
        ["zone", "year"],
        fleet="fleet",
        penetration="penetration",
        hydrogen_t_per_day="used_t_per_day",
    )
    table["vehicles"] = table.fleet * table.penetration
    return table.merge(m.inputs.years[["year", "max_penetration"]])


SUBJECT = Subject(
    add,
    yearly={
        USED: hydrogen_used,
        LITRES: litres_saved,
        AVOIDED: avoided_t,
        CREDIT: co2_credit,
        FUEL_SAVED: fuel_saved,
        VEHICLE_COST: yearly_cost,
        replace(VEHICLE_COST, sunk=True): vintages.purchases,
        RUNNING_COST: vintages.running_costs,
        hydrogen_cost(
            "delivery", "Delivery and stations, by the kilogram", "stations", needs_hydrogen=True
        ): delivery,
        **vintages.SALES,
    },
    hourly={DEMAND: charging_mw},
    tables=[vehicles, vintages.drivetrains, vintages.charging],
    decisions=[
        Decision("penetration_bp", "vehicles", ("zone", "year"), "penetration", per=BASIS_POINT),
        Decision(
            "vehicles_bought",
            "drivetrains",
            vintages.KEY,
            "bought",
            bought=True,
            anyway="bought_without_fcvs",
        ),
        Decision(
            "charging_mw",
            "charging",
            ("zone", "type", "year"),
            "mean_mw",
            anyway="mean_without_fcvs_mw",
        ),
    ],
    limits=[
        Limit(
            "transition_curve",
            "pace at which drivers take up FCVs",
            "penetration_bp",
            "years",
            (),
            "max_penetration",
            "basis point",
            step=BASIS_POINT,
            on_fcvs=True,
        )
    ],
)
