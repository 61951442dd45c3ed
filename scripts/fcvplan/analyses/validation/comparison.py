"""Set a study's results beside the published ones, cell by cell, and score the agreement."""

import math
from collections.abc import Mapping

import pandas as pd

from fcvplan.analyses.validation.published import (
    DETERMINISTIC,
    ECONOMICS,
    INDICES,
    ROBUST_TABLES,
    SWEEP,
    SWEEP_TEXT,
    WITH_EMISSIONS,
    WITHOUT_EMISSIONS,
    read_published,
)
from fcvplan.storage import PathLike

# For each published table, our table and the column that names its rows.
OURS = {
    SWEEP: ("emission_cost_sweep", "urban_co2_cost_per_t"),
    SWEEP_TEXT: ("emission_cost_sweep", "urban_co2_cost_per_t"),
    INDICES: ("adi", "parameter"),
    WITHOUT_EMISSIONS: ("robust_sweep", "budget"),
    WITH_EMISSIONS: ("robust_sweep", "budget"),
    ECONOMICS: ("economics", "quantity"),
}
RECOMMENDED_BUDGET = "20"
FITTED, NOT_BLIND, WEAK, TEST = "fitted", "not blind", "a weak check", "a test"
# The paper's indices at these ranks lie close together, so only their order tells cases apart.
MIDDLE_RANKS = (3, 11)


def compare(case_path: PathLike, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Every published cell with ours, which is NaN where the study did not run that row."""
    cells = read_published(case_path)
    keys = cells[["table", "row", "quantity"]]
    ours = pd.Series([_our_value(tables, *key) for key in keys.to_numpy()], cells.index, float)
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


def _our_value(tables: Mapping[str, pd.DataFrame], table: str, row: str, quantity: str) -> float:
    name, key = OURS[table]
    rows = tables.get(name)
    if rows is None or rows.empty:
        return math.nan
    if table in ROBUST_TABLES:
        rows = rows[rows["generation_emissions"] == (table == WITH_EMISSIONS)]
    if table in (INDICES, ECONOMICS):
        rows = rows[rows[key] == row]
    else:
        rows = rows[rows[key].isna() if row == DETERMINISTIC else rows[key] == float(row)]
    found = rows[quantity].dropna()
    return float(found.iloc[0]) if len(found) else math.nan


def scorecard(comparison: pd.DataFrame) -> pd.DataFrame:
    """The measures of agreement. One that lacks any of its cells is NaN, and `met` is missing."""

    def cells(table: str, quantity: str, row: str | None = None) -> pd.DataFrame:
        rows = comparison[(comparison["table"] == table) & (comparison["quantity"] == quantity)]
        return rows if row is None else rows[rows["row"] == row]

    def robust(table: str, quantity: str = "change") -> pd.DataFrame:
        rows = cells(table, quantity)
        return rows[rows["row"] != DETERMINISTIC]

    # The measure, its cells, how it is found, its unit, and the least and most that meet it.
    measures = [
        *(
            (name, cells(*where), _percent_off, "% off", -limit, limit)
            for name, where, limit in (
                ("Deterministic vehicles", (WITHOUT_EMISSIONS, "vehicles", DETERMINISTIC), 3),
                ("Deterministic cost", (WITHOUT_EMISSIONS, "objective", DETERMINISTIC), 3),
            )
        ),
        ("Table 1, mean error", cells(SWEEP, "penetration"), _mean_points, "points", None, 0.2),
        ("Table 2, top two shared", cells(INDICES, "rank"), _top_two, "parameters", 2, None),
        ("Table 2, rank correlation", cells(INDICES, "adi"), _rank_correlation, "", 0.9, None),
        *(
            (f"{table}, worst error in change", robust(table), _most_points, "points", None, 0.3)
            for table in ROBUST_TABLES
        ),
        (
            f"{WITH_EMISSIONS}, vehicles at a budget of {RECOMMENDED_BUDGET}",
            cells(WITH_EMISSIONS, "vehicles", RECOMMENDED_BUDGET),
            *(_percent_off, "% off", -5, 5),
        ),
        (
            "Tables 3 and 4, mean error in vehicles",
            pd.concat(robust(table, "vehicles") for table in ROBUST_TABLES),
            *(_mean_error, "vehicles", None, 15_000),
        ),
    ]
    rows = []
    for name, used, measure, unit, least, most in measures:
        if used.empty:
            continue
        value = math.nan if used["ours"].isna().any() else float(measure(used))
        met = (least is None or value >= least) and (most is None or value <= most)
        verdict = None if math.isnan(value) else met, used["fitted"].all(), evidence(used)
        rows.append((name, value, unit, _target(least, most), *verdict))
    columns = ["measure", "value", "unit", "target", "met", "fitted", "evidence"]
    return pd.DataFrame(rows, columns=columns).astype({"met": "boolean", "fitted": bool})


def _target(least: float | None, most: float | None) -> str:
    if most is None:
        return f"at least {least:g}"
    return f"at most {most:,g}" if least is None else f"within {most:g}"


def _percent_off(cells: pd.DataFrame) -> float:
    return 100 * cells["relative_difference"].iloc[0]


def _mean_error(cells: pd.DataFrame) -> float:
    return cells["difference"].abs().mean()


def _mean_points(cells: pd.DataFrame) -> float:
    return 100 * _mean_error(cells)


def _most_points(cells: pd.DataFrame) -> float:
    return 100 * cells["difference"].abs().max()


def _top_two(cells: pd.DataFrame) -> float:
    return ((cells["published"] <= 2) & (cells["ours"] <= 2)).sum()


def _rank_correlation(cells: pd.DataFrame) -> float:
    """Spearman's, from the indices themselves, so that equal ones share a rank."""
    return cells[["published", "ours"]].corr("spearman").iloc[0, 1]
