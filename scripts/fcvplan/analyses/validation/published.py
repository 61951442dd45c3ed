"""A case's optional `published.csv`: the paper's results, and a study's beside them."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.load import read_side_table
from fcvplan.inputs.sheets.faults import listing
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
# For each published table, our table and the column that names its rows.
OURS = {
    SWEEP: ("emission_cost_sweep", "urban_co2_cost_per_t"),
    SWEEP_TEXT: ("emission_cost_sweep", "urban_co2_cost_per_t"),
    INDICES: ("adi", "parameter"),
    WITHOUT_EMISSIONS: ("robust_sweep", "budget"),
    WITH_EMISSIONS: ("robust_sweep", "budget"),
    ECONOMICS: ("economics", "quantity"),
}
FITTED, NOT_BLIND, WEAK, TEST = "fitted", "not blind", "a weak check", "a test"
# The paper's indices at these ranks lie close together, so only their order tells cases apart.
MIDDLE_RANKS = (3, 11)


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


def compare(case_path: PathLike, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Every published cell with ours, which is NaN where the study did not run that row."""
    cells = read_published(case_path)
    keys = cells[["table", "row", "quantity"]]
    found = {
        key: our_row(tables, *key) for key in set(zip(cells["table"], cells["row"], strict=True))
    }
    ours = pd.Series([found[t, row].get(q) for t, row, q in keys.to_numpy()], cells.index, float)
    published = cells["value"]
    return keys.assign(
        published=published,
        ours=ours,
        difference=ours - published,
        relative_difference=(ours - published) / published.abs().where(published != 0),
        fitted=cells["fitted"],
        shaped=cells["shaped"].fillna(False).astype(bool),
    )


def evidence(cells: pd.DataFrame) -> str:
    """What agreement with these cells is worth. Cells that shaped the case are no test of it."""
    if cells["fitted"].all():
        return FITTED
    # A comparison that release 1.0 stored has no such column.
    if "shaped" in cells and cells["shaped"].any():
        return NOT_BLIND
    # A case that misses the paper's fleets by half can still match the order of its indices.
    return WEAK if (cells["table"] == INDICES).all() else TEST


def middle_rank_correlation(comparison: pd.DataFrame) -> float:
    """Of the indices at the paper's middle ranks. NaN unless the study has them all."""
    cells = comparison[comparison["table"] == INDICES]
    middle = cells[(cells["quantity"] == "rank") & cells["published"].between(*MIDDLE_RANKS)]
    indices = cells[(cells["quantity"] == "adi") & cells["row"].isin(middle["row"])]
    return math.nan if indices["ours"].isna().any() else _rank_correlation(indices)


def our_row(tables: Mapping[str, pd.DataFrame], table: str, row: str) -> dict[str, Any]:
    """Our figures for a row of a published table. There are none if the study did not run it."""
    name, key = OURS[table]
    rows = tables.get(name)
    if rows is None or rows.empty:
        return {}
    if table in ROBUST_TABLES:
        rows = rows[rows["generation_emissions"] == (table == WITH_EMISSIONS)]
    if table in (INDICES, ECONOMICS):
        rows = rows[rows[key] == row]
    else:
        rows = rows[rows[key].isna() if row == DETERMINISTIC else rows[key] == float(row)]
    return rows.iloc[0].dropna().to_dict() if len(rows) else {}


def _percent_off(cells: pd.DataFrame) -> float:
    return 100 * cells["relative_difference"].iloc[0]


def _mean_error(cells: pd.DataFrame) -> float:
    return cells["difference"].abs().mean()


def _most_points(cells: pd.DataFrame) -> float:
    return 100 * cells["difference"].abs().max()


def _top_two(cells: pd.DataFrame) -> float:
    return ((cells["published"] <= 2) & (cells["ours"] <= 2)).sum()


def _rank_correlation(cells: pd.DataFrame) -> float:
    """Spearman's, from the indices themselves, so that equal ones share a rank."""
    return cells[["published", "ours"]].corr("spearman").iloc[0, 1]


class _Measure(NamedTuple):
    name: str
    cells: pd.DataFrame
    value: Callable[[pd.DataFrame], float]
    unit: str
    least: float = -math.inf
    most: float = math.inf

    @property
    def target(self) -> str:
        if self.most == math.inf:
            return f"at least {self.least:g}"
        return f"at most {self.most:,g}" if self.least == -math.inf else f"within {self.most:g}"


def scorecard(comparison: pd.DataFrame) -> pd.DataFrame:
    """The measures of agreement. One that lacks any of its cells is NaN, and `met` is missing."""
    rows = []
    for measure in _measures(comparison):
        if (cells := measure.cells).empty:
            continue
        value = math.nan if cells["ours"].isna().any() else float(measure.value(cells))
        met = None if math.isnan(value) else measure.least <= value <= measure.most
        verdict = met, cells["fitted"].all(), evidence(cells)
        rows.append((measure.name, value, measure.unit, measure.target, *verdict))
    columns = ["measure", "value", "unit", "target", "met", "fitted", "evidence"]
    return pd.DataFrame(rows, columns=columns).astype({"met": "boolean", "fitted": bool})


def _measures(comparison: pd.DataFrame) -> Iterator[_Measure]:
    def cells(quantity: str, *tables: str, row: str | None = None) -> pd.DataFrame:
        """Those of one row, or else of every row but the deterministic plan's."""
        rows = comparison[comparison["table"].isin(tables) & (comparison["quantity"] == quantity)]
        return rows[rows["row"] == row if row else rows["row"] != DETERMINISTIC]

    for name, quantity in (("vehicles", "vehicles"), ("cost", "objective")):
        own = cells(quantity, WITHOUT_EMISSIONS, row=DETERMINISTIC)
        yield _Measure(f"Deterministic {name}", own, _percent_off, "% off", -3, 3)
    own = cells("penetration", SWEEP)
    yield _Measure("Table 1, mean error", own, lambda c: 100 * _mean_error(c), "points", most=0.2)
    yield _Measure("Table 2, top two shared", cells("rank", INDICES), _top_two, "parameters", 2)
    yield _Measure("Table 2, rank correlation", cells("adi", INDICES), _rank_correlation, "", 0.9)
    for table in ROBUST_TABLES:
        own = cells("change", table)
        yield _Measure(f"{table}, worst error in change", own, _most_points, "points", most=0.3)
    own = cells("vehicles", WITH_EMISSIONS, row="20")
    yield _Measure("Table 4, vehicles at a budget of 20", own, _percent_off, "% off", -5, 5)
    name, own = "Tables 3 and 4, mean error in vehicles", cells("vehicles", *ROBUST_TABLES)
    yield _Measure(name, own, _mean_error, "vehicles", most=15_000)
