"""What an input may be fitted to. The order of Table 2 is kept out of the fit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fcvplan.analyses.validation.published import (
    DETERMINISTIC,
    INDICES,
    ROBUST_TABLES,
    SWEEP,
    WITH_EMISSIONS,
    WITHOUT_EMISSIONS,
)
from fcvplan.analyses.validation.relaxation import Relaxation
from fcvplan.errors import CaseError
from fcvplan.inputs.prepare.uncertain import PRICES


@dataclass(frozen=True)
class Target:
    """`figures` gives the published figures and ours, from the cells that are marked fitted."""

    label: str
    figures: Callable[[pd.DataFrame, Relaxation], tuple[np.ndarray, np.ndarray]]


def _marked(cells: pd.DataFrame, table: str, quantity: str) -> pd.Series:
    rows = cells[cells["fitted"] & (cells["table"] == table) & (cells["quantity"] == quantity)]
    if table in ROBUST_TABLES:
        rows = rows[rows["row"] == DETERMINISTIC]
    return _needed(rows, f"the {quantity} of {table}").set_index("row")["value"]


def _marked_robust(cells: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """With the `budget` of each row, and whether generation `emissions` are charged in it."""
    robust = cells["table"].isin(ROBUST_TABLES) & (cells["row"] != DETERMINISTIC)
    rows = _needed(
        cells[robust & cells["fitted"] & (cells["quantity"] == quantity)],
        f"the {quantity} of a robust row of {WITHOUT_EMISSIONS} or {WITH_EMISSIONS}",
    )
    return rows.assign(budget=rows["row"].astype(float), emissions=rows["table"] == WITH_EMISSIONS)


def _needed(rows: pd.DataFrame, what: str) -> pd.DataFrame:
    if rows.empty:
        raise CaseError(
            f"published.csv, column fitted: fitted.csv needs {what} as a target. "
            "Add it and mark it true, or choose another target."
        )
    return rows


def _fleet(cells: pd.DataFrame, ours: Relaxation) -> tuple[np.ndarray, np.ndarray]:
    return _marked(cells, WITHOUT_EMISSIONS, "fleet").to_numpy(), np.array([ours.fleet])


def _vehicles(cells: pd.DataFrame, ours: Relaxation) -> tuple[np.ndarray, np.ndarray]:
    published = _marked(cells, WITHOUT_EMISSIONS, "vehicles").to_numpy()
    return published, np.array([ours.deterministic().vehicles])


def _objective(cells: pd.DataFrame, ours: Relaxation) -> tuple[np.ndarray, np.ndarray]:
    published = _marked(cells, WITHOUT_EMISSIONS, "objective").to_numpy()
    return published, np.array([ours.deterministic().objective])


def _emission_cost(cells: pd.DataFrame, ours: Relaxation) -> tuple[np.ndarray, np.ndarray]:
    without, charged = (_marked(cells, t, "objective") for t in ROBUST_TABLES)
    extra = ours.deterministic(emissions=True).objective - ours.deterministic().objective
    return (charged - without).to_numpy(), np.array([extra])


def _sweep(cells: pd.DataFrame, ours: Relaxation) -> tuple[np.ndarray, np.ndarray]:
    published = _marked(cells, SWEEP, "penetration")
    plans = [ours.deterministic(urban_co2_cost_per_t=float(cost)) for cost in published.index]
    return published.to_numpy(), np.array([plan.vehicles for plan in plans]) / ours.fleet


def _robust_vehicles(cells: pd.DataFrame, ours: Relaxation) -> tuple[np.ndarray, np.ndarray]:
    rows = _marked_robust(cells, "vehicles")
    plans = [ours.robust(row.budget, emissions=row.emissions) for row in rows.itertuples()]
    return rows["value"].to_numpy(), np.array([plan.vehicles for plan in plans])


def _robust_change(cells: pd.DataFrame, ours: Relaxation) -> tuple[np.ndarray, np.ndarray]:
    rows, changes = _marked_robust(cells, "change"), []
    for row in rows.itertuples():
        expected = ours.deterministic(emissions=row.emissions).objective
        robust = ours.robust(row.budget, emissions=row.emissions).objective
        changes.append((robust - expected) / (abs(expected) or 1))
    return rows["value"].to_numpy(), np.array(changes)


def _price_indices(cells: pd.DataFrame, ours: Relaxation) -> tuple[np.ndarray, np.ndarray]:
    """Only their mean, which says nothing of their order."""
    published = _marked(cells, INDICES, "adi")
    prices = [f"{price}.{period}" for price in PRICES for period in ours.inputs.periods.period]
    if others := sorted(set(published.index) - set(prices)):
        raise CaseError(
            f"published.csv, the row for {INDICES}, {others[0]}, column fitted: only the index "
            "of one of the case's prices can be fitted. Mark it false."
        )
    indices = [ours.price_index(price) for price in published.index]
    return np.array([published.mean()]), np.array([np.mean(indices)])


TARGETS = {
    "fleet": Target("the last year's light-duty fleet", _fleet),
    "vehicles": Target("the deterministic plan's FCVs", _vehicles),
    "objective": Target("the deterministic objective without generation emissions", _objective),
    "emission_cost": Target("the step between the two deterministic objectives", _emission_cost),
    "sweep": Target(f"the penetrations of {SWEEP}", _sweep),
    "price_indices": Target(f"the mean of the price indices of {INDICES}", _price_indices),
    "robust_vehicles": Target("the robust plans' FCVs", _robust_vehicles),
    "robust_change": Target("the robust plans' rise in cost", _robust_change),
}
