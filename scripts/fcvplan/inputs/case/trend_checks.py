"""Check that each trend is on a parameter that may have one, and spell its name properly."""

from fcvplan.inputs.case.parameters import SCALARS, TRENDED
from fcvplan.inputs.case.schema import PARAMETERS
from fcvplan.inputs.sheets.cells import quoted
from fcvplan.inputs.sheets.draft import Table
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.names import fold, identifier, listing, suggest

LEAST_FACTOR = 0.001  # of a physical figure, which the model may divide by


def check_trends(trends: Table, faults: Faults) -> None:
    rows = trends.frame[["name", "year", "factor"]].dropna(subset="name")
    known = {identifier(name): name for name in TRENDED}
    first: dict[tuple[str, float], tuple[int, str]] = {}
    for row, typed, year, factor in rows.itertuples():
        name = known.get(identifier(typed))
        if name is None:
            faults.add(trends.place(row, "name"), _why_not(typed), "trend")
            continue
        if factor < LEAST_FACTOR and not SCALARS[name].is_money:
            message = f"{name} cannot fall to nothing. Give a factor of {LEAST_FACTOR} or more."
            faults.add(trends.place(row, "factor"), message, "trend")
        first_row, spelling = first.setdefault((name, year), (row, fold(typed)))
        if spelling != fold(typed):  # the reader has reported those that are spelt alike
            message = f"duplicate of row {first_row} ({name} in {year:g}). Keep one of them."
            faults.add(trends.place(row), message, "duplicate")
        if name != typed:
            trends.frame.loc[row, "name"] = name


def _why_not(name: str) -> str:
    if PARAMETERS.value_named(name):
        return f"{quoted(name)} cannot follow a trend. These can: {listing(TRENDED, len(TRENDED))}."
    return f"{quoted(name)} is not a parameter that can follow a trend. {suggest(name, TRENDED)}"
