"""The comments, titles and cells of hourly files. Files with one header make one sheet."""

import datetime
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.hourly.options import needs
from fcvplan.inputs.sheets.cells import is_blank
from fcvplan.inputs.sheets.faults import Faults, Place, fold, tidy
from fcvplan.inputs.sheets.formats import TooLarge, is_workbook, raw_csv, raw_sheet
from fcvplan.inputs.sheets.raw import TITLE_ROWS, RawSheet, UnreadableFile
from fcvplan.inputs.sheets.source import sheet_for
from fcvplan.inputs.sheets.spec import Column, TableSpec

MAX_ROWS = 2_000_000
_NEXT_FILE = 10**10  # is added to the row numbers of each further file
_TIMES = (datetime.date, datetime.time, datetime.timedelta)
_DATE = re.compile(r"(\w{3,9},? )?\d{1,4}[-/., ]+\w{1,9}[-/., ]+\d{2,4}|(19|20)\d\d[01]\d[0-3]\d")


@dataclass(frozen=True, eq=False)
class Sheet:
    origins: list[str]
    titles: list[str]
    cells: pd.DataFrame  # by row number, and by the position of the title
    delimiter: str | None = None  # of a text file, where None marks a cell that a row lacks
    comments: tuple[str, ...] = ()

    @property
    def origin(self) -> str:
        return and_more(self.origins)

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        title = None if column is None else self.titles[column] or str(column + 1)
        if row is None:
            return Place(self.origin, None, title)
        return Place(self.origins[row // _NEXT_FILE], row % _NEXT_FILE, title)

    def position(self, title: str | None) -> int | None:
        return next(
            (n for n, own in enumerate(self.titles) if title and fold(own) == fold(title)), None
        )

    def rows(self, chosen: pd.Series) -> "Sheet":
        return replace(self, cells=self.cells[chosen])

    def said_of(self, column: int, in_general: str) -> list[str]:
        """The parts of comments that name a column, or else those that match and name no other."""
        parts = [part for line in self.comments for part in re.split(r"[,;{}]", line)]
        about = {
            n: [p for p in parts if re.search(rf"(?<!\w){re.escape(title)}(\W*:| in )", p, re.I)]
            for n, title in enumerate(self.titles)
            if title
        }
        taken = {part for own in about.values() for part in own}
        general = [p for p in parts if p not in taken and re.search(in_general, p, re.I)]
        return about.get(column) or general

    def refuse(self, wrong: pd.Series, column: int, problem: str, *option: str) -> None:
        """Raise for the first marked row, if any. An option's name and value may mend it."""
        if wrong.any():
            row = wrong.idxmax()
            more = f" {wrong.sum() - 1:,} more rows are like it." if wrong.sum() > 1 else ""
            cell = self.cells.at[row, column]
            shown = getattr(cell, "reason", f"'{str(cell or '')[:60]}' {problem}")
            message = f"{self.place(row, column)}: {shown}{more}"
            raise needs(message, *option) if option else CaseError(message)


def and_more(names: Sequence[str]) -> str:
    return names[0] + (f" and {len(names) - 1:,} more" if names[1:] else "")


def read_sheets(
    paths: Sequence[Path],
    kind: str,
    likely: Iterable[str],
    is_wanted: Callable[[str], bool],
    faults: Faults,
) -> list[Sheet]:
    """The `likely` titles show the delimiter, and the wanted ones show the header."""
    columns = tuple(map(Column, ["", *likely]))  # the times may have no title
    spec = TableSpec(kind, columns, max_rows=MAX_ROWS)
    alike: dict[object, list[Sheet]] = {}
    for path in paths:
        sheet = _read(path, spec, is_wanted, faults)
        # Comments may state a unit or a zone. They also hold dates, which are no matter.
        words = re.sub(r"(?<![+\-\d])\d+|\d+-\d+-\d+", "", " ".join(sheet.comments))
        alike.setdefault((*sheet.titles, sheet.delimiter, words), []).append(sheet)
    return [
        replace(
            sheets[0],
            origins=[sheet.origin for sheet in sheets],
            cells=pd.concat(
                s.cells.set_axis(s.cells.index + n * _NEXT_FILE) for n, s in enumerate(sheets)
            ),
        )
        for sheets in alike.values()
    ]


def _read(path: Path, spec: TableSpec, is_wanted: Callable[[str], bool], faults: Faults) -> Sheet:
    try:
        if path.suffix.lower() in (".parquet", ".pq"):
            return _parquet(path)
        raw = _workbook(path, spec) if is_workbook(path) else raw_csv(path, spec, str(path), faults)
        return _under_header(raw, is_wanted)
    except TooLarge as error:
        mend = "Save it as Parquet, which has no limit, or split it into several files."
        raise CaseError(f"{path}: {error.problem} {mend}") from None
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
    return Sheet([str(path)], titles, cells)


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


def _under_header(raw: RawSheet, is_wanted: Callable[[str], bool]) -> Sheet:
    if not raw.rows:
        raise UnreadableFile("it is empty. Give a column of times, and one for each series.")
    tops = [[tidy(str(cell)) for cell in cells] for _, cells in raw.rows[:TITLE_ROWS]]
    top = max(range(len(tops)), key=lambda n: _likeness_to_header(tops[n], is_wanted))
    width = max(position for position, title in enumerate(tops[top]) if title) + 1
    titles, heading = tops[top][:width], raw.rows[top][1]
    comments = [",".join(filter(None, cells)) for cells in tops[:top]]
    body = [row for row in raw.rows[top + 1 :] if row[1] != heading]
    comments += [",".join(map(str, cells)) for _, cells in body if str(cells[0]).startswith("#")]
    body = [row for row in body if not str(row[1][0]).startswith("#")]
    if body and not any(re.search(r"\d", str(cell)) for cell in body[0][1]):  # a row of units
        units = zip(titles, body.pop(0)[1], strict=False)
        comments += [f"{title} in {unit}" for title, unit in units if unit]
    while body and _is_footnote(body[-1][1]):
        comments.append(",".join(map(str, body.pop()[1])))
    for number, cells in body if raw.delimiter else []:
        if not all(map(is_blank, cells[width:])):  # a reading may be under the wrong title
            raise UnreadableFile(
                "it has more cells than the header has titles. Give each column a title, "
                f"and put a cell that holds {raw.delimiter!r} in quotation marks.",
                number,
            )
    padding = [None if raw.delimiter else ""] * width
    table = [(cells + padding)[:width] for _, cells in body]
    frame = pd.DataFrame(table, [number for number, _ in body], range(width), dtype=object)
    return Sheet([raw.origin], titles, frame, raw.delimiter, tuple(comments))


def _likeness_to_header(cells: list[str], is_wanted: Callable[[str], bool]) -> tuple[int, ...]:
    """A title above the header may name a series too, but it stands alone in its row."""
    is_data = any(_DATE.match(cell) for cell in cells)
    wanted = sum(map(is_wanted, set(cells))) * any(cells[1:])
    return not is_data, wanted, not cells[0].startswith("#"), sum(map(bool, cells))


def _is_footnote(cells: list[object]) -> bool:
    """A sentence, with no time in it and no reading beside it."""
    text, readings = str(cells[0]), [str(cell).strip() for cell in cells[1:]]
    wordy = len(re.findall(r"[^\W\d]{2,}", text)) > 3 and not re.search(r"\d:\d\d", text)
    return wordy and not any(cell[:1].isdigit() for cell in readings)
