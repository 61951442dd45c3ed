"""A table while it is being checked: it may still have faults, and it knows its rows."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fcvplan.inputs.sheets.faults import Place
from fcvplan.inputs.sheets.spec import Column, TableSpec

_TYPES = {"name": "str", "text": "str", "integer": "int64", "boolean": "bool"}


@dataclass
class Table:
    spec: TableSpec
    origin: str
    frame: pd.DataFrame  # indexed by row number; a faulty cell is missing
    spoilt: set[str] = field(default_factory=set)  # the columns that lost cells to faults

    def place(self, row: Any = None, column: str | None = None) -> Place:
        return Place(self.origin, None if row is None else int(row), column)

    def is_sound(self, *columns: str) -> bool:
        """Whether these columns are whole, so that something absent from them is a new fault."""
        return self.spoilt.isdisjoint(columns)

    def finished(self) -> pd.DataFrame:
        """The frame of a faultless table, in its final types."""
        types = {column.name: _final_type(column) for column in self.spec.all_columns}
        if self.spec.values:
            types["value"] = "object"
        frame = self.frame.reset_index(drop=True)
        for name, kind in types.items():
            if frame[name].dtype != kind:  # the frame's own astype would rebuild every column
                frame[name] = frame[name].astype(kind)
        return frame


def draft_column(values: list[object], rows: pd.Index, column: Column) -> pd.Series:
    """A column in a type that has room for missing cells."""
    kind = "float64" if column.is_numeric else "object" if column.kind == "boolean" else "str"
    return pd.Series(values, index=rows, dtype=kind)


def empty_table(spec: TableSpec, origin: str, spoilt: bool = False) -> Table:
    rows = pd.Index([], dtype="int64")
    frame = pd.DataFrame({c.name: draft_column([], rows, c) for c in spec.all_columns})
    return Table(spec, origin, frame, set(frame.columns) if spoilt else set())


def _final_type(column: Column) -> str:
    if column.may_be_blank and column.kind in ("integer", "boolean"):
        return "float64" if column.kind == "integer" else "boolean"
    return _TYPES.get(column.kind, "float64")
