"""A case's optional `published.csv`: the paper's results, one cell a row."""

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.load import read_side_table
from fcvplan.inputs.sheets.names import listing
from fcvplan.inputs.sheets.spec import Column, TableSpec
from fcvplan.storage import PathLike

SWEEP, INDICES, WITHOUT_EMISSIONS, WITH_EMISSIONS = "Table 1", "Table 2", "Table 3", "Table 4"
ECONOMICS, SWEEP_TEXT = "Section 5.1", "Section 5.2"
ROBUST_TABLES = (WITHOUT_EMISSIONS, WITH_EMISSIONS)
DETERMINISTIC = "deterministic"

_PLAN = ("objective", "penetration", "vehicles", "trucks")
_ROBUST = ("violation_probability", "objective", "change", "penetration", "vehicles", "fleet")
QUANTITIES = {
    SWEEP: _PLAN,
    INDICES: ("rank", "adi"),
    WITHOUT_EMISSIONS: _ROBUST,
    WITH_EMISSIONS: _ROBUST,
    ECONOMICS: ("value",),
    SWEEP_TEXT: _PLAN,
}

PUBLISHED = TableSpec(
    "published",
    (
        Column("table", "name"),
        Column("row", "name"),
        Column("quantity", "name"),
        Column("value"),
        Column("fitted", "boolean"),  # the fit reads it
        Column("shaped", "boolean", optional=True),  # it guided how the case was built
    ),
    key=("table", "row", "quantity"),
)


def read_published(case_path: PathLike) -> pd.DataFrame:
    cells = read_side_table(case_path, PUBLISHED)
    if cells is None:
        raise CaseError(
            f"{case_path} has no published.csv, so there is nothing to hold it against."
        )
    for cell in cells.itertuples():
        place = f"published.csv, the row for {cell.table}, {cell.row}"
        if cell.table not in QUANTITIES:
            raise CaseError(f"{place}, column table: use one of {listing(QUANTITIES)}.")
        if cell.quantity not in QUANTITIES[cell.table]:
            raise CaseError(
                f"{place}, column quantity: use one of {listing(QUANTITIES[cell.table])}."
            )
        if cell.table in (SWEEP, SWEEP_TEXT) and not _is_amount(cell.row):
            raise CaseError(f"{place}, column row: give a CO2 cost, such as 125.")
        robust = cell.table in ROBUST_TABLES
        if robust and cell.row != DETERMINISTIC and not _is_amount(cell.row):
            raise CaseError(f"{place}, column row: give a budget or '{DETERMINISTIC}'.")
    return cells


def _is_amount(text: str) -> bool:
    return text.replace(".", "", 1).isdecimal()
