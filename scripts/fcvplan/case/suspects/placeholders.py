"""Made-up figures that an importer wrote, and that nobody has replaced yet.

A row's `source` records what was written, so changing a figure is enough to replace it.
A parameter is its own mark: its last digits are ones that nobody would type.
"""

import math
import re
from contextlib import suppress

import pandas as pd

from fcvplan.case.suspects.review import Review
from fcvplan.sheets.names import listing

MARK = "Placeholder"
PLACEHOLDERS = {
    "discount_rate": 0.0600001,
    "annual_mileage_km": 15_000.0001,
    "fcv_km_per_kg": 100.0001,
    "plant_efficiency": 0.7000001,
    "urban_co2_cost_per_t": 200.0001,
    "truck_capacity_t": 0.8000001,
    "truck_cost_per_km": 1.200001,
    "cab_cost": 110_000.0001,
    "trailer_cost": 280_000.0001,
    "route_max_t_per_day": 4.000001,
}
# Whole numbers and zeros cannot be marks, so each is named along with a parameter that is one.
COMPANIONS = {
    "plant_efficiency": ("plant_efficiency_gain", 0),
    "cab_cost": ("cab_life_years", 6),
    "trailer_cost": ("trailer_life_years", 15),
    "route_max_t_per_day": ("route_min_t_per_day", 0),
}
_RECORD = re.compile(rf"{MARK} \[(.*?)\]")


def marked(figures: pd.DataFrame, why: str | pd.Series) -> pd.Series:
    """For each row, a `source` that marks these figures as placeholders."""
    records = [
        " ".join(f"{column}={value:.10g}" for column, value in row.items())
        for row in figures.to_dict("records")
    ]
    return f"{MARK} [" + pd.Series(records, figures.index, dtype=str) + "]: " + why


def review_placeholders(case: Review) -> None:
    _parameters(case)
    for name, table in case.tables.items():
        rows = table.frame[table.frame.source.str.match(_RECORD, na=False)]
        left = {row: _unchanged(cells) for row, cells in rows.to_dict("index").items()}
        if left := {row: columns for row, columns in left.items() if columns}:
            columns = list(dict.fromkeys(column for found in left.values() for column in found))
            message = (
                f"{len(left):,} {'row holds' if len(left) == 1 else 'rows hold'} placeholders for "
                f"{listing(columns)}, so do not quote the plan yet. Give your own figures. To "
                "keep one, write its real origin in the row's source."
            )
            case.warn(name, left, columns[0], message)


def _parameters(case: Review) -> None:
    left = [name for name, value in PLACEHOLDERS.items() if getattr(case.parameters, name) == value]
    if left:
        names = [f"{n} (with {COMPANIONS[n][0]})" if n in COMPANIONS else n for n in left]
        case.warn_of_parameter(
            left[0],
            f"these parameters are placeholders, so do not quote the plan yet: {listing(names)}. "
            "Give your own values. To keep one, round off its last digit.",
        )


def _unchanged(row: dict) -> list[str]:
    columns = []
    for record in _RECORD.findall(row["source"])[0].split():
        column, _, written = record.partition("=")
        with suppress(KeyError, TypeError, ValueError):  # a source is free text
            if math.isclose(row[column], float(written), rel_tol=1e-8):
                columns.append(column)
    return columns
