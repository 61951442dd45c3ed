"""The parts of the objective (20): the grid's at one operating point, and the others by year."""

from collections.abc import Callable
from typing import Any

import pyomo.core as pyo

from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.uncertain import PRICES

_SCALARS = ("gasoline_co2_kg_per_litre", "plant_upkeep_share", "plant_life_years")
_TRENDED = (
    "urban_co2_cost_per_t",
    "gasoline_price_per_litre",
    "plant_cost_per_mw",
    "storage_cost_per_kg_year",
    "vehicle_cost_per_year",
    "delivery_cost_per_kg",
    "power_charge_per_mwh",
)
_KG_A_YEAR = 1000 * DAYS_PER_YEAR  # in a tonne a day
_YEARLY = ("discount", "cab_salvage", "trailer_salvage", "plant_salvage")


def add_costs(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    for name in _SCALARS:
        m.add_component(name, pyo.Param(initialize=getattr(inputs.parameters, name)))
    for name in _TRENDED:
        m.add_component(name, pyo.Param(m.years, initialize=inputs.yearly(name).to_dict()))
    for name in _YEARLY:
        values = inputs.years.set_index("year")[name].to_dict()
        m.add_component(name, pyo.Param(m.years, initialize=values))

    g = m.grid
    g.priced_mwh = pyo.Expression(PRICES, rule=priced_mwh)
    g.cost = pyo.Expression(list(GRID_PARTS), rule=lambda g, part: GRID_PARTS[part](g))
    g.nominal_cost = pyo.Expression(expr=g.discount * sum(g.cost.values()))

    m.litres_saved = pyo.Expression(m.years, rule=litres_saved)
    m.cost = pyo.Expression(list(PARTS), m.years, rule=lambda m, part, y: PARTS[part](m, y))
    m.nominal_cost = pyo.Expression(
        expr=sum(m.discount[year] * cost for (_, year), cost in m.cost.items())
    )


def priced_mwh(g: pyo.Block, price: str) -> Any:
    """The energy that is traded at one of the three prices."""
    if price == "internal_price":
        return _for_each_mwh(g, g.at_internal_price)
    return g.hours * sum((g.import_mw if price == "import_price" else g.export_mw).values())


def generation(g: pyo.Block) -> Any:
    """(21): at the internal price, or at a technology's own cost, which moves with its fuel."""
    own = _for_each_mwh(g, g.cost_per_mwh)
    own += sum(
        (g.fuel_factor[fuel] - 1) * fuel_bill(g, fuel, lambda cost: cost) for fuel in g.fuels
    )
    return own + g.internal_price * g.priced_mwh["internal_price"]


def fuel_bill(g: pyo.Block, fuel: str, size: Callable[[Any], Any]) -> Any:
    """The own costs of the generators that burn a fuel, each taken at its `size`."""
    units = [key[:2] for key in g.burners if key[2] == fuel]
    return g.hours * sum(
        g.burns[*u, fuel] * size(g.cost_per_mwh[u]) * g.generation_mw[u] for u in units
    )


def imports(g: pyo.Block) -> Any:
    """(21)."""
    return g.import_price * g.priced_mwh["import_price"]


def exports(g: pyo.Block) -> Any:
    """(21)."""
    return -g.export_price * g.priced_mwh["export_price"]


def generation_co2(g: pyo.Block) -> Any:
    """(23)."""
    return g.generation_co2_cost_per_t * _for_each_mwh(g, g.co2_t_per_mwh)


def litres_saved(m: pyo.ConcreteModel, year: int) -> Any:
    return m.litres_per_vehicle[year] * m.vehicles[year]


def co2_credit(m: pyo.ConcreteModel, year: int) -> Any:
    """(22): the CO2 that FCVs keep out of towns."""
    return -m.urban_co2_cost_per_t[year] * m.gasoline_co2_kg_per_litre / 1000 * m.litres_saved[year]


def truck_purchases(m: pyo.ConcreteModel, year: int) -> Any:
    """(24): cabs and trailers, less their salvage."""
    if year not in m.truck_years:
        return 0
    cabs = m.cab_cost[year] * (1 - m.cab_salvage[year]) * m.cabs_bought[year]
    return cabs + m.trailer_cost[year] * (1 - m.trailer_salvage[year]) * m.trailers_bought[year]


def truck_running(m: pyo.ConcreteModel, year: int) -> Any:
    """(24): there and back every day."""
    if year not in m.truck_years:
        return 0
    km_per_day = sum(2 * km * m.trucks[*road, year] for road, km in m.distance_km.items())
    return m.truck_cost_per_km[year] * DAYS_PER_YEAR * km_per_day


def plant_investment(m: pyo.ConcreteModel, year: int) -> Any:
    """New plants and those that replace worn-out ones, less salvage as for trucks."""
    due = range(year, m.years.first(), -m.plant_life_years.value)
    bought_mw = sum(m.built_mw[zone, built] for zone in m.zones for built in due)
    return m.plant_cost_per_mw[year] * (1 - m.plant_salvage[year]) * bought_mw


def plant_upkeep(m: pyo.ConcreteModel, year: int) -> Any:
    installed_mw = sum(m.plant_mw[zone, year] for zone in m.zones)
    return m.plant_upkeep_share * m.plant_cost_per_mw[year] * installed_mw


def gasoline_saved(m: pyo.ConcreteModel, year: int) -> Any:
    return -m.gasoline_price_per_litre[year] * m.litres_saved[year]


def storage(m: pyo.ConcreteModel, year: int) -> Any:
    """A tank is rented by the year."""
    tanks_kg = _KG_A_YEAR * m.t_per_day_per_mw[year] * sum(m.tank_mw[z, year] for z in m.tank_zones)
    return m.storage_cost_per_kg_year[year] * tanks_kg


def vehicle_cost(m: pyo.ConcreteModel, year: int) -> Any:
    """What FCVs cost over the vehicles that they replace."""
    return m.vehicle_cost_per_year[year] * m.vehicles[year]


def delivery(m: pyo.ConcreteModel, year: int) -> Any:
    """Stations, on all the hydrogen that is used."""
    used = sum(m.full_use_t_per_day[zone, year] * m.penetration[zone, year] for zone in m.zones)
    return m.delivery_cost_per_kg[year] * _KG_A_YEAR * used


def power_charges(m: pyo.ConcreteModel, year: int) -> Any:
    mwh = m.all_hours * sum(m.mean_load_mw[zone, year] for zone in m.zones)
    return m.power_charge_per_mwh[year] * mwh


GRID_PARTS = {part.__name__: part for part in (generation, imports, exports, generation_co2)}
PARTS = {
    part.__name__: part
    for part in (
        co2_credit,
        truck_purchases,
        truck_running,
        plant_investment,
        plant_upkeep,
        gasoline_saved,
        storage,
        vehicle_cost,
        delivery,
        power_charges,
    )
}


def _for_each_mwh(g: pyo.Block, rate: pyo.Param) -> Any:
    return g.hours * sum(rate[unit] * g.generation_mw[unit] for unit in g.generators)
