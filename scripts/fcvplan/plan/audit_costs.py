"""Count a plan's costs a second time, from its quantities."""

import pandas as pd

from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR, nominal
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.inputs.prepare.uncertain import PRICES
from fcvplan.plan.plan import Tables


def recount_costs(tables: Tables, inputs: Inputs) -> pd.Series:
    """Undiscounted costs by part and year."""
    par, values, years = inputs.parameters, nominal(inputs), inputs.years.set_index("year")
    prices = pd.concat([values[price] for price in PRICES], axis=1).reset_index()
    prices = prices.merge(inputs.periods, on="period")
    units = tables["dispatch"].merge(inputs.generation, on=["zone", "technology", *POINT])
    if "fuel_factor" in values:
        factor = units.join(values["fuel_factor"], on=["fuel", *POINT]).fuel_factor
        units["cost_per_mwh"] *= factor.fillna(1)
    units = units.merge(prices, on=["period", "year"]).set_index("year")
    mwh = units.generation_mw * units.hours_per_year
    trade = tables["trade"].merge(prices, on=["period", "year"]).set_index("year")

    fcvs = tables["vehicles"].groupby("year")[["vehicles", "hydrogen_t_per_day"]].sum()
    loads = tables["plant_loads"].merge(inputs.periods).set_index("year")
    yearly = inputs.yearly
    litres = fcvs.vehicles * values["litres_per_vehicle"]
    routes = tables["routes"].merge(inputs.routes, on=["from_zone", "to_zone"])
    km = (2 * DAYS_PER_YEAR * routes.distance_km * routes.trucks).groupby(routes.year).sum()
    bought = tables["trucks"].set_index("year")
    plants = tables["plants"].groupby("year")[["plant_mw", "built_mw", "tank_kg"]].sum()
    renewed_mw = plants.built_mw.groupby(plants.index % par.plant_life_years).cumsum()

    parts = {
        "generation": mwh
        * units.cost_per_mwh.where(units.cost_per_mwh.notna(), units.internal_price),
        "imports": trade.import_mw * trade.hours_per_year * trade.import_price,
        "exports": -trade.export_mw * trade.hours_per_year * trade.export_price,
        "co2_credit": -litres
        * par.gasoline_co2_kg_per_litre
        / 1000
        * yearly("urban_co2_cost_per_t"),
        "generation_co2": (mwh * units.co2_t_per_mwh).groupby("year").sum()
        * yearly("generation_co2_cost_per_t"),
        "truck_purchases": bought.cabs_bought * values["cab_cost"] * (1 - years.cab_salvage)
        + bought.trailers_bought * values["trailer_cost"] * (1 - years.trailer_salvage),
        "truck_running": km * values["truck_cost_per_km"],
        "plant_investment": renewed_mw * yearly("plant_cost_per_mw") * (1 - years.plant_salvage),
        "plant_upkeep": plants.plant_mw * yearly("plant_cost_per_mw") * par.plant_upkeep_share,
        "gasoline_saved": -litres * yearly("gasoline_price_per_litre"),
        "storage": plants.tank_kg * yearly("storage_cost_per_kg_year"),
        "vehicle_cost": fcvs.vehicles * yearly("vehicle_cost_per_year"),
        "delivery": fcvs.hydrogen_t_per_day * 1000 * DAYS_PER_YEAR * yearly("delivery_cost_per_kg"),
        "power_charges": (loads.load_mw * loads.hours_per_year).groupby("year").sum()
        * yearly("power_charge_per_mwh"),
    }
    by_year = {part: costs.groupby("year").sum() for part, costs in parts.items()}
    return pd.concat(by_year, names=["part", "year"])
