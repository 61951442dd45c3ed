"""Read the Hourly Zonal Demand and yearly HOEP reports as the IESO publishes them."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.declaration import YEARS

DEMAND = "Hourly Zonal Demand Report"
PRICES = "Yearly HOEP OR Predispatch Report"
ZONAL = "Day-Ahead Hourly Ontario Zonal Price Report"
GENERATORS = "Generator Output and Capability Report"
INTERTIES = "Intertie Schedule and Flow Report"
TOTAL = "Ontario Demand"
PRICE = "HOEP"
HOEP_LAST_YEAR = 2025
HOEP_ENDED = (
    f"The HOEP ended on 30 April {HOEP_LAST_YEAR}. For later hours, add the daily reports of its "
    "successor, the Ontario Zonal Price, or carry the last year forward."
)

NOT_ZONES = ("", "Date", "Hour", "Zone Total", "Zones Total", "Diff")
DATE_FORMATS = ("%Y-%m-%d", "%Y/%m/%d", "%d-%b-%y")  # none can swap day and month
NUMBER = re.compile(r"-?(\d+|\d{1,3}(,\d{3})+)(\.\d*)?|-?\.\d+")


@dataclass(frozen=True, eq=False)
class Report:
    file: Path
    kind: str
    readings: pd.DataFrame  # by the start of each hour; NaN where a cell holds no number


def header_row(rows: list[list[str]]) -> int | None:
    return next((n for n, row in enumerate(rows[:20]) if row[:2] == ["Date", "Hour"]), None)


def read_yearly(file: Path, rows: list[list[str]]) -> Report | None:
    """A report of demand or of the HOEP, if it is one."""
    if (top := header_row(rows)) is None:
        return None
    header = rows[top]
    if PRICE in header:
        kind, names = PRICES, [PRICE]
    elif TOTAL in header and "Diff" in header:
        kind, names = DEMAND, [name for name in header if name not in NOT_ZONES]
    else:
        return None
    if len(set(names)) < len(names):
        raise CaseError(f"{file}, row {top + 1}: a column is named twice. Download it again.")
    return Report(file, kind, hourly_columns(file, rows, top, {header.index(n): n for n in names}))


def hourly_columns(
    file: Path, rows: list[list[str]], top: int, names: dict[int, str]
) -> pd.DataFrame:
    """The columns at these places, under the header in row `top`."""
    header = rows[top]
    # A download that broke off may end in the middle of a number, so a short row is not trusted.
    shortest = min(len(header), max(names, default=0) + 2)
    starts, values = [], []
    for count, row in enumerate(rows[top + 1 :], top + 2):
        if not any(row) or row == header or row[0].startswith("\\"):
            continue
        starts.append(hour_start(row[0], "".join(row[1:2]), f"{file}, row {count}"))
        whole = len(row) >= shortest and not any(row[len(header) :])
        values.append([number(row[place] if whole else "") for place in names])
    if not starts:
        ended = f" {HOEP_ENDED}" if PRICE in header else ""
        raise CaseError(
            f"{file} has a header and no hours. Download it again, or leave it out.{ended}"
        )
    return pd.DataFrame(values, pd.DatetimeIndex(starts), list(names.values()))


def hour_start(day: str, hour: str, place: str) -> datetime:
    """The IESO numbers an hour by its end, in Eastern Standard Time all year."""
    if (date := _date(day)) is None or date.year not in YEARS:
        raise CaseError(
            f"{place}, column Date: '{day}' is not a date like 2008-01-31. "
            "Use the file as published; a spreadsheet may have rewritten it."
        )
    if not re.fullmatch(r"[0-9]{1,2}", hour) or not 1 <= int(hour) <= 24:
        raise CaseError(f"{place}, column Hour: '{hour}' is not from 1 to 24. Mend or delete it.")
    return date.replace(hour=int(hour) - 1)


@lru_cache(maxsize=64)
def _date(text: str) -> datetime | None:
    for form in DATE_FORMATS:
        try:
            return datetime.strptime(text, form)
        except ValueError:
            continue
    return None


def number(text: str) -> float:
    return float(text.replace(",", "")) if NUMBER.fullmatch(text) else float("nan")
