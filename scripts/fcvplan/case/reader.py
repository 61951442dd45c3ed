"""The one reader for every table."""

from pathlib import Path

import pandas as pd

from fcvplan.case.spec import Column, TableSpec
from fcvplan.storage import PathLike


def convert(cell: object, column: Column) -> object:
    if pd.isna(cell) or cell == "":
        return float("nan") if column.is_numeric else ""
    if column.kind == "boolean":
        return str(cell).lower() in ("true", "yes", "1")
    if column.kind == "integer":
        return int(float(str(cell)))
    return float(str(cell)) if column.is_numeric else str(cell)


def typed(raw: pd.DataFrame, spec: TableSpec) -> pd.DataFrame:
    types = {"integer": "int64", "number": "float64", "fraction": "float64", "boolean": "bool"}
    raw = raw.reindex(columns=[c.name for c in spec.all_columns])
    frame = pd.DataFrame(
        {
            c.name: pd.Series([convert(x, c) for x in raw[c.name]], dtype=types.get(c.kind, "str"))
            for c in spec.all_columns
        }
    )
    if spec.values:
        rules = {c.name: c for c in spec.values}
        values = [convert(v, rules[n]) for n, v in zip(frame["name"], frame["value"], strict=True)]
        frame["value"] = pd.Series(values, dtype=object)
    return frame


def read_table(path: PathLike, spec: TableSpec) -> pd.DataFrame:
    return typed(pd.read_csv(Path(path), dtype=str, keep_default_na=False), spec)
