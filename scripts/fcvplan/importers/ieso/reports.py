"""Read the Hourly Zonal Demand and yearly HOEP reports as the IESO publishes them."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.storage import PathLike

DEMAND = "Hourly Zonal Demand Report"
PRICES = "Yearly HOEP OR Predispatch Report"
TOTAL = "Ontario Demand"
PRICE = "HOEP"
HOEP_LAST_YEAR = 2025
HOEP_ENDED = (
    f"The HOEP ended on 30 April {HOEP_LAST_YEAR}. Its successor, the Ontario Zonal Price, is not "
    "read: put later prices in prices.csv yourself, or carry the last year forward."
)

NOT_ZONES = ("", "Date", "Hour", "Zone Total", "Zones Total", "Diff")
DATE_FORMATS = ("%Y-%m-%d", "%Y/%m/%d", "%d-%b-%y")  # none can swap day and month
NUMBER = re.compile(r"-?(\d+|\d{1,3}(,\d{3})+)(\.\d*)?|-?\.\d+")


@dataclass(frozen=True, eq=False)
class Report:
    file: Path
    kind: str
    readings: pd.DataFrame  # by the start of each hour; NaN where a cell holds no number


def read_reports(paths: Iterable[PathLike]) -> tuple[list[Report], list[Path]]:
    """The reports in these files and folders, and the folders' other CSV files."""
    named: dict[Path, bool] = {}
    for path in map(Path, paths):
        if path.is_dir():
            for file in sorted(path.glob("[!.]*.[cC][sS][vV]")):
                named.setdefault(file.resolve(), False)
        elif path.is_file():
            named[path.resolve()] = True
        else:
            raise CaseError(f"{path} does not exist. Give IESO reports, or a folder of them.")
    wanted = f"Give the IESO's {DEMAND} or {PRICES}, as the CSV file that it publishes."
    wanted += f" {HOEP_ENDED}"
    reports, others = [], []
    for file, by_name in named.items():
        if report := _read_report(file):
            reports.append(report)
        elif by_name or file.name.startswith(("PUB_DemandZonal", "PUB_PriceHOEP")):
            raise CaseError(f"{file} has no header with Date, Hour and zones or HOEP. {wanted}")
        else:
            others.append(file)
    if not reports:
        raise CaseError(f"No report was found. {wanted}")
    return reports, others


def _read_report(file: Path) -> Report | None:
    with file.open(encoding="utf-8-sig", errors="replace", newline="") as stream:
        try:
            rows = [[cell.strip() for cell in row] for row in csv.reader(stream)]
        except csv.Error:
            return None
    top = next((n for n, row in enumerate(rows[:20]) if row[:2] == ["Date", "Hour"]), None)
    if top is None:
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
    places = [header.index(name) for name in names]
    # A download that broke off may end in the middle of a number, so a short row is not trusted.
    shortest = min(len(header), max(places) + 2)
    days: dict[str, datetime] = {}
    starts, values = [], []
    for number, row in enumerate(rows[top + 1 :], top + 2):
        if not any(row) or row == header or row[0].startswith("\\"):
            continue
        if row[0] not in days:
            days[row[0]] = _day(row[0], f"{file}, row {number}")
        starts.append(days[row[0]].replace(hour=_hour(row[1:2], f"{file}, row {number}") - 1))
        whole = len(row) >= shortest and not any(row[len(header) :])
        values.append([_number(row[place] if whole else "") for place in places])
    if not starts:
        ended = f" {HOEP_ENDED}" if kind == PRICES else ""
        raise CaseError(
            f"{file} has a header and no hours. Download it again, or leave it out.{ended}"
        )
    return Report(file, kind, pd.DataFrame(values, pd.DatetimeIndex(starts), names))


def _day(text: str, place: str) -> datetime:
    for form in DATE_FORMATS:
        try:
            return datetime.strptime(text, form)
        except ValueError:
            continue
    raise CaseError(
        f"{place}, column Date: '{text}' is not a date like 2008-01-31. "
        "Use the file as published; a spreadsheet may have rewritten it."
    )


def _hour(cells: list[str], place: str) -> int:
    text = "".join(cells)
    if not re.fullmatch(r"[0-9]{1,2}", text) or not 1 <= int(text) <= 24:
        raise CaseError(f"{place}, column Hour: '{text}' is not from 1 to 24. Mend or delete it.")
    return int(text)


def _number(text: str) -> float:
    return float(text.replace(",", "")) if NUMBER.fullmatch(text) else float("nan")
