"""The names of a case's uncertain parameters."""

from collections.abc import Iterable

import pandas as pd

PRICES = ("internal_price", "import_price", "export_price")
FUEL = "fuel_price"
GASOLINE = "gasoline_fuel_economy"

DEMAND_GROWTH = "demand_growth"
# Parameters that only the joint draws move, and the parts of the cost that they scale.
VALUES = {
    "urban_co2_cost_per_t": ["co2_credit"],
    "generation_co2_cost_per_t": [],
    "gasoline_price_per_litre": ["gasoline_saved"],
    "plant_cost_per_mw": ["plant_investment", "plant_upkeep"],
    "vehicle_cost_per_year": ["vehicle_cost"],
    "delivery_cost_per_kg": ["delivery"],
    "power_charge_per_mwh": ["power_charges"],
    "storage_cost_per_kg_year": ["storage"],
}

_LABELS = {
    "annual_mileage": "Annual mileage",
    "fcv_fuel_economy": "FCV fuel economy",
    GASOLINE: "Gasoline fuel economy",
    "plant_efficiency_gain": "Plant efficiency gain",
    "internal_price": "Internal price",
    "import_price": "Import price",
    "export_price": "Export price",
    FUEL: "Fuel price",
    "vehicle_growth": "Vehicle growth",
    "truck_cost_per_km": "Truck running cost",
    "cab_cost": "Cab cost",
    "trailer_cost": "Trailer cost",
    DEMAND_GROWTH: "Demand growth",
    "prices": "Prices of power and fuels",
    "urban_co2_cost_per_t": "Urban CO₂ cost",
    "generation_co2_cost_per_t": "Generation CO₂ cost",
    "gasoline_price_per_litre": "Gasoline price",
    "plant_cost_per_mw": "Electrolyser cost",
    "vehicle_cost_per_year": "Vehicles' extra cost",
    "delivery_cost_per_kg": "Station cost",
    "power_charge_per_mwh": "Fees on power",
    "storage_cost_per_kg_year": "Tank cost",
}


def uncertain_parameters(
    zones: Iterable[str],
    periods: Iterable[str],
    fuels: Iterable[str] = (),
    absent: Iterable[str] = (),
) -> list[str]:
    """`absent` names the prices that were not entered."""
    prices = (f"{price}.{period}" for period in periods for price in PRICES)
    left_out = set(absent)
    return [
        "annual_mileage",
        "fcv_fuel_economy",
        GASOLINE,
        "plant_efficiency_gain",
        *(name for name in prices if name not in left_out),
        *(f"{FUEL}.{fuel}" for fuel in fuels),
        *(f"vehicle_growth.{zone}" for zone in zones),
        "truck_cost_per_km",
        "cab_cost",
        "trailer_cost",
    ]


def price_column(price: str) -> str:
    return price.replace("price", "per_mwh")


def fuels_of(generation: pd.DataFrame) -> list[str]:
    """Those that some generator with a cost of its own burns."""
    return (
        generation.fuel[(generation.fuel != "") & generation.cost_per_mwh.notna()].unique().tolist()
    )


def absent_prices(periods: Iterable[str], prices: pd.DataFrame) -> list[str]:
    entered = {price: set(prices.period[prices[price_column(price)].notna()]) for price in PRICES}
    return [
        f"{price}.{period}"
        for period in periods
        for price in PRICES
        if period not in entered[price]
    ]


def is_yearly(parameter: str) -> bool:
    """Whether the parameter is a group with an element for each year.

    These are also the parameters that the budget of uncertainty covers, by (58) to (62).
    """
    return parameter.partition(".")[0] in (*PRICES, FUEL, GASOLINE)


def coefficient_count(parameters: Iterable[str], years: int) -> int:
    """How many coefficients the budget of uncertainty ranges over."""
    return sum(map(is_yearly, parameters)) * years


def label(parameter: str) -> str:
    kind, _, member = parameter.partition(".")
    return f"{_LABELS[kind]}, {member}" if member else _LABELS[kind]
