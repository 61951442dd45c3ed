"""A table's cells before they mean anything, wherever they came from."""

from dataclasses import dataclass

import pandas as pd

from fcvplan.inputs.sheets.spec import TableSpec

MAX_FILE_BYTES = 50_000_000
MAX_COLUMNS = 1_000
TITLE_ROWS = 100  # the header is looked for in this many rows, not counting empty ones


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, such as a spreadsheet error, and what to do about it."""

    reason: str


Row = tuple[int, list[object]]  # the row's number, and its cells; an empty cell is ""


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


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def check_file_size(size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise UnreadableFile(
            f"it holds {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB. "
            "Keep only the case's tables in it."
        )


def check_row_count(count: int, spec: TableSpec) -> None:
    if count > spec.max_rows:
        raise UnreadableFile(
            f"it has more than the limit of {spec.max_rows:,} rows. Merge or remove some."
        )


def raw_frame(frame: pd.DataFrame, origin: str) -> RawSheet:
    """The cells of a DataFrame, with rows numbered by position from 0."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows: list[Row] = [(n, row) for n, row in enumerate(cells) if not all(map(is_blank, row))]
    return RawSheet(origin, [(-1, list(frame.columns)), *rows], from_python=True)
