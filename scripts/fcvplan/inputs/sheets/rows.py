"""Pick out a raw sheet's rows of data, and catch those whose cells sit in the wrong columns."""

import re
from itertools import pairwise

from fcvplan.inputs.sheets.cells import quoted
from fcvplan.inputs.sheets.faults import Faults, Place
from fcvplan.inputs.sheets.header import Header
from fcvplan.inputs.sheets.names import listing
from fcvplan.inputs.sheets.numbers import readings
from fcvplan.inputs.sheets.raw import RawSheet, Row, is_blank
from fcvplan.inputs.sheets.spec import Column, TableSpec

# What is left of 1,200 or 0,08 in a comma-separated file when it is not in quotation marks.
_SPLIT_NUMBER = re.compile(r"-?[1-9]\d{0,2},\d{3}(\.\d+)?|-?\d+,0\d+|-?0,\d+")
_ANY_SPLIT = re.compile(r"-?\d+,\d+(\.\d+)?%?")
_MEND_SPLIT = "Write numbers with a decimal point and no thousands separator"


def data_rows(
    raw: RawSheet, header: Header, spec: TableSpec, faults: Faults
) -> tuple[list[Row], bool]:
    """The rows that can be read, each as wide as the header, and whether that is all of them."""
    before = len(faults)
    for number, cells in raw.rows[: header.index]:
        if _is_data(cells, header, spec):
            faults.add(Place(raw.origin, number), "this row is above the header. Move it below.")
    heading = raw.rows[header.index][1]
    body = [row for row in raw.rows[header.index + 1 :] if not _is_aside(row[1], heading)]
    width = len(header.titles)
    named = max(position for position, title in enumerate(header.titles) if title) + 1
    uneven = any(len(cells) <= width for _, cells in body)
    read = {header.positions[c.name]: c for c in spec.all_columns if c.name in header.positions}
    lists = [(at, column, read.get(at + 1)) for at, column in read.items() if column.is_list]
    rows: list[Row] = []
    noted, short = [], []
    for number, cells in body:
        beyond = [cell for cell in cells[named:] if not is_blank(cell)]
        problem = _split_list(cells, lists, raw.delimiter, len(cells) > width)
        problem = problem or _overflow(beyond, len(cells) > width, raw.delimiter)
        if not problem and raw.delimiter == ",":
            problem = _split_number(cells, header, spec, uneven and len(cells) > width)
        if not problem and _is_words(cells[:named], header, spec):
            problem = "it holds no numbers. Fill them in, or remove it if it is a note or units."
        if problem:
            faults.add(Place(raw.origin, number), problem, "shifted")
            continue
        if beyond:
            noted.append(number)
        if not all(map(is_blank, cells[:named])):
            rows.append((number, cells + [""] * (width - len(cells))))
            if raw.delimiter and (absent := _cut_off(len(cells), header, spec)):
                short.append(Place(raw.origin, number, absent))
    if short:
        others = f" See also rows {listing((p.row for p in short[1:]), 6)}." if short[1:] else ""
        message = (
            "the row ends before this column, which is read as blank. Check that no cell before "
            f"it is missing, and write the row out in full.{others}"
        )
        faults.warn(short[0], message)
    if noted:
        faults.warn(Place(raw.origin, noted[0]), "cells under no column name are not read.")
    return rows, len(faults) == before


def _cut_off(length: int, header: Header, spec: TableSpec) -> str | None:
    """A column that a short row lacks, where a blank has a meaning and so would be no fault."""
    meant = (c.name for c in spec.columns if c.blank and c.is_numeric)
    return next((name for name in meant if header.positions.get(name, -1) >= length), None)


def _is_aside(cells: list[object], heading: list[object]) -> bool:
    """A comment, or the header again where two files were joined."""
    first = cells[0]
    comment = isinstance(first, str) and first.startswith("#") and all(map(is_blank, cells[1:]))
    return comment or cells == heading


def _is_data(cells: list[object], header: Header, spec: TableSpec) -> bool:
    """Whether a row above the header is no title, as happens when a sheet is sorted."""
    texts = {name: str(cells[at]) for name, at in header.positions.items() if at < len(cells)}
    if spec.values:
        return spec.value_named(texts.get("name", "")) is not None
    numeric = [c.name for c in spec.columns if c.is_numeric and not c.may_be_blank]
    filled = all(texts.get(c.name, "").strip() for c in spec.columns if not c.may_be_blank)
    # A title may well hold a year, so a year with no amount beside it is not yet data.
    amounts = (texts.get(c.name, "") for c in spec.columns if c.is_numeric and c.name != "year")
    return filled and any(map(readings, amounts)) and all(readings(texts[n]) for n in numeric)


def _is_words(cells: list[object], header: Header, spec: TableSpec) -> bool:
    """Whether a row is a footnote or a row of units, which would be a fault in every cell."""
    numeric = [
        header.positions.get(c.name) for c in spec.columns if c.is_numeric and not c.may_be_blank
    ]
    given = (cells[at] for at in numeric if at is not None and at < len(cells))
    numberless = all(isinstance(cell, str) and not readings(cell) for cell in given)
    return len(numeric) > 1 and None not in numeric and numberless and not all(map(is_blank, cells))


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


def _split_list(
    cells: list[object],
    lists: list[tuple[int, Column, Column | None]],
    delimiter: str | None,
    long: bool,
) -> str | None:
    """Find a list that the delimiter cut in two. `lists` has each one's place and next column."""
    for position, column, after in lists if delimiter in (",", ";") else []:
        left, right, *_ = (str(cell).strip() for cell in [*cells[position:], "", ""])
        joined = f"{left}{delimiter}{right}"
        if not (left and right and column.is_list and column.is_list(joined)):
            continue
        if not long and (after is None or (left + right).isdigit()):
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


def _split_number(cells: list[object], header: Header, spec: TableSpec, long: bool) -> str | None:
    """Find a number that a comma cut in two, where spare columns would hide the extra cell."""
    read = {header.positions.get(c.name): c for c in spec.all_columns}
    last = read.get(len(header.titles) - 1)
    spilt = long and (last is None or last.may_be_blank) and cells[len(header.titles) - 1] != ""
    for position, (left, right) in enumerate(pairwise(cells)):
        column, after = read.get(position), read.get(position + 1)
        if column is None or not (column.is_numeric or (spec.values and column.name == "value")):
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
