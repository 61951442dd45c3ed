"""Check that each trend is on a parameter that may have one, and spell its name properly."""

from fcvplan.inputs.case.schema import PARAMETERS, TRENDED
from fcvplan.inputs.sheets.cells import quoted
from fcvplan.inputs.sheets.draft import Table
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.names import fold, identifier, listing, suggest

DIVISORS = ("fcv_km_per_kg", "annual_mileage_km", "battery_kwh_per_km")
LEAST_DIVISOR = 0.001


def check_trends(trends: Table, faults: Faults) -> None:
    rows = trends.frame[["name", "year", "factor"]].dropna(subset="name")
    known = {identifier(name): name for name in TRENDED}
    first: dict[tuple[str, float], tuple[int, str]] = {}
    for row, typed, year, factor in rows.itertuples():
        name = known.get(identifier(typed))
        if name is None:
            faults.add(trends.place(row, "name"), _why_not(typed), "trend")
            continue
        if factor < LEAST_DIVISOR and name in DIVISORS:
            message = f"{name} cannot fall to nothing. Give a factor of {LEAST_DIVISOR} or more."
            faults.add(trends.place(row, "factor"), message, "trend")
        first_row, spelling = first.setdefault((name, year), (row, fold(typed)))
        if spelling != fold(typed):  # the reader has reported those that are spelt alike
            message = f"duplicate of row {first_row} ({name} in {year:g}). Keep one of them."
            faults.add(trends.place(row), message, "duplicate")
        if name != typed:
            trends.frame.loc[row, "name"] = name


def _why_not(name: str) -> str:
    if PARAMETERS.value_named(name):
        return f"{quoted(name)} cannot follow a trend. These can: {listing(TRENDED)}."
    return f"{quoted(name)} is not a parameter that can follow a trend. {suggest(name, TRENDED)}"
