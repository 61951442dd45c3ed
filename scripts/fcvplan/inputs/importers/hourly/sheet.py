"""An hourly file's titles and cells, and what a user can say of it that it does not show."""

import datetime
import warnings
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pandas as pd

from fcvplan.errors import CaseError, ConfigError
from fcvplan.inputs.sheets.cells import is_blank
from fcvplan.inputs.sheets.faults import Faults, Place, tidy
from fcvplan.inputs.sheets.formats import is_workbook, raw_csv, raw_sheet
from fcvplan.inputs.sheets.raw import TITLE_ROWS, RawSheet, Row, UnreadableFile
from fcvplan.inputs.sheets.source import sheet_for
from fcvplan.inputs.sheets.spec import Column, TableSpec

MAX_ROWS = 2_000_000
_TIMES = (datetime.date, datetime.time, datetime.timedelta)


@dataclass(frozen=True)
class FileOptions:
    """None leaves a matter to the file, which is refused if it does not settle it."""

    timezone: str | None = None
    dates: str | None = None  # day-first or month-first
    stamps: str | None = None  # start or end
    decimal: str | None = None  # point or comma
    repeats: str | None = None  # mean or leave-out

    def __post_init__(self) -> None:
        try:
            if self.timezone is not None:
                ZoneInfo(self.timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ConfigError(
                f"The time zone '{self.timezone}' is not known. "
                "Give a name such as America/Toronto, Europe/Berlin or UTC."
            ) from None


def option(name: str, value: str = "") -> str:
    """An option as the command and a config spell it."""
    return f"{f'--{name} {value}'.strip()} (hourly.{name.replace('-', '_')} in a config)"


@dataclass(frozen=True, eq=False)
class Sheet:
    origin: str
    titles: list[str]
    cells: pd.DataFrame  # by row number, and by the position of the title
    delimiter: str | None = None  # of a text file

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        title = None if column is None else self.titles[column] or str(column + 1)
        return Place(self.origin, row, title)

    def refuse(self, wrong: pd.Series, column: int, problem: str) -> None:
        """Raise for the first marked row, if there is one."""
        if wrong.any():
            row = wrong.idxmax()
            more = f" {wrong.sum() - 1:,} more rows are like it." if wrong.sum() > 1 else ""
            cell = self.cells.at[row, column]
            shown = getattr(cell, "reason", f"'{str(cell)[:60]}' {problem}")
            raise CaseError(f"{self.place(row, column)}: {shown}{more}")


def read_sheet(
    path: Path, kind: str, likely: Iterable[str], is_series: Callable[[str], bool], faults: Faults
) -> Sheet:
    """The `likely` titles show the delimiter. The header is the row that names most series."""
    columns = tuple(map(Column, ["", *likely]))  # the times may have no title
    spec = TableSpec(kind, columns, max_rows=MAX_ROWS)
    try:
        if path.suffix.lower() in (".parquet", ".pq"):
            return _parquet(path)
        raw = _workbook(path, spec) if is_workbook(path) else raw_csv(path, spec, str(path), faults)
        return _under_header(raw, is_series)
    except UnreadableFile as error:
        raise CaseError(f"{Place(str(path), error.row)}: {error}") from None
    except OSError as error:
        why = error.strerror or error
        raise CaseError(f"{path} cannot be opened ({why}). Check its path.") from None


def _parquet(path: Path) -> Sheet:
    try:
        with path.open("rb") as file:
            frame = pd.read_parquet(file)
    except ValueError:
        raise UnreadableFile("it cannot be read as Parquet. Write it again.") from None
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    titles = [tidy(str(title)) for title in frame.columns]
    cells = frame.set_axis(range(1, len(frame) + 1)).set_axis(range(len(titles)), axis=1)
    return Sheet(str(path), titles, cells)


def _workbook(path: Path, spec: TableSpec) -> RawSheet:
    from openpyxl import load_workbook

    name = sheet_for(path, spec)
    raw = raw_sheet(path, name, spec, f"{path}, sheet {name}")
    # A case's tables hold no times, so their reader refuses those cells. Put them back.
    rows = dict(raw.rows)
    with (
        warnings.catch_warnings(action="ignore"),
        closing(load_workbook(path, read_only=True, data_only=True)) as book,
    ):
        sheet = book[name]
        sheet.reset_dimensions()
        for number, values in enumerate(sheet.values, start=1):
            for position, value in enumerate(values[: len(rows.get(number, []))]):
                if isinstance(value, _TIMES):
                    rows[number][position] = value
    return raw


def _under_header(raw: RawSheet, is_series: Callable[[str], bool]) -> Sheet:
    if not raw.rows:
        raise UnreadableFile("it is empty. Give a column of times, and one for each series.")
    tops = [[tidy(str(cell)) for cell in cells] for _, cells in raw.rows[:TITLE_ROWS]]
    # A title above the header may name a series too, but it stands alone in its row.
    scores = [sum(map(is_series, set(cells))) * (any(cells[1:]) + 0.1) for cells in tops]
    top = scores.index(max(scores))
    titles, heading = tops[top], raw.rows[top][1]
    if not any(map(is_series, titles)):
        return Sheet(raw.origin, titles, pd.DataFrame())
    width = max(position for position, title in enumerate(titles) if title) + 1
    body = [
        row
        for row in raw.rows[top + 1 :]
        if row[1] != heading and not str(row[1][0]).startswith("#")
    ]
    if raw.delimiter:
        _check_widths(body, width, raw.delimiter)
    cells = [(cells + [""] * width)[:width] for _, cells in body]
    frame = pd.DataFrame(cells, [number for number, _ in body], range(width), dtype=object)
    return Sheet(raw.origin, titles[:width], frame, raw.delimiter)


def _check_widths(body: list[Row], width: int, delimiter: str) -> None:
    """A cell too many or too few would put a reading under the wrong title."""
    for number, cells in body:
        if len(cells) < width:
            raise UnreadableFile(
                f"it has {len(cells)} of the header's {width} cells. "
                "Write the row out in full, with empty cells for gaps, or delete it.",
                number,
            )
        if not all(map(is_blank, cells[width:])):
            raise UnreadableFile(
                "it has more cells than the header has titles. Give each column a title, "
                f"and put a cell that holds {delimiter!r} in quotation marks.",
                number,
            )
