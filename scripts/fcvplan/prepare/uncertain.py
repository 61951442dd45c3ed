"""The names of a case's uncertain parameters."""

from collections.abc import Iterable

PRICES = ("internal_price", "import_price", "export_price")
GASOLINE = "gasoline_fuel_economy"

_LABELS = {
    "annual_mileage": "Annual mileage",
    "fcv_fuel_economy": "FCV fuel economy",
    GASOLINE: "Gasoline fuel economy",
    "plant_efficiency_gain": "Plant efficiency gain",
    "internal_price": "Internal price",
    "import_price": "Import price",
    "export_price": "Export price",
    "vehicle_growth": "Vehicle growth",
    "truck_cost_per_km": "Truck running cost",
    "cab_cost": "Cab cost",
    "trailer_cost": "Trailer cost",
}


def uncertain_parameters(zones: Iterable[str], periods: Iterable[str]) -> list[str]:
    return [
        "annual_mileage",
        "fcv_fuel_economy",
        GASOLINE,
        "plant_efficiency_gain",
        *(f"{price}.{period}" for period in periods for price in PRICES),
        *(f"vehicle_growth.{zone}" for zone in zones),
        "truck_cost_per_km",
        "cab_cost",
        "trailer_cost",
    ]


def is_yearly(parameter: str) -> bool:
    """Whether the parameter is a group with an element for each year.

    These are also the parameters that the budget of uncertainty covers, by (58) to (62).
    """
    return parameter.partition(".")[0] in (*PRICES, GASOLINE)


def coefficient_count(periods: int, years: int) -> int:
    """How many coefficients the budget of uncertainty ranges over."""
    return (len(PRICES) * periods + 1) * years


def label(parameter: str) -> str:
    kind, _, member = parameter.partition(".")
    return f"{_LABELS[kind]}, {member}" if member else _LABELS[kind]
