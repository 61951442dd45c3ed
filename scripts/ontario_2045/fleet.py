"""The vehicles, their drivetrains and their zones, and the scenarios that change those."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ontario_2045.figures import CAD, DEMAND_RISE_BY_2050, FIRST_YEAR, LAST_YEAR, ZONES, in_year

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


_MIDSIZE = Class(
    4562,
    16_708,
    Vehicle((26.9, 31.1, 33.9, 39.2), (28_090, 28_850, 30_480, 30_350)),
    Vehicle((66.1, 67.2, 71.2, 78.0), (44_720, 36_830, 35_150, 30_820)),
    Vehicle((257.7, 257.4, 234.5, 207.0), (33_320, 30_810, 28_700, 25_510)),
)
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
_LONG_HAUL = Class(
    132,
    100_750,
    Vehicle((7.69, 8.45, 9.13, 10.28), (161_560, 162_960, 163_880, 167_340)),
    Vehicle((8.78, 9.88, 11.04, 12.89), (265_230, 227_790, 202_450, 168_030)),
    Vehicle((2292, 2068, 1849, 1620), (550_480, 404_450, 329_740, 228_400)),
)


class Type(NamedTuple):
    classes: tuple[Class, ...]
    like: str
    life_years: int  # the median in US survival curves, through CANOE
    chargers: int  # CANOE, in CAD of 2020, for 15 years
    all_from: int  # assumed: the year from which either drivetrain could take every sale


_HEAVY = "heavy truck"
_TYPES = {
    "car": Type((_MIDSIZE,), "midsize car", 14, 4100, 2035),
    "light truck": Type((_SMALL_SUV, _PICKUP), "small SUV and pickup", 16, 4100, 2035),
    _HEAVY: Type((_LONG_HAUL,), "long-haul sleeper, as a hybrid for fuel cells", 19, 77_000, 2040),
}
_THOUSANDS = sum(own.thousands for kind in _TYPES.values() for own in kind.classes)
# Per cent of a day's charging in each hour, in CANOE's simulation of Ontario's cars.
_LIGHT_HOURS = [3.3, 2.6, 2.3, 2.1, 2.1, 2.0, 3.5, 5.3, 5.9, 6.0, 5.0, 4.0]
_LIGHT_HOURS += [3.3, 3.0, 3.0, 3.7, 5.2, 6.2, 6.4, 6.2, 5.4, 4.7, 4.5, 4.3]
# The share of each type's sales that batteries can serve, in each scenario.
_REACH: dict[str, dict[str, float]] = {
    "batteries-no-long-haul": {_HEAVY: 0},
    "batteries-four-fifths": dict.fromkeys(_TYPES, 0.8),
    "batteries-none": dict.fromkeys(_TYPES, 0),
}


def tables() -> dict[str, pd.DataFrame]:
    drivetrains = pd.DataFrame(_drivetrains())
    return {
        "zones": _zones("reference"),
        "vehicles": pd.DataFrame(_vehicles()),
        "drivetrains": drivetrains,
        "charging": pd.DataFrame(_charging()),
        **{f"scenarios/{level}-demand": _zones(level) for level in ("low", "high")},
        **{f"scenarios/{name}": _reaching(drivetrains, reach) for name, reach in _REACH.items()},
    }


def _zones(level: str) -> pd.DataFrame:
    rise, fleet = (
        DEMAND_RISE_BY_2050[level],
        1000 * _THOUSANDS * (1 + _GROWTH) ** (FIRST_YEAR - 2019),
    )
    source = (
        "derived: the fleet of 2019 (Natural Resources Canada), split by passenger registrations "
        "in 2022 (Ontario Ministry of Transportation, with a model-labelled key to zones); "
        f"assumed: it grows 1 % a year; derived: demand grows evenly by {100 * rise:.0f} % from "
        "2025 to 2050 (IESO Annual Planning Outlook); assumed: all zones grow alike, each lies at "
        "its main town, and each may build 500 MW of electrolysers a year"
    )
    return pd.DataFrame(
        {
            "zone": zone,
            "vehicles": round(fleet * share),
            "vehicle_growth": _GROWTH,
            "demand_growth": round((1 + rise) ** (1 / 25) - 1, 5),
            "max_build_mw_per_year": 500,
            "max_plant_mw": None,
            "longitude": longitude,
            "latitude": latitude,
            "source": source,
        }
        for zone, (share, longitude, latitude) in ZONES.items()
    )


def _mean(kind: Type, drivetrain: str, year: int) -> tuple[float, float]:
    """Gallons or Wh a mile over the type's distance, and the price over its vehicles."""
    models = [getattr(own, drivetrain) for own in kind.classes]
    use = np.array([in_year(year, model.use, _MODEL_YEARS) for model in models])
    prices = [in_year(year, model.price, _MODEL_YEARS) for model in models]
    return (
        np.average(
            use if drivetrain == "battery" else 1 / use,
            weights=[own.thousands * own.km for own in kind.classes],
        ),
        np.average(prices, weights=[own.thousands for own in kind.classes]) * CAD["USD 2023"],
    )


def _vehicles() -> Iterator[dict[str, object]]:
    diesel = round((0.74 * CAD["CAD 2019"] + 1.36 * CAD["CAD 2022"]) / 2, 2)
    for name, kind in _TYPES.items():
        count = sum(own.thousands for own in kind.classes)
        source = (
            "public: number and distance in 2019 (Natural Resources Canada), and median life (US "
            f"survival curves, through CANOE); derived: a new {kind.like.partition(',')[0]} of "
            f"that year ({_ARGONNE})"
        )
        if heavy := name == _HEAVY:
            source += "; derived: diesel's mean wholesale price of 2019 and 2022 (Navius)"
            source += "; assumed: the usual factor for its CO2"
        for year in range(FIRST_YEAR, LAST_YEAR + 1):
            gallons = _mean(kind, "combustion", year)[0]
            yield {
                "type": name,
                "year": year,
                "share": round(count / _THOUSANDS, 5),
                "km_per_litre": round(_KM_A_MILE / _LITRES_A_GALLON / gallons, 3),
                "life_years": kind.life_years,
                "annual_mileage_km": round(sum(c.thousands * c.km for c in kind.classes) / count),
                "fuel_price_per_litre": diesel if heavy else None,
                "co2_kg_per_litre": 2.68 if heavy else None,
                "source": source,
            }


def _drivetrains() -> Iterator[dict[str, object]]:
    for name, kind in _TYPES.items():
        # Argonne's gallons are of diesel for the truck, whose power is that at the battery.
        kg_a_gallon, charger_efficiency = (1.13, 0.88) if name == _HEAVY else (1, 1)
        source = (
            f"derived: a new {kind.like}, less the combustion one ({_ARGONNE}); assumed: "
            f"{CAD['USD 2023']} CAD a US dollar of 2023; assumed: either drivetrain could take "
            f"every sale from {kind.all_from}, rising evenly from none in 2025"
        )
        for year in range(FIRST_YEAR + 1, LAST_YEAR + 1):
            _, price = _mean(kind, "combustion", year)
            gallons, fuel_cell_price = _mean(kind, "fuel_cell", year)
            wh, battery_price = _mean(kind, "battery", year)
            battery_price += kind.chargers * CAD["CAD 2020"] * kind.life_years / 15
            share = round(in_year(year, (0, 1), (2025, kind.all_from)), 3)
            yield {
                "type": name,
                "drivetrain": "fuel cell",
                "year": year,
                "extra_cost": round(fuel_cell_price - price),
                "km_per_kg": round(_KM_A_MILE / gallons / kg_a_gallon, 2),
                "kwh_per_km": None,
                "max_sales_share": share,
                "source": source,
            }
            yield {
                "type": name,
                "drivetrain": "battery",
                "year": year,
                "extra_cost": round(battery_price - price),
                "kwh_per_km": round(wh / 1000 / _KM_A_MILE / charger_efficiency, 4),
                "max_sales_share": share,
                "source": f"{source}; derived: all chargers for its life (CANOE)",
            }


def _reaching(drivetrains: pd.DataFrame, reach: dict[str, float]) -> pd.DataFrame:
    share = drivetrains.type.map(reach).where(drivetrains.drivetrain == "battery")
    note = share.map(lambda s: f"; assumed: batteries serve only {s:g} of that", na_action="ignore")
    return drivetrains.assign(
        max_sales_share=(drivetrains.max_sales_share * share.fillna(1)).round(4),
        source=drivetrains.source + note.fillna(""),
    )


def _charging() -> Iterator[dict[str, object]]:
    """Long-haul trucks have no rows, and so charge evenly: the only schedules found are depots'."""
    source = "derived: the mean of CANOE's simulation of Ontario's cars"
    for name in ("car", "light truck"):
        for hour, percent in enumerate(_LIGHT_HOURS, 1):
            yield {"type": name, "hour": hour, "share": round(percent / 100, 3), "source": source}
