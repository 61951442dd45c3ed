"""The vehicles, their drivetrains and their zones, and the scenarios that change those."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ontario_2045.figures import (
    CAD,
    DEMAND_RISE_BY_2050,
    FIRST_YEAR,
    SARNIA,
    TABLE_YEARS,
    ZONES,
    in_year,
)

_KM_A_MILE, _LITRES_A_GALLON = 1.609344, 3.785412
_GROWTH = 0.01
_ARGONNE = "Argonne National Laboratory, ANL/TAPS-23/3, low progress"
_MODEL_YEARS = (2025, 2030, 2035, 2050)


class Vehicle(NamedTuple):
    """Argonne's figures: miles a gallon, or Wh a mile for a battery; and US dollars of 2023."""

    use: tuple[float, ...]
    price: tuple[float, ...]


class Class(NamedTuple):
    thousands: int  # in 2019, as the distance is (Natural Resources Canada)
    km: int
    combustion: Vehicle
    fuel_cell: Vehicle
    battery: Vehicle


_SMALL_SUV = Class(
    4075,
    17_546,
    Vehicle((25.3, 28.3, 31.0, 35.3), (31_110, 31_870, 33_490, 33_360)),
    Vehicle((56.9, 59.2, 63.2, 67.6), (49_200, 40_700, 38_840, 34_010)),
    Vehicle((308.3, 308.6, 272.3, 247.7), (38_810, 35_950, 33_200, 29_860)),
)
_PICKUP = Class(
    1134,
    20_833,
    Vehicle((19.7, 21.8, 24.0, 27.1), (35_250, 35_280, 36_890, 36_750)),
    Vehicle((42.5, 43.2, 45.9, 50.0), (64_740, 52_190, 49_710, 42_800)),
    Vehicle((420.3, 419.6, 414.4, 367.0), (49_700, 44_960, 41_200, 36_480)),
)

_CAR, _LIGHT, _HEAVY = "car", "light truck", "long-haul truck"
# In 2019 (Natural Resources Canada). The set has Ontario's distances for cars and heavy trucks.
_THOUSANDS = {_CAR: 4562, _LIGHT: _SMALL_SUV.thousands + _PICKUP.thousands, _HEAVY: 132}
# The set has no light truck. Its life is the median in US survival curves, and its chargers are in
# CAD of 2020 and last for 15 years (both from CANOE).
_LIGHT_LIFE_YEARS, _LIGHT_CHARGERS = 16, 4100
# Assumed, as in the set: the year from which either drivetrain could take every sale.
_ALL_FROM = {_CAR: 2035, _LIGHT: 2035, _HEAVY: 2040}
_PLUG_IN_SHARE, _FLEXIBLE_SHARE = 0.087, 0.3
# Per cent of a day's charging in each hour, in CANOE's simulation of Ontario's cars.
_LIGHT_HOURS = [3.3, 2.6, 2.3, 2.1, 2.1, 2.0, 3.5, 5.3, 5.9, 6.0, 5.0, 4.0]
_LIGHT_HOURS += [3.3, 3.0, 3.0, 3.7, 5.2, 6.2, 6.4, 6.2, 5.4, 4.7, 4.5, 4.3]
# The share of each type's sales that batteries can serve, in each scenario.
_REACH = {"batteries-four-fifths": 0.8, "batteries-none": 0.0}
# A cavern costs 111 euros a kg (PyPSA technology-data). Assumed: it is rented at 8 % a year.
_CAVERN_RENT = round(111 * CAD["EUR 2025"] * 0.08)


def tables() -> dict[str, pd.DataFrame]:
    drivetrains = _drivetrains()
    return {
        "zones": _zones(),
        "vehicles": _vehicles(),
        "drivetrains": drivetrains,
        "charging": pd.DataFrame(_charging()),
        **{f"scenarios/{name}": _reaching(drivetrains, reach) for name, reach in _REACH.items()},
    }


def _zones() -> pd.DataFrame:
    fleet = 1000 * sum(_THOUSANDS.values()) * (1 + _GROWTH) ** (FIRST_YEAR - 2019)
    source = (
        "derived: the fleet of 2019 (Natural Resources Canada), split by passenger registrations "
        "in 2022 (Ontario Ministry of Transportation, with a model-labelled key to zones); "
        "assumed: it grows 1 % a year; derived: demand grows evenly by "
        f"{100 * DEMAND_RISE_BY_2050:.0f} % from 2025 to 2050 (IESO Annual Planning Outlook); "
        "assumed: all zones grow alike, each lies at its main town, and each may build 500 MW of "
        "electrolysers a year"
    )
    cavern = (
        "; public: Sarnia has salt caverns, which cost 111 euros a kg (PyPSA technology-data); "
        "assumed: one is rented at 8 % of that a year"
    )
    return pd.DataFrame(
        {
            "zone": zone,
            "vehicles": round(fleet * share),
            "vehicle_growth": _GROWTH,
            "demand_growth": round((1 + DEMAND_RISE_BY_2050) ** (1 / 25) - 1, 5),
            "max_build_mw_per_year": 500,
            "storage_cost_per_kg_year": _CAVERN_RENT if zone == SARNIA else None,
            "longitude": longitude,
            "latitude": latitude,
            "source": source + cavern if zone == SARNIA else source,
        }
        for zone, (share, longitude, latitude) in ZONES.items()
    )


def _light_truck(drivetrain: str, year: int) -> tuple[float, float]:
    """Gallons or Wh a mile over all light trucks' distance, and their mean price."""
    classes = _SMALL_SUV, _PICKUP
    models = [getattr(own, drivetrain) for own in classes]
    use = np.array([in_year(year, model.use, _MODEL_YEARS) for model in models])
    prices = [in_year(year, model.price, _MODEL_YEARS) for model in models]
    return (
        np.average(
            use if drivetrain == "battery" else 1 / use,
            weights=[own.thousands * own.km for own in classes],
        ),
        np.average(prices, weights=[own.thousands for own in classes]) * CAD["USD 2023"],
    )


def _vehicles() -> pd.DataFrame:
    shares = {name: round(n / sum(_THOUSANDS.values()), 5) for name, n in _THOUSANDS.items()}
    counted = "public: the fleet of 2019 (Natural Resources Canada)"
    diesel = {
        "fuel_price_per_litre": round((0.74 * CAD["CAD 2019"] + 1.36 * CAD["CAD 2022"]) / 2, 2),
        "source": f"{counted}; assumed: every heavy truck is a long-haul one; derived: diesel's "
        "mean wholesale price of 2019 and 2022 (Navius)",
    }
    km = sum(own.thousands * own.km for own in (_SMALL_SUV, _PICKUP)) / _THOUSANDS[_LIGHT]
    light = [
        {
            "type": _LIGHT,
            "year": year,
            "km_per_litre": round(
                _KM_A_MILE / _LITRES_A_GALLON / _light_truck("combustion", year)[0], 3
            ),
            "life_years": _LIGHT_LIFE_YEARS,
            "annual_mileage_km": round(km),
            "source": f"{counted}, and the median life in US survival curves (CANOE); derived: a "
            f"new small SUV and pickup of that year ({_ARGONNE})",
        }
        for year in TABLE_YEARS
    ]
    car = {"type": _CAR, "year": FIRST_YEAR, "source": counted}
    table = pd.DataFrame([car, *light, {"type": _HEAVY, "year": FIRST_YEAR} | diesel])
    table.insert(2, "share", table.type.map(shares))
    return _source_last(table.astype({"life_years": "Int64", "annual_mileage_km": "Int64"}))


def _source_last(table: pd.DataFrame) -> pd.DataFrame:
    return table[[*table.columns.drop("source"), "source"]]


def _drivetrains() -> pd.DataFrame:
    table = pd.DataFrame(
        _drivetrain(name, drivetrain, year)
        for name in _THOUSANDS
        for drivetrain in ("fuel cell", "battery")
        for year in TABLE_YEARS[1:]
    )
    return _source_last(table.astype({"extra_cost": "Int64"}))


def _drivetrain(name: str, drivetrain: str, year: int) -> dict[str, object]:
    """For a car or a long-haul truck, the set gives the price and the use of energy."""
    is_on_sale = drivetrain == "battery" and name != _HEAVY
    since, first = (2024, _PLUG_IN_SHARE) if is_on_sale else (2025, 0)
    share = round(in_year(year, (first, 1), (since, _ALL_FROM[name])), 4)
    row = {"type": name, "drivetrain": drivetrain, "year": year, "max_sales_share": share}
    source = f"assumed: its share of sales could rise evenly from {100 * first:g} % in {since}"
    source += f" to all in {_ALL_FROM[name]}"
    if is_on_sale:
        source += "; public: the first is the share of plug-in vehicles (Statistics Canada)"
        row["flexible_share"] = _FLEXIBLE_SHARE
        source += f"; assumed: {100 * _FLEXIBLE_SHARE:.0f} % of its charging can wait for a day"
    if name == _LIGHT:
        use, price = _light_truck(drivetrain.replace(" ", "_"), year)
        source += f"; derived: a new small SUV and pickup, less the combustion ones ({_ARGONNE})"
        if drivetrain == "battery":
            price += _LIGHT_CHARGERS * CAD["CAD 2020"] * _LIGHT_LIFE_YEARS / 15
            row["kwh_per_km"] = round(use / 1000 / _KM_A_MILE, 4)
            source += "; derived: all chargers for its life (CANOE)"
        else:
            row["km_per_kg"] = round(_KM_A_MILE / use, 2)
        row["extra_cost"] = round(price - _light_truck("combustion", year)[1])
    return row | {"source": source}


def _reaching(drivetrains: pd.DataFrame, reach: float) -> pd.DataFrame:
    share = pd.Series(reach, drivetrains.index).where(drivetrains.drivetrain == "battery")
    note = share.map(lambda s: f"; assumed: batteries serve only {s:g} of that", na_action="ignore")
    return drivetrains.assign(
        max_sales_share=(drivetrains.max_sales_share * share.fillna(1)).round(4),
        source=drivetrains.source + note.fillna(""),
    )


def _charging() -> Iterator[dict[str, object]]:
    source = "derived: the mean of CANOE's simulation of Ontario's cars"
    for hour, percent in enumerate(_LIGHT_HOURS, 1):
        yield {"type": _LIGHT, "hour": hour, "share": round(percent / 100, 3), "source": source}
