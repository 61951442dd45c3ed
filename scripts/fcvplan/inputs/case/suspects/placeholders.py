"""Made-up figures that an importer wrote and nobody has replaced.

A row's `source` records what was written, so changing a figure is enough to replace it.
"""

import math
import re
from contextlib import suppress
from dataclasses import asdict

import pandas as pd

from fcvplan.inputs.case.suspects.review import Review, cells
from fcvplan.inputs.sheets.faults import listing

MARK = "Placeholder"
_RECORD = re.compile(rf"{MARK} \[(.*?)\]")


def marked(figures: pd.DataFrame, why: str | pd.Series) -> pd.Series:
    """For each row, a `source` that marks these figures as placeholders."""
    records = [
        " ".join(f"{column}={value:.10g}" for column, value in row.items())
        for row in figures.to_dict("records")
    ]
    return f"{MARK} [" + pd.Series(records, figures.index, dtype=str) + "]: " + why


def is_placeholder(table: pd.DataFrame, column: str) -> pd.Series:
    """For each row, whether its figure in `column` is still the one that an importer made up."""
    marked_rows = table[table.source.str.contains(MARK, regex=False)].to_dict("index")
    rows = [row for row, record in marked_rows.items() if column in _unchanged(record)]
    return pd.Series(table.index.isin(rows), table.index)


def review_placeholders(case: Review) -> None:
    _parameters(case)
    for name, table in case.tables.items():
        sources = cells(table.frame, "row", table.spec.cited_in)
        rows = [row for row, source in sources if _RECORD.match(str(source))]
        if not rows:
            continue
        records = table.frame.loc[rows].to_dict("index")
        left = {row: _unchanged(record) for row, record in records.items()}
        if left := {row: columns for row, columns in left.items() if columns}:
            columns = list(dict.fromkeys(column for found in left.values() for column in found))
            message = (
                f"{len(left):,} {'row holds' if len(left) == 1 else 'rows hold'} placeholders for "
                f"{listing(columns)}, so do not quote the plan yet. Give your own figures. To "
                "keep a figure, write its real origin in the row's source."
            )
            case.warn(name, left, columns[0], message)


def _parameters(case: Review) -> None:
    values = asdict(case.parameters)
    sources = case.sources.items()
    if left := [name for name, source in sources if _unchanged(values | {"source": source})]:
        case.warn_of_parameter(
            left[0],
            "these parameters are placeholders, so do not quote the plan yet: "
            f"{listing(left, len(left))}. Give your own values. To keep one, write its real origin "
            "in the row's source.",
        )


def _unchanged(row: dict) -> list[str]:
    """The columns that still hold the figures which the row's source records."""
    columns, mark = [], _RECORD.match(row["source"])
    for record in mark[1].split() if mark else ():
        column, _, written = record.partition("=")
        with suppress(KeyError, TypeError, ValueError):  # a source is free text
            if math.isclose(row[column], float(written), rel_tol=1e-8):
                columns.append(column)
    return columns
