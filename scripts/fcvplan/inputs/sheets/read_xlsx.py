"""Turn a workbook's sheet into a raw sheet."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from fcvplan.inputs.sheets.raw import (
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    TITLE_ROWS,
    RawSheet,
    Row,
    Unreadable,
    UnreadableFile,
    check_file_size,
    check_row_count,
    is_blank,
)
from fcvplan.inputs.sheets.spec import TableSpec

MAX_UNPACKED_BYTES = 4 * MAX_FILE_BYTES


class Padded(int):
    """A whole number that its cell shows with leading zeros: as a name, it is `01`, not `1`."""

    width = 0

    def __str__(self) -> str:
        return f"{int(self):0{self.width}d}"


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm")


def sheet_names(path: Path) -> list[str]:
    with _opened(path, values=True) as book:
        return [sheet.title for sheet in book.worksheets]


def raw_sheet(path: Path, sheet: str, spec: TableSpec, origin: str) -> RawSheet:
    rows: list[Row] = []
    # openpyxl shows either a formula or its saved value, and telling a blank needs both.
    with _opened(path, values=True) as saved, _opened(path, values=False) as typed:
        stale = _awaits_calculation(path)
        pairs = zip(_rows(saved[sheet]), _rows(typed[sheet]), strict=True)
        for number, (values, formulas) in enumerate(pairs, start=1):
            cells = [_cell(*pair, stale) for pair in zip(values, formulas, strict=True)]
            if not all(map(is_blank, cells)):
                rows.append((number, cells))
                check_row_count(len(rows) - TITLE_ROWS, spec)
    return RawSheet(origin, rows)


@contextmanager
def _opened(path: Path, values: bool) -> Iterator[Any]:
    from openpyxl import load_workbook

    check_file_size(path.stat().st_size)
    try:
        with zipfile.ZipFile(path) as archive:
            check_file_size(sum(part.file_size for part in archive.infolist()), MAX_UNPACKED_BYTES)
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            book = load_workbook(file, read_only=True, data_only=values, keep_links=False)
            with closing(book):
                yield book
    except (UnreadableFile, PermissionError):
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl in many ways
        raise UnreadableFile(
            f"it cannot be read as a workbook ({error}). Save it again as .xlsx, with no password."
        ) from None


def _awaits_calculation(path: Path) -> bool:
    """Programs that write formulas without working them out save 0 and set this flag."""
    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if name.endswith("/workbook.xml")]
        return any(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name)) for name in parts)


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs record a wrong extent
    return (row[:MAX_COLUMNS] for row in sheet.iter_rows())


def _cell(saved: Any, typed: Any, stale: bool) -> object:
    value = saved.value
    unsaved = value is None and saved.data_type != "str"  # "str" is a formula that gave ""
    if typed.data_type == "f" and (unsaved or (stale and value == 0)):
        return Unreadable(
            "its formula has no saved value. Open the workbook in a spreadsheet and save it, "
            "or format the cell as text if it is a name."
        )
    if value is None:
        return ""
    if saved.data_type == "e":
        return Unreadable(f"it holds the error {value}. Mend its formula.")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unreadable(
            f"the spreadsheet holds a date or time here ({value}). "
            "Format the cell as a number or as text, and type it again."
        )
    if type(value) is int and re.fullmatch("00+", saved.number_format or ""):
        value = Padded(value)
        value.width = len(saved.number_format)
    return value
