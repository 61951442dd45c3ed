"""A case's hourly series, which steps are made from and the replay runs on.

Each is a Parquet file with a `time` column, and a column of numbers for each zone, for each
`zone/technology`, or for each of the three prices. A time is the start of its hour by the local
clock. Rows are in order, so the hour that daylight saving repeats stands twice. A gap is empty.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from fcvplan.errors import CaseError
from fcvplan.inputs.case.calendar import CYCLES, positions
from fcvplan.inputs.case.files import layers, locate
from fcvplan.inputs.case.parameters import AUTO
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.memory import usable_memory
from fcvplan.storage import PathLike

KINDS = ("demand", "generation", "prices")
TIME = "time"
NO_PERIOD = -1
LEAST_COVERAGE = 0.95  # of the hours, for a year to count as whole
MAX_HOURS = 2_000_000  # of a case's series: more than the longest horizon has
MAX_READINGS = 20_000_000  # rows of a file to import, which may list each zone's hours in turn
MAX_CELLS = 500_000_000

_BYTES_A_CELL = 24  # reading holds three copies of each number
_FOLDER = "hourly"
_CLOCKS_GO_BACK = (22, 23, 0, 1, 2, 3)
_HOUR = "%Y-%m-%d %H:%M"
_MEND = "Move the file out of the case, and import its readings with `fcvplan import-hourly`."


def series_folder(case_path: PathLike) -> Path:
    """Inside a case's folder, or beside its workbook."""
    path = Path(case_path)
    return path.with_name(f"{path.stem}-{_FOLDER}") if path.is_file() else path / _FOLDER


def series_files(case_path: PathLike) -> dict[str, Path]:
    """The case's own, or else those of the nearest base that has any."""
    paths = [Path(case_path)]
    with suppress(CaseError):  # loading the case will say why
        for tables in layers(case_path, None, Faults()):
            # A folder that holds one workbook is the same case as that workbook.
            paths += [
                source.path if source.sheet else source.path.parent for source in tables.values()
            ]
            paths += [source.path.parent for source in tables.values()]
    for path in dict.fromkeys(paths):
        files = {kind: series_folder(path) / f"{kind}.parquet" for kind in KINDS}
        if found := {kind: file for kind, file in files.items() if file.is_file()}:
            return found
    return {}


def check_has_series(steps_per_year: int | str, series: Mapping[str, object]) -> None:
    if steps_per_year not in (0, AUTO) and not series:
        raise CaseError(
            f"The parameter steps_per_year is {steps_per_year}, and the case has no hourly series. "
            "Add them with `fcvplan import-hourly`, or remove that parameter."
        )


def belongs_to_case(folder: Path) -> bool:
    """Whether the folder is a case, or is where a case keeps its series."""
    folder = folder.resolve()
    books = [book for book in folder.parent.glob("*.xls[xm]") if series_folder(book) == folder]
    for path in (folder, *books, *([folder.parent] if folder.name == _FOLDER else [])):
        with suppress(CaseError):
            if {"parameters", "zones"} <= locate(path, None, Faults()).keys():
                return True
    return False


def check_parquet_size(path: PathLike, max_rows: int = MAX_READINGS) -> None:
    """Refuse too large a file by its footer, as a few kilobytes may unpack to gigabytes."""
    try:
        footer = pq.read_metadata(path)
    except (OSError, ValueError):
        return  # reading the file will say what is wrong
    rows, cells = footer.num_rows, footer.num_rows * footer.num_columns
    for count, most, things in ((rows, max_rows, "rows"), (cells, MAX_CELLS, "cells")):
        if count > most:
            raise CaseError(
                f"{path} has {count:,} {things}, and the limit is {most:,}. Keep fewer years or "
                "columns in it, or one reading for each hour."
            )
    allowed, limit = usable_memory()
    if cells * _BYTES_A_CELL > allowed:
        raise CaseError(
            f"{path} would take about {cells * _BYTES_A_CELL / 2**30:,.2f} GB of memory to read, "
            f"and {limit} allows {allowed / 2**30:,.2f} GB. Keep fewer years or columns in it."
        )


def read_series(files: Mapping[str, PathLike | pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A DataFrame in the place of a file has been checked already."""
    return {
        kind: file.copy() if isinstance(file, pd.DataFrame) else _read(file)
        for kind, file in files.items()
    }


def _read(file: PathLike) -> pd.DataFrame:
    check_parquet_size(file, MAX_HOURS)
    try:
        table = pd.read_parquet(file).set_index(TIME).astype(float)
    except (OSError, ValueError, KeyError, TypeError):
        raise CaseError(f"{file} does not hold hourly series. {_MEND}") from None
    if not isinstance(table.index, pd.DatetimeIndex) or table.index.hasnans:
        raise CaseError(f"{file}, column {TIME}: it does not hold times. {_MEND}")
    table = table.sort_index(kind="stable").tz_localize(None)
    if problem := _not_hourly(pd.DatetimeIndex(table.index)):
        raise CaseError(
            f"{file}, column {TIME}: {problem}. A case has a row for each hour. {_MEND}"
        )
    for row, column in np.argwhere(np.isinf(table.to_numpy()))[:1]:
        raise CaseError(
            f"{file}, column {table.columns[column]}, the hour from {table.index[row]:{_HOUR}}: "
            f"{table.iat[row, column]} is not a reading. Give a number, or leave the cell empty."
        )
    return table


def _not_hourly(times: pd.DatetimeIndex) -> str | None:
    past_hour = times - times.floor("h")
    if len(between := times[past_hour != past_hour.min()]):
        return f"{between[0]} is not the start of an hour"
    # Daylight saving repeats one hour a year, in the night.
    repeats = times[times.duplicated()]
    if len(wrong := repeats[repeats.year.duplicated() | ~repeats.hour.isin(_CLOCKS_GO_BACK)]):
        return f"the hour from {wrong[0]:{_HOUR}} is there more than once"
    apart = times.unique().to_series().diff().min() / pd.Timedelta(hours=1) if len(times) > 1 else 1
    return f"its rows are {apart:g} hours apart" if apart > 1 else None


def period_of(times: pd.DatetimeIndex, periods: pd.DataFrame) -> np.ndarray:
    """The row of `periods` that each hour falls in, or NO_PERIOD."""
    found = np.full(len(times), NO_PERIOD)
    places = {"months": times.month - 1, "days": times.day_of_week, "hours": times.hour}
    for place, row in enumerate(periods.to_dict("records")):
        covered = np.ones(len(times), bool)
        for column, cycle in CYCLES.items():
            try:
                covered &= np.isin(places[column], positions(row[column], cycle))
            except ValueError:
                raise CaseError(
                    f"periods.csv, the row for '{row['period']}', column {column}: "
                    f"'{row[column]}' is not a list of {column}. Write it like mon-fri or 24,1-7."
                ) from None
        if (both := covered & (found != NO_PERIOD)).any():
            first = both.argmax()
            raise CaseError(
                f"periods.csv: '{periods.period.iloc[found[first]]}' and '{row['period']}' both "
                f"hold the hour from {times[first]:%H:%M on %A %d %B %Y}. Fill in months, days "
                "and hours so that no hour is in two periods; a blank means all."
            )
        found[covered] = place
    return found


def with_turns(hours: pd.DataFrame) -> pd.DataFrame:
    """An hour that daylight saving repeats is told from its twin by a second index, its turn."""
    return hours.set_index(hours.groupby(level=0).cumcount(), append=True)
