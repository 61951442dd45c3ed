"""Write a whole case into a new folder."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from fcvplan.inputs.case.series import series_files, series_folder
from fcvplan.inputs.sheets.write_xlsx import workbook_bytes
from fcvplan.storage import csv_bytes


def table_files(
    tables: Mapping[str, pd.DataFrame], folder: Path, workbook: str | None
) -> dict[Path, bytes]:
    """A CSV file for each table, or one workbook if that is named."""
    if workbook:
        return {folder / f"{workbook}.xlsx": workbook_bytes(tables)}
    return {folder / f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()}


def copied_series(case: Path, folder: Path) -> dict[Path, bytes]:
    """The case's hourly series, for a copy of the case in `folder`."""
    files = series_files(case).values()
    return {series_folder(folder) / file.name: file.read_bytes() for file in files}
