"""Load a case."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fcvplan.case.case import Case
from fcvplan.case.parameters import Parameters
from fcvplan.case.reader import read_table, typed
from fcvplan.case.spec import TableSpec
from fcvplan.case.tables import SPECS
from fcvplan.storage import PathLike


@dataclass(frozen=True)
class Outline:
    zones: list[str]
    periods: list[str]
    years: int


def load_case(path, *, parameters=None, tables: Mapping[str, PathLike] | None = None) -> Case:
    files = {name: Path((tables or {}).get(name, Path(path) / f"{name}.csv")) for name in SPECS}
    frames = {
        name: read_table(files[name], spec) if files[name].exists() else typed(pd.DataFrame(), spec)
        for name, spec in SPECS.items()
    }
    rows = frames.pop("parameters")
    values = Parameters(**dict(zip(rows["name"], rows["value"], strict=True)))
    case = Case(values, parameter_notes=rows[["name", "unit", "source"]], **frames)
    return case.with_parameters(**(parameters or {}))


def case_files(path: PathLike, tables: Mapping[str, PathLike] | None = None) -> list[Path]:
    files = [Path((tables or {}).get(name, Path(path) / f"{name}.csv")) for name in SPECS]
    return [file for file in files if file.exists()]


def read_outline(path, *, parameters=None, tables=None) -> Outline:
    case = load_case(path, parameters=parameters, tables=tables)
    years = case.parameters.last_year - case.parameters.first_year + 1
    return Outline(list(case.zones["zone"]), list(case.periods["period"]), years)


def side_table_file(case_path: PathLike, name: str) -> Path | None:
    file = Path(case_path) / f"{name}.csv"
    return file if file.exists() else None


def read_side_table(case_path: PathLike, spec: TableSpec) -> pd.DataFrame | None:
    file = side_table_file(case_path, spec.name)
    return None if file is None else read_table(file, spec)
