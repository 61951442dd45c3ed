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

from fcvplan.errors import CaseError
from fcvplan.inputs.case.calendar import CYCLES, positions
from fcvplan.inputs.case.files import layers
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.storage import PathLike

KINDS = ("demand", "generation", "prices")
TIME = "time"
NO_PERIOD = -1


def series_folder(case_path: PathLike) -> Path:
    """Inside a case's folder, or beside its workbook."""
    path = Path(case_path)
    return path.with_name(f"{path.stem}-hourly") if path.is_file() else path / "hourly"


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


def check_has_series(steps_per_year: int, series: Mapping[str, object]) -> None:
    if steps_per_year and not series:
        raise CaseError(
            f"The parameter steps_per_year is {steps_per_year}, and the case has no hourly series. "
            "Add them with `fcvplan import-hourly`, or set it to 0."
        )


def read_series(files: Mapping[str, PathLike]) -> dict[str, pd.DataFrame]:
    series = {}
    for kind, file in files.items():
        mend = "Make it again with `fcvplan import-hourly`."
        try:
            table = pd.read_parquet(file).set_index(TIME).astype(float)
        except (ValueError, KeyError, TypeError):
            raise CaseError(f"{file} does not hold hourly series. {mend}") from None
        if not isinstance(table.index, pd.DatetimeIndex) or table.index.hasnans:
            raise CaseError(f"{file}, column {TIME}: it does not hold times. {mend}")
        series[kind] = table
    return series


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
