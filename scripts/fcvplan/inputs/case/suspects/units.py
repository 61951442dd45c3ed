"""Physical figures that look as if they were in another unit, or out by a power of ten."""

import pandas as pd

from fcvplan.inputs.case.parameters import SCALARS
from fcvplan.inputs.case.suspects.review import Review

KM_PER_LITRE = (1.5, 35)
LITRES_PER_KG = (2.5, 25)  # a kg of hydrogen holds the energy of 3.7 litres, and is used better
MOST_CO2_T_PER_MWH = 1.6  # above the worst lignite
VEHICLES_PER_MW = (2, 50_000)  # a rich region has about 500
CAR_MILEAGE_KM = 40_000  # above this the fleet is of buses or lorries, and may well be small
LEAST_HOURS = 100
DEMAND_JUMP = 6


def review_units(case: Review) -> None:
    _parameters(case)
    _fuel_economy(case)
    _emission_rates(case)
    _demand(case)
    _fleet(case)
    _hours(case)


def _above_zero(case: Review, table: str, column: str) -> pd.DataFrame:
    rows = case.used[table]
    return rows[rows[column] > 0]


def _is_unusual(case: Review, name: str) -> bool:
    value, scalar = case.level(name), SCALARS[name]
    if scalar.usual is None or (scalar.optional and not value):  # a 0 switches it off
        return False
    return not scalar.usual.low <= value <= scalar.usual.high


def _parameters(case: Review) -> None:
    for name, scalar in SCALARS.items():
        if scalar.usual and _is_unusual(case, name):
            value, (low, high, wanted) = case.level(name), scalar.usual
            message = f"{value:,.10g} is outside the usual {low:,g} to {high:,g}. Give {wanted}."
            case.warn_of_parameter(name, message)
    if 0 < (rate := case.parameters.discount_rate) < 0.002:
        message = f"it means {100 * rate:g}% a year. For {1e4 * rate:g}%, write {100 * rate:g}."
        case.warn_of_parameter("discount_rate", message)


def _fuel_economy(case: Review) -> None:
    types = _above_zero(case, "vehicles", "share")
    odd = types[~types.km_per_litre.between(*KM_PER_LITRE)]
    mend = "Give km per litre, and not miles per gallon or litres per 100 km."
    usual = "{:g} to {:g}".format(*KM_PER_LITRE)
    message = f"{{km_per_litre:g}} is outside the usual {usual}. {mend}"
    case.warn_of("vehicles", odd, "km_per_litre", message)
    if len(odd):
        return
    first = types.sort_values("year").groupby("type").km_per_litre.transform("first")
    types = types.assign(first=first)
    case.warn_of(
        "vehicles",
        types[types.km_per_litre < 0.8 * types["first"]],
        "km_per_litre",
        f"'{{type}}' gets thirstier, from {{first:g}} to {{km_per_litre:g}} km a litre. {mend}",
    )
    km_per_kg = case.level("fcv_km_per_kg")
    litres = km_per_kg / case.km_per_litre
    if (
        not _is_unusual(case, "fcv_km_per_kg")
        and not LITRES_PER_KG[0] <= litres <= LITRES_PER_KG[1]
    ):
        case.warn_of_parameter(
            "fcv_km_per_kg",
            f"at {km_per_kg:g}, a kg of hydrogen replaces {litres:.3g} litres of gasoline, where "
            "4 to 12 is usual. Check it, and km_per_litre in vehicles.",
        )


def _emission_rates(case: Review) -> None:
    units = _above_zero(case, "generation", "co2_t_per_mwh")
    rates, mend = units.co2_t_per_mwh, "Give tonnes per MWh: about 1 for coal, and 0.4 for gas."
    for rows, problem in (
        (units[rates > MOST_CO2_T_PER_MWH], "is more than any power station emits"),
        (units[(rates > 0) & (rates.max() < 0.002)], "is next to nothing, as are all the rates"),
    ):
        case.warn_of("generation", rows, "co2_t_per_mwh", f"{{co2_t_per_mwh:g}} {problem}. {mend}")


def _demand(case: Review) -> None:
    rows = _above_zero(case, "demand", "demand_mw")
    if rows.empty:
        return
    by_zone = rows.groupby("zone").demand_mw
    # Of two middle values, each row is set against the one that is further from it.
    lower, higher = (rows.zone.map(by_zone.quantile(0.5, way)) for way in ("lower", "higher"))
    rows = rows.assign(usual=lower.where(rows.demand_mw >= higher, higher).astype(float))
    high, low = rows.demand_mw > DEMAND_JUMP * rows.usual, DEMAND_JUMP * rows.demand_mw < rows.usual
    # Several low rows are a pattern, as where rooftop solar meets a zone's demand at noon.
    far = high | (low & (low.groupby(rows.zone).transform("sum") == 1))
    case.warn_of(
        "demand",
        rows[far & ((rows.demand_mw - rows.usual).abs() > 0.02 * case.peak_mw)],
        "demand_mw",
        "{demand_mw:,.6g} MW is far from the {usual:,.6g} MW that '{zone}' has in another row. "
        "Check both for a slipped digit or decimal mark.",
    )


def _fleet(case: Review) -> None:
    fleet = case.zones.vehicles.sum()
    if not (fleet and case.peak_mw):
        return
    low, high = VEHICLES_PER_MW
    cars = case.level("annual_mileage_km") < CAR_MILEAGE_KM
    if fleet > high * case.peak_mw or (cars and fleet < low * case.peak_mw):
        message = (
            f"the region has {fleet:,.0f} vehicles and a demand of {case.peak_mw:,.6g} MW, where "
            "some hundreds to a MW are usual. Count single vehicles, and give demand in MW."
        )
        case.warn("zones", [case.zones.vehicles.idxmax()], "vehicles", message)


def _hours(case: Review) -> None:
    periods = case.tables["periods"].frame
    if (hours := periods.hours_per_day @ periods.days_per_year) < LEAST_HOURS:
        message = (
            f"plants would run for only {hours:.3g} hours a year. "
            "Give the days in a year, and not in a week."
        )
        case.warn("periods", periods.index, "days_per_year", message)
