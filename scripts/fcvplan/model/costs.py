"""The parts of the objective (20), by year."""

import math
from typing import Any

import pyomo.core as pyo

from fcvplan.model.rows import by_key
from fcvplan.prepare.coefficients import DAYS_PER_YEAR
from fcvplan.prepare.inputs import Inputs
from fcvplan.prepare.uncertain import GASOLINE, PRICES


def add_costs(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    m.year = by_key(inputs.years, "year")
    m.hours = dict(zip(inputs.periods.period, inputs.periods.hours_per_year, strict=True))
    m.distance_km = inputs.routes.set_index(["from_zone", "to_zone"]).distance_km.to_dict()
    m.money_unit = _money_unit(inputs)

    m.priced_mwh = pyo.Expression(PRICES, m.periods, m.years, rule=priced_mwh)
    m.litres_saved = pyo.Expression(m.years, rule=litres_saved)
    m.co2_emitted_t = pyo.Expression(m.years, rule=co2_emitted_t)
    m.cost = pyo.Expression(list(PARTS), m.years, rule=lambda m, part, y: PARTS[part](m, y))
    m.nominal_cost = pyo.Expression(
        expr=sum(m.year[year].discount * cost for (_, year), cost in m.cost.items())
    )


def priced_mwh(m: pyo.ConcreteModel, price: str, period: str, year: int) -> Any:
    """The energy that is traded at one of the three prices."""
    if price == "internal_price":
        keys = [k for k in _generators(m, period, year) if math.isnan(m.generator[k].cost_per_mwh)]
        return m.hours[period] * sum(m.generation_mw[key] for key in keys)
    traded = m.import_mw if price == "import_price" else m.export_mw
    keys = [(zone, period, year) for zone in m.zones]
    return m.hours[period] * sum(traded[key] for key in keys if key in m.intertie)


def litres_saved(m: pyo.ConcreteModel, year: int) -> Any:
    vehicles = sum(m.fleet[zone, year] * m.penetration[zone, year] for zone in m.zones)
    return m.litres_per_vehicle[year] * vehicles


def co2_emitted_t(m: pyo.ConcreteModel, year: int) -> Any:
    return sum(
        m.hours[period] * m.generator[key].co2_t_per_mwh * m.generation_mw[key]
        for period in m.periods
        for key in _generators(m, period, year)
    )


def generation(m: pyo.ConcreteModel, year: int) -> Any:
    """(21): at the internal price, or at a technology's own cost."""
    own_costs = sum(
        m.hours[period] * m.generator[key].cost_per_mwh * m.generation_mw[key]
        for period in m.periods
        for key in _generators(m, period, year)
        if not math.isnan(m.generator[key].cost_per_mwh)
    )
    return own_costs + _at_price(m, "internal_price", year)


def imports(m: pyo.ConcreteModel, year: int) -> Any:
    """(21)."""
    return _at_price(m, "import_price", year)


def exports(m: pyo.ConcreteModel, year: int) -> Any:
    """(21)."""
    return -_at_price(m, "export_price", year)


def co2_credit(m: pyo.ConcreteModel, year: int) -> Any:
    """(22): the CO2 that FCVs keep out of towns."""
    par = m.inputs.parameters
    return -par.urban_co2_cost_per_t * par.gasoline_co2_kg_per_litre / 1000 * m.litres_saved[year]


def generation_co2(m: pyo.ConcreteModel, year: int) -> Any:
    """(23)."""
    return m.inputs.parameters.generation_co2_cost_per_t * m.co2_emitted_t[year]


def truck_purchases(m: pyo.ConcreteModel, year: int) -> Any:
    """(24): cabs and trailers, less their salvage."""
    if year not in m.truck_years:
        return 0
    cabs = m.cab_cost[year] * (1 - m.year[year].cab_salvage) * m.cabs_bought[year]
    trailers = m.trailer_cost[year] * (1 - m.year[year].trailer_salvage) * m.trailers_bought[year]
    return cabs + trailers


def truck_running(m: pyo.ConcreteModel, year: int) -> Any:
    """(24): there and back every day."""
    routes = [route for zone in m.zones for route in m.routes_in[zone, year]]
    km_per_day = sum(2 * m.distance_km[route[:2]] * m.trucks[route] for route in routes)
    return m.truck_cost_per_km[year] * DAYS_PER_YEAR * km_per_day


def plant_investment(m: pyo.ConcreteModel, year: int) -> Any:
    """New plants and those that replace worn-out ones, less salvage as for trucks."""
    par = m.inputs.parameters
    due = range(year, m.years.first(), -par.plant_life_years)
    bought_mw = sum(m.built_mw[zone, built] for zone in m.zones for built in due)
    return par.plant_cost_per_mw * (1 - m.year[year].plant_salvage) * bought_mw


def plant_upkeep(m: pyo.ConcreteModel, year: int) -> Any:
    par = m.inputs.parameters
    installed_mw = sum(m.plant_mw[zone, year] for zone in m.zones)
    return par.plant_upkeep_share * par.plant_cost_per_mw * installed_mw


def gasoline_saved(m: pyo.ConcreteModel, year: int) -> Any:
    return -m.inputs.parameters.gasoline_price_per_litre * m.litres_saved[year]


PARTS = {
    part.__name__: part
    for part in (
        generation,
        imports,
        exports,
        co2_credit,
        generation_co2,
        truck_purchases,
        truck_running,
        plant_investment,
        plant_upkeep,
        gasoline_saved,
    )
}


def exposures(m: pyo.ConcreteModel) -> dict[tuple[str, int], tuple[int, Any]]:
    """(58) to (62): the present value that rides on each uncertain coefficient.

    Each is a sign, positive if the cost rises with the coefficient, and a size, never negative.
    """
    terms = {}
    for year in m.years:
        discount = m.year[year].discount
        for price in PRICES:
            for period in m.periods:
                rate = m.component(price)[period, year].value * discount
                sign = -1 if price == "export_price" else 1
                size = abs(rate) * m.priced_mwh[price, period, year]
                terms[f"{price}.{period}", year] = sign, size
        saving = -m.cost["co2_credit", year] - m.cost["gasoline_saved", year]
        terms[GASOLINE, year] = -1, discount * saving
    return terms


def _at_price(m: pyo.ConcreteModel, price: str, year: int) -> Any:
    return sum(m.component(price)[p, year] * m.priced_mwh[price, p, year] for p in m.periods)


def _generators(m: pyo.ConcreteModel, period: str, year: int) -> list[tuple]:
    return [key for zone in m.zones for key in m.generators_in[zone, period, year]]


def _money_unit(inputs: Inputs) -> float:
    """A power of ten that brings the cost of a MW-year near 100, in any currency."""
    costs = inputs.generation.cost_per_mwh.dropna()
    price = max(1.0, inputs.prices.internal_per_mwh.abs().median(), costs.abs().quantile(0.5))
    return 10.0 ** round(math.log10(price * inputs.periods.hours_per_year.max() / 100))
