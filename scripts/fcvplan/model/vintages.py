"""A fleet whose vehicles are bought, with fuel cells or batteries, and grow old.

A vehicle keeps the price and economy of the year in which it was bought, its *vintage*.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.inputs.case.schema import BATTERY, FUEL_CELL
from fcvplan.inputs.prepare.coefficients import KG_A_YEAR
from fcvplan.inputs.prepare.drivetrains import sales_and_ages
from fcvplan.inputs.prepare.inputs import DRIVETRAIN, Inputs, salvage
from fcvplan.inputs.prepare.stages import charging_room
from fcvplan.model.compiled import Compiled
from fcvplan.model.links import Link
from fcvplan.model.quantities import Quantity, Terms
from fcvplan.solver.problem import Solution

KEY = ("zone", *DRIVETRAIN, "year")


def add_variables(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    """The paper's fleet has these too, with no members."""
    g, rows = m.grid, inputs.drivetrains
    m.options = pyo.Set(
        dimen=2, initialize=list(dict.fromkeys(zip(rows.type, rows.drivetrain, strict=True)))
    )
    m.has_running_costs = bool(rows.extra_cost_per_km.any())
    m.vehicles_bought = pyo.Var(m.zones, m.options, m.years, within=pyo.NonNegativeReals)
    m.charging_mw, g.charging_mw = (
        pyo.Var(m.zones, g.charging, m.years),
        pyo.Var(g.zones, g.charging),
    )
    room = {} if inputs.years.operated.all() else charging_room(inputs).to_dict()
    g.linked[g.charging_mw] = Link(
        lambda z, name, at: m.charging_mw[z, name, at.year],
        "at most",
        room=lambda _, name, year: room[name][year],
    )


def add(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    par = inputs.parameters
    terms = {(r.type, r.drivetrain, r.year): r for r in sales_and_ages(inputs).itertuples()}
    living = defaultdict(list)
    for (*option, vintage), row in terms.items():
        sold = vintage > par.first_year and row.sales and row.max_sales_share
        for zone in () if sold else m.zones:
            m.vehicles_bought[zone, *option, vintage].setub(0)
        for year in range(vintage, vintage + int(row.life_years)) if sold else ():
            living[*option, year].append(vintage)
    m.living = pyo.Param(m.options, m.years, initialize=lambda _, *k: living[k], within=pyo.Any)
    for name, value in {
        "litres_per_km": lambda row: 1 / row.km_per_litre,
        "used_up": lambda row: 1 - salvage(par, row.year, row.life_years),
        "type_share": lambda row: row.share,
        "sales_share": lambda row: row.sales,
        "max_sales_share": lambda row: row.max_sales_share,
    }.items():
        m.add_component(name, pyo.Param(terms, initialize={k: value(r) for k, r in terms.items()}))
    later = list(m.years)[1:]
    m.types = pyo.Set(initialize=inputs.vehicles.type.unique().tolist())

    for rule in (stock, energy_used, fuel_saved_litres, fuel_savings, tailpipe_t):
        m.add_component(rule.__name__, pyo.Expression(m.zones, m.options, m.years, rule=rule))
    m.sales_limit = pyo.Constraint(m.zones, m.options, later, rule=sales_limit)
    m.all_sales = pyo.Constraint(m.zones, m.types, later, rule=all_sales)
    m.stock_limit = pyo.Constraint(m.zones, m.types, m.years, rule=stock_limit)
    m.fcv_share = pyo.Constraint(m.zones, m.years, rule=fcv_share)
    m.charged_mw = pyo.Expression(m.zones, m.grid.charging, m.years, rule=charged_mw)
    m.charging_load = pyo.Constraint(
        m.zones, m.grid.charging, m.years, rule=lambda m, *k: m.charging_mw[k] == m.charged_mw[k]
    )

    # What the rest of the model sees.
    m.used_t_per_day = pyo.Expression(
        m.zones, m.years, rule=lambda m, z, y: _of_fcvs(m, m.energy_used, z, y) / KG_A_YEAR
    )


def by_drivetrain(m: pyo.ConcreteModel, family: Any, year: int) -> Terms:
    """A family's sum over the zones and the types."""
    sums: dict[tuple[str, str], list] = defaultdict(list)
    for name, drive in m.options:
        sums["", drive] += [family[zone, name, drive, year] for zone in m.zones]
    return {key: sum(terms) for key, terms in sums.items()}


def _of_fcvs(m: pyo.ConcreteModel, family: pyo.Expression, zone: str, year: int) -> Any:
    return sum(family[zone, name, drive, year] for name, drive in m.options if drive == FUEL_CELL)


def _drivetrains(m: pyo.ConcreteModel, name: str) -> list[str]:
    return [drive for own, drive in m.options if own == name]


def _on_the_road(
    m: pyo.ConcreteModel, rate: Any, zone: str, name: str, drive: str, year: int
) -> Any:
    """The sum over the living vintages of those bought x their own rate."""
    return sum(
        (1 if rate is None else rate[name, drive, vintage])
        * m.vehicles_bought[zone, name, drive, vintage]
        for vintage in m.living[name, drive, year]
    )


def stock(m: pyo.ConcreteModel, *key: Any) -> Any:
    """All those bought that are still within their life."""
    return _on_the_road(m, None, *key)


def energy_used(m: pyo.ConcreteModel, zone: str, name: str, drive: str, year: int) -> Any:
    """This year's mileage x each vintage's kg of hydrogen, or kWh, for a kilometre."""
    per_km = _on_the_road(m, m.use_per_km, zone, name, drive, year)
    return m.type_annual_mileage_km[name, year] * per_km


def fuel_saved_litres(m: pyo.ConcreteModel, zone: str, name: str, drive: str, year: int) -> Any:
    """This year's mileage x what a combustion vehicle of each vintage burns in a kilometre."""
    km = m.type_annual_mileage_km[name, year] * m.type_fuel_factor[name, year]
    return km * _on_the_road(m, m.litres_per_km, zone, name, drive, year)


def fuel_savings(m: pyo.ConcreteModel, zone: str, name: str, drive: str, year: int) -> Any:
    """Those litres x the price of the type's fuel."""
    return m.type_fuel_price_per_litre[name, year] * m.fuel_saved_litres[zone, name, drive, year]


def tailpipe_t(m: pyo.ConcreteModel, zone: str, name: str, drive: str, year: int) -> Any:
    """Those litres x the CO2 of the type's fuel."""
    return m.type_co2_kg_per_litre[name, year] / 1000 * m.fuel_saved_litres[zone, name, drive, year]


def charged_mw(m: pyo.ConcreteModel, zone: str, name: str, year: int) -> Any:
    """The mean load of a type's battery vehicles."""
    return m.energy_used[zone, name, BATTERY, year] / 1000 / HOURS_PER_YEAR


def purchases(m: pyo.ConcreteModel, year: int) -> Terms:
    """extra cost x (1 - salvage) x those bought."""
    paid = {
        (zone, *option, year): m.extra_cost[*option, year]
        * m.used_up[*option, year]
        * m.vehicles_bought[zone, *option, year]
        for zone in m.zones
        for option in m.options
    }
    return by_drivetrain(m, paid, year)


def running_costs(m: pyo.ConcreteModel, year: int) -> Terms:
    """This year's mileage x each vintage's extra cost for a kilometre."""
    if not m.has_running_costs:
        return {}
    paid = {
        (zone, name, drive, year): m.type_annual_mileage_km[name, year]
        * _on_the_road(m, m.running_cost_per_km, zone, name, drive, year)
        for zone in m.zones
        for name, drive in m.options
    }
    return by_drivetrain(m, paid, year)


def sales(m: pyo.ConcreteModel, year: int) -> Terms:
    """A type's new vehicles of all drivetrains are its fleet over its life."""
    return {(z, name): _sales(m, z, name, year) for z in m.zones for name, _ in m.options}


def _sales(m: pyo.ConcreteModel, zone: str, name: str, year: int) -> Any:
    return m.sales_share[name, _drivetrains(m, name)[0], year] * m.fleet[zone, year]


def sales_of(drivetrain: str, m: pyo.ConcreteModel, year: int) -> Terms:
    types = [name for name, drive in m.options if drive == drivetrain]
    return {
        (z, name): m.vehicles_bought[z, name, drivetrain, year] for z in m.zones for name in types
    }


def clean_sales(m: pyo.ConcreteModel, year: int) -> Terms:
    both = [sales_of(drivetrain, m, year) for drivetrain in (FUEL_CELL, BATTERY)]
    return {key: sum(own.get(key, 0) for own in both) for key in sales(m, year)}


SALES: dict[Quantity, Callable[[pyo.ConcreteModel, int], Terms]] = {
    Quantity("sales", "New vehicles", "vehicles"): sales,
    Quantity("fuel_cell_sales", "New FCVs", "vehicles"): partial(sales_of, FUEL_CELL),
    Quantity("battery_sales", "New battery vehicles", "vehicles"): partial(sales_of, BATTERY),
    Quantity("clean_sales", "New FCVs and battery vehicles", "vehicles"): clean_sales,
}


def sales_limit(m: pyo.ConcreteModel, zone: str, name: str, drive: str, year: int) -> Any:
    """A drivetrain's purchases <= its greatest share x the type's sales."""
    most = m.max_sales_share[name, drive, year] * _sales(m, zone, name, year)
    return m.vehicles_bought[zone, name, drive, year] <= most


def all_sales(m: pyo.ConcreteModel, zone: str, name: str, year: int) -> Any:
    """The purchases of both drivetrains <= the type's sales."""
    bought = sum(m.vehicles_bought[zone, name, drive, year] for drive in _drivetrains(m, name))
    return bought <= _sales(m, zone, name, year)


def stock_limit(m: pyo.ConcreteModel, zone: str, name: str, year: int) -> Any:
    """The stock of both drivetrains <= the type's fleet."""
    drives = _drivetrains(m, name)
    if not any(m.living[name, drive, year] for drive in drives):
        return pyo.Constraint.Skip
    on_the_road = sum(m.stock[zone, name, drive, year] for drive in drives)
    return on_the_road <= m.type_share[name, drives[0], year] * m.fleet[zone, year]


def fcv_share(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """The FCVs of all types = the zone's fleet x penetration."""
    return _of_fcvs(m, m.stock, zone, year) - m.fleet[zone, year] * m.penetration[zone, year] == 0


def drivetrains(m: Compiled, found: Solution) -> pd.DataFrame:
    if not len(m.pyomo.options):
        return pd.DataFrame()
    names = {"bought": "vehicles_bought", "stock": "stock", "used": "energy_used"}
    table = m.table(
        found, list(KEY), "year", **names, fuel_savings="fuel_savings", avoided_t="tailpipe_t"
    )
    used, is_battery = table.pop("used"), table.drivetrain == BATTERY
    return table.assign(hydrogen_kg=used * ~is_battery, charging_mwh=used * is_battery / 1000)


def charging(m: Compiled, found: Solution) -> pd.DataFrame:
    if not len(m.pyomo.charging_mw):
        return pd.DataFrame()
    return m.table(found, ["zone", "type", "year"], mean_mw="charging_mw")
