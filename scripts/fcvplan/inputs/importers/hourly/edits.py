"""Put rows into a table as its owner keeps it, with its titles, notes and other columns."""

import csv
import io
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.schema import SPECS
from fcvplan.inputs.importers.hourly.rows import Rows, stale_rows
from fcvplan.inputs.sheets.cells import Unreadable, style_of
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.raw import RawSheet, find_header
from fcvplan.inputs.sheets.source import Source, raw_source
from fcvplan.inputs.sheets.spec import TableSpec
from fcvplan.storage import protected

Cells = dict[tuple[int, int], Any]  # by row number, and position from 0

# What openpyxl would drop from a workbook that it saves.
_FRAGILE_PARTS = re.compile(r"xl/(charts|media|pivot|vbaProject|externalLinks|drawings/drawing)")


@dataclass(frozen=True, eq=False)
class Edit:
    raw: RawSheet
    cells: Cells  # those that change
    replaced: list[int]  # the numbers of the rows that lose their values
    decimal: str

    def text(self) -> str:
        """The whole table, as a CSV file."""
        grid = {(n, at): cell for n, cells in self.raw.rows for at, cell in enumerate(cells)}
        # A CSV file's own cells are already as they must be written.
        written = {
            place: cell if self.raw.delimiter else self._as_text(cell)
            for place, cell in grid.items()
        } | {place: self._as_text(cell) for place, cell in self.cells.items()}
        height, width = (max(place[axis] for place in written) for axis in (0, 1))
        stream = io.StringIO()
        csv.writer(stream, delimiter=self.raw.delimiter or ",", lineterminator="\n").writerows(
            [written.get((n, at), "") for at in range(width + 1)] for n in range(1, height + 1)
        )
        return stream.getvalue()

    def _as_text(self, cell: object) -> str:
        if isinstance(cell, Unreadable) or pd.isna(cell):
            return ""
        if isinstance(cell, float):
            text = np.format_float_positional(cell, trim="-")
            # With three decimals it could be taken for thousands.
            return (text + "0" * (text[-4:-3] == ".")).replace(".", self.decimal)
        return str(protected(cell))


def edit_of(rows: Rows) -> Edit:
    """A row replaces the one with its key, or else goes at the end."""
    spec, old = SPECS[rows.kind], rows.target.tables[rows.kind]
    raw = _raw(rows.target.sources.get(rows.kind), spec)
    header = find_header(raw, spec, Faults())
    positions, cells = dict(header.positions), Cells()
    width = max(len(row) for _, row in raw.rows)
    for column in spec.all_columns:
        used = any(pd.notna(row[column.name]) and row[column.name] != "" for row in rows.made)
        if used and column.name not in positions:
            positions[column.name], width = width, width + 1
            for number, row in raw.rows:
                if row == raw.rows[header.index][1]:
                    cells[number, positions[column.name]] = column.name
    numbers = dict(zip(old[list(spec.key)].itertuples(index=False), old.index, strict=True))
    stale = stale_rows(rows)
    cells |= {(number, at): "" for number in stale for at in range(width)}
    replaced, end = set(stale), raw.rows[-1][0]
    for made in rows.made:
        number = numbers.get(tuple(made[column] for column in spec.key), 0)
        if number:
            replaced.add(number)
        else:
            number = end = end + 1
        cells |= {(number, at): made[column] for column, at in positions.items()}
    numeric = [header.positions.get(column.name) for column in spec.columns if column.is_numeric]
    texts = (cell for _, row in raw.rows for at, cell in enumerate(row) if at in numeric)
    commas = style_of(texts, point_expected=False).marks == {","}
    return Edit(raw, cells, sorted(replaced), "," if commas else ".")


def _raw(source: Source | None, spec: TableSpec) -> RawSheet:
    if source and (raw := raw_source(source, spec, Faults())).rows:
        return raw
    return RawSheet(f"{spec.name}.csv", [(1, [column.name for column in spec.all_columns])], ",")


def save_workbook(book: Path, edits: Mapping[str, Edit], draft: Path) -> None:
    """Write the workbook to `draft`, with these edits by the name of their sheet."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(book) as archive:
        fragile = any(map(_FRAGILE_PARTS.match, archive.namelist()))
    workbook = load_workbook(book, rich_text=True)
    held = (cell for sheet in workbook.worksheets for row in sheet.iter_rows() for cell in row)
    if fragile or any(cell.data_type == "f" for cell in held):
        raise CaseError(
            f"{book} holds formulas, charts, pictures or macros, which saving it here would spoil. "
            "Add --out DIR, which leaves it as it is and makes a case that is based on it."
        )
    for name, edit in edits.items():
        sheet = workbook[name] if name in workbook else workbook.create_sheet(name)
        cells = edit.cells
        if sheet.calculate_dimension() == "A1:A1":  # the table is new, or was a base's
            rows = edit.raw.rows
            cells = {(n, at): cell for n, row in rows for at, cell in enumerate(row)} | cells
        for span in list(sheet.merged_cells.ranges):  # they hold one value for all their cells
            if any((number, column - 1) in cells for number, column in span.cells):
                sheet.unmerge_cells(span.coord)
        for (number, at), value in cells.items():
            cell = sheet.cell(number, at + 1)
            blank = isinstance(value, Unreadable) or pd.isna(value) or value == ""
            cell.value = None if blank else value
            if isinstance(cell.value, str):
                cell.data_type = "s"  # openpyxl takes "=1+1" for a formula
    workbook.save(draft)
