"""The one reader for every table, from a CSV file, a workbook's sheet or a DataFrame."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fcvplan.inputs.sheets.draft import Table, empty_table
from fcvplan.inputs.sheets.faults import Faults, Place
from fcvplan.inputs.sheets.names import identifier, listing
from fcvplan.inputs.sheets.parse import parse
from fcvplan.inputs.sheets.raw import RawSheet, UnreadableFile, check_row_count, raw_frame
from fcvplan.inputs.sheets.read_csv import raw_csv
from fcvplan.inputs.sheets.read_xlsx import is_workbook, raw_sheet, sheet_names
from fcvplan.inputs.sheets.spec import TableSpec


@dataclass(frozen=True)
class Source:
    """Where a table is kept, and what messages call that place."""

    path: Path
    label: str
    sheet: str | None = None


def read_source(source: Source, spec: TableSpec, faults: Faults) -> Table:
    return _read(lambda: raw_source(source, spec, faults), spec, source.label, faults)


def read_finished(source: Source, spec: TableSpec, subject: object) -> pd.DataFrame:
    """A table that is checked by itself, or a CaseError that lists the faults of `subject`."""
    faults = Faults()
    table = read_source(source, spec, faults)
    faults.raise_any(subject)
    return table.finished()


def raw_source(source: Source, spec: TableSpec, faults: Faults) -> RawSheet:
    if source.path.exists() and not source.path.is_file():
        raise UnreadableFile("it is not a file. Name a .csv or .xlsx file.")
    if not is_workbook(source.path):
        return raw_csv(source.path, spec, source.label, faults)
    sheet = source.sheet or sheet_for(source.path, spec)
    label = source.label if source.sheet else f"{source.label}, sheet {sheet}"
    return raw_sheet(source.path, sheet, spec, label)


def read_frame(frame: object, spec: TableSpec, origin: str, faults: Faults) -> Table:
    def raw() -> RawSheet:
        if not isinstance(frame, pd.DataFrame):
            raise UnreadableFile(f"it is a {type(frame).__name__}. Give a DataFrame.")
        check_row_count(len(frame), spec)
        return raw_frame(frame, origin)

    return _read(raw, spec, origin, faults)


def _read(raw: Callable[[], RawSheet], spec: TableSpec, origin: str, faults: Faults) -> Table:
    try:
        return parse(raw(), spec, faults)
    except UnreadableFile as error:
        faults.add(Place(origin, error.row), str(error))
    except OSError as error:
        faults.add(Place(origin), f"it cannot be opened ({error.strerror}). Check its path.")
    return empty_table(spec, origin, spoilt=True)


def sheet_for(path: Path, spec: TableSpec) -> str:
    """The sheet that is named as the table, or else the only one."""
    sheets = sheet_names(path)
    named = [s for s in sheets if identifier(s.removesuffix(".csv")) == identifier(spec.name)]
    if len(named or sheets) != 1:
        raise UnreadableFile(f"name one sheet '{spec.name}'. It has: {listing(sheets)}.")
    return (named or sheets)[0]
