"""A table's cells before they have types: where its header is, and which rows hold its data."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from fcvplan.inputs.sheets.cells import is_blank, quoted, readings
from fcvplan.inputs.sheets.faults import Faults, Place, identifier, listing, nearest, tidy
from fcvplan.inputs.sheets.spec import Column, TableSpec

MAX_COLUMNS = 1_000
TITLE_ROWS = 100  # the header is looked for in this many rows, not counting empty ones


Row = tuple[int, list[object]]  # the row's number, and its cells; an empty cell is ""

WORKING_PREFIX = "basis_"  # marks an extra column as meant, so that it draws no warning

# What is left of 1,200 or 0,08 in a comma-separated file when it is not in quotation marks.
_SPLIT_NUMBER = re.compile(r"-?[1-9]\d{0,2},\d{3}(\.\d+)?|-?\d+,0\d+|-?0,\d+")
_ANY_SPLIT = re.compile(r"-?\d+,\d+(\.\d+)?%?")
_TOTALS = ("total", "totals", "grandtotal", "sum")
_MEND_SPLIT = "Write numbers with a decimal point and no thousands separator"


@dataclass(frozen=True)
class RawSheet:
    origin: str
    rows: list[Row]  # without the empty ones
    delimiter: str | None = None  # of a text file
    from_python: bool = False


class UnreadableFile(Exception):
    """A file that yields no raw sheet. The message says why, and what to do."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


def check_row_count(count: int, spec: TableSpec) -> None:
    if count > spec.max_rows:
        raise UnreadableFile(
            f"it has more than the limit of {spec.max_rows:,} rows. Merge or remove some."
        )


@dataclass(frozen=True)
class Header:
    index: int  # among the raw sheet's rows
    titles: list[str]
    positions: dict[str, int]  # of the declared columns that are there
    spec: TableSpec

    @cached_property
    def columns(self) -> dict[int, Column]:
        """The declared columns that are there, by position."""
        there = (column for column in self.spec.all_columns if column.name in self.positions)
        return {self.positions[column.name]: column for column in there}

    def holds_numbers(self, column: Column) -> bool:
        return column.name == "value" if self.spec.values else column.is_numeric


def header_score(cells: list[object], spec: TableSpec) -> int:
    found = {identifier(cell) for cell in cells[:MAX_COLUMNS] if isinstance(cell, str)}
    return sum(identifier(column.name) in found for column in spec.all_columns)


def find_header(raw: RawSheet, spec: TableSpec, faults: Faults) -> Header:
    candidates = raw.rows[: 1 if raw.from_python else TITLE_ROWS]
    scores = [header_score(cells, spec) for _, cells in candidates]
    if not any(scores):
        problem = "no row names its columns" if raw.rows else "it is empty"
        raise UnreadableFile(f"{problem}. Start it with a header of these columns: {spec.needed}.")
    index = scores.index(max(scores))
    number, cells = raw.rows[index]
    titles = ["" if is_blank(cell) else tidy(str(cell)) for cell in cells]
    if any(titles[MAX_COLUMNS:]):
        raise UnreadableFile(f"it has more than the limit of {MAX_COLUMNS:,} columns.", number)
    place = Place(raw.origin, None if raw.from_python else number)
    return Header(index, titles, _match(titles, spec, place, faults), spec)


def _match(titles: list[str], spec: TableSpec, place: Place, faults: Faults) -> dict[str, int]:
    declared = {identifier(column.name): column.name for column in spec.all_columns}
    positions: dict[str, int] = {}
    extras = []
    for position, title in enumerate(titles):
        name = declared.get(identifier(title))
        if name in positions:
            faults.add(place, f"there are two columns named {name}. Remove or rename one.")
        elif name:
            positions[name] = position
        elif title and not title.lower().startswith(WORKING_PREFIX):
            extras.append(title)
    missing = [column for column in spec.all_columns if column.name not in positions]
    for column in missing:
        slip = _slip(column, extras, missing)
        if slip and column.common_word:
            extras.remove(slip)
            faults.warn(
                place, f"'{slip}' is not read. If it is the column {column.name}, rename it so."
            )
        elif slip and column.kind != "text":
            extras.remove(slip)
            keep = ", or give it a clearly different name" if column.optional else ""
            faults.add(place, f"'{slip}' looks like the column {column.name}. Rename it so{keep}.")
        elif not column.optional:
            others = f" These are not known: {listing(extras)}." if extras else ""
            faults.add(place, f"the column {column.name} is missing. Add it.{others}")
    if extras:
        faults.warn(place, f"these columns are not read: {listing(extras)}.")
    return positions


def _slip(column: Column, extras: list[str], missing: list[Column]) -> str | None:
    """The unknown title, if any, that was meant as this column and not as another missing one."""
    wanted = identifier(column.name)
    for title in extras:
        typed = identifier(title)
        shortened = len(typed) >= 3 and (wanted.startswith(typed) or typed.startswith(wanted))
        abbreviated = len(typed) == 3 and re.match(".*".join(typed), wanted)  # such as lng
        if (
            shortened
            or abbreviated
            or nearest(typed, [identifier(c.name) for c in missing], 0.75) == wanted
        ):
            return title
    return None


def data_rows(raw: RawSheet, header: Header, faults: Faults) -> tuple[list[Row], bool]:
    """The rows that can be read, each as wide as the header, and whether that is all of them."""
    check_row_count(len(raw.rows) - header.index - 1, header.spec)
    before = len(faults)
    for number, cells in raw.rows[: header.index]:
        if _is_data(cells, header):
            faults.add(Place(raw.origin, number), "this row is above the header. Move it below.")
    heading = raw.rows[header.index][1]
    body = [row for row in raw.rows[header.index + 1 :] if not _is_aside(row[1], heading)]
    width = len(header.titles)
    named = max(position for position, title in enumerate(header.titles) if title) + 1
    uneven = any(len(cells) <= width for _, cells in body)
    rows: list[Row] = []
    noted, short = [], []
    for number, cells in body:
        beyond = [cell for cell in cells[named:] if not is_blank(cell)]
        long = len(cells) > width
        problem = _split_list(cells, header, raw.delimiter)
        problem = problem or _overflow(beyond, long, raw.delimiter)
        if not problem and raw.delimiter == ",":
            problem = _split_number(cells, header, uneven and long)
        if not problem and _is_words(cells[:named], header):
            problem = "it holds no numbers. Fill them in, or remove it if it is a note or units."
        if problem:
            faults.add(Place(raw.origin, number), problem, "shifted")
            continue
        if beyond:
            noted.append(number)
        if not all(map(is_blank, cells[:named])):
            rows.append((number, cells + [""] * (width - len(cells))))
            if raw.delimiter and (absent := _cut_off(len(cells), header)):
                short.append(Place(raw.origin, number, absent))
    if short:
        others = f" See also rows {listing((p.row for p in short[1:]), 6)}." if short[1:] else ""
        message = (
            "the row ends before this column, which is read as blank. Check that no cell before "
            f"it is missing, and write the row out in full.{others}"
        )
        faults.warn(short[0], message)
    if _ends_in_totals(body):
        message = "this looks like a row of totals, but it is read as data. If so, remove it."
        faults.warn(Place(raw.origin, body[-1][0]), message)
    if noted:
        faults.warn(Place(raw.origin, noted[0]), "cells under no column name are not read.")
    return rows, len(faults) == before


def _cut_off(length: int, header: Header) -> str | None:
    """A column that a short row lacks, where a blank has a meaning and so would be no fault."""
    lacking = (column for at, column in header.columns.items() if at >= length)
    return next((column.name for column in lacking if column.blank and column.is_numeric), None)


def _is_aside(cells: list[object], heading: list[object]) -> bool:
    """A comment, or the header again where two files were joined."""
    first = cells[0]
    comment = isinstance(first, str) and first.startswith("#") and all(map(is_blank, cells[1:]))
    return comment or cells == heading


def _is_data(cells: list[object], header: Header) -> bool:
    """Whether a row above the header is no title, as happens when a sheet is sorted."""
    spec = header.spec
    texts = {name: str(cells[at]) for name, at in header.positions.items() if at < len(cells)}
    if spec.values:
        return spec.value_named(texts.get("name", "")) is not None
    numeric = [c.name for c in spec.columns if c.is_numeric and not c.may_be_blank]
    filled = all(texts.get(c.name, "").strip() for c in spec.columns if not c.may_be_blank)
    # A title may well hold a year, so a year with no amount beside it is not yet data.
    amounts = (texts.get(c.name, "") for c in spec.columns if c.is_numeric and c.name != "year")
    return filled and any(map(readings, amounts)) and all(readings(texts[n]) for n in numeric)


def _is_words(cells: list[object], header: Header) -> bool:
    """Whether a row is a footnote or a row of units, which would be a fault in every cell."""
    numeric = {at: column for at, column in header.columns.items() if column.is_numeric}
    if len(numeric) < 2 or all(column.may_be_blank for column in numeric.values()):
        return False
    given = (cells[at] for at in numeric if at < len(cells))
    numberless = all(isinstance(cell, str) and not readings(cell) for cell in given)
    return numberless and not all(map(is_blank, cells))


def _ends_in_totals(rows: list[Row]) -> bool:
    labels = [identifier(str(cells[0])) for _, cells in rows]
    return len(labels) > 1 and labels[-1] in _TOTALS and labels[-1] not in labels[:-1]


def _overflow(beyond: list[object], too_long: bool, delimiter: str | None) -> str | None:
    if not beyond or delimiter is None:
        return None
    if not too_long and not (delimiter == "," and readings(str(beyond[0]))):
        return None  # a spreadsheet saved a remark beside the table
    mend = f"{_MEND_SPLIT}, and put" if delimiter == "," else "Put"
    return (
        f"it has more cells than the header: {quoted(beyond[0])} is left over. "
        f"{mend} text that holds {delimiter!r} in quotation marks."
    )


def _split_list(cells: list[object], header: Header, delimiter: str | None) -> str | None:
    """Find a list that the delimiter cut in two."""
    for position, column in header.columns.items():
        if not column.is_list or delimiter not in (",", ";"):
            continue
        left, right, *_ = (str(cell).strip() for cell in [*cells[position:], "", ""])
        joined, after = f"{left}{delimiter}{right}", header.columns.get(position + 1)
        if not (left and right and column.is_list(joined)):
            continue
        if len(cells) <= len(header.titles) and (after is None or (left + right).isdigit()):
            continue  # these may well be the user's own counts
        if not _belongs(right, after):
            return (
                f"'{joined}' looks like one list of {column.name}, cut in two by its "
                f"{delimiter!r}. Put the whole list in quotation marks."
            )
    return None


def _belongs(text: str, column: Column | None) -> bool:
    if column is None or column.kind == "text":
        return False
    if column.is_list:
        return column.is_list(text)
    return not column.is_numeric or bool(readings(text))


def _split_number(cells: list[object], header: Header, long: bool) -> str | None:
    """Find a number that a comma cut in two, where spare columns would hide the extra cell."""
    last = header.columns.get(len(header.titles) - 1)
    spilt = long and (last is None or last.may_be_blank) and cells[len(header.titles) - 1] != ""
    for position, (left, right) in enumerate(pairwise(cells)):
        column, after = header.columns.get(position), header.columns.get(position + 1)
        if column is None or not header.holds_numbers(column):
            continue
        into_note = after is not None and after.kind == "text"
        if not (spilt or into_note) or column.kind == "integer":
            continue
        joined = f"{left},{right}".strip()
        into_unit = after is not None and after.name == "unit" and right != "1"
        if (_ANY_SPLIT if spilt or into_unit else _SPLIT_NUMBER).fullmatch(joined):
            spare = ", and end the row with its last column" if spilt else ""
            return f"'{joined}' may be one number, cut in two by its comma. {_MEND_SPLIT}{spare}."
    return None
