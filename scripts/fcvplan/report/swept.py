"""The swept plans of the joint draws, with those that are the same plan merged."""

import numpy as np
import pandas as pd

from fcvplan.report.results import Results
from fcvplan.report.wording import brief, capital, joined, number

_BENEFITS = ["mean_net_benefit", "net_benefit_p05"]
_FLEETS = ["vehicles_p05", "vehicles_p50"]
# Plans whose outcomes differ by less than this share differ only in trifles.
_TRIFLE = 0.001
_HEADLINE = ("recommended", "deterministic")


def distinct_plans(results: Results) -> pd.DataFrame:
    """A row for each, with its `title`, what it is `also` known as, and its own `counts` of FCVs.

    Plans are the same if they fare the same in the draws. Their own counts may still differ, as
    a robust plan counts the same hydrogen at its worst case.
    """
    table = results.tables["programme_risk"]
    if results.basis() == results.basis(False):
        table = table[table.generation_emissions]
    left = pd.concat(
        [*(table[table.plan == plan] for plan in _HEADLINE), table[~table.plan.isin(_HEADLINE)]]
    )
    rows = []
    while len(left):
        first = left.iloc[0]
        same = _like_first(left[_BENEFITS]) & _like_first(left[_FLEETS])
        same &= (left.chance_of_loss == first.chance_of_loss).to_numpy()
        group, left = left[same], left[~same]
        counts = dict.fromkeys(map(number, (group.vehicles.min(), group.vehicles.max())))
        rows.append(
            first.to_dict()
            | {
                "title": capital(_names(group.iloc[:1])),
                "also": _names(group.iloc[1:]),
                "counts": " to ".join(counts),
                "is_recommended": first.plan == "recommended",
                "has_fcvs": round(group.vehicles.max()) > 0,
            }
        )
    return pd.DataFrame(rows).sort_values("mean_net_benefit", ascending=False, ignore_index=True)


def _like_first(figures: pd.DataFrame) -> np.ndarray:
    values = figures.to_numpy(float)
    room = np.fmax(_TRIFLE * np.abs(values[0]).max(), 0.5)
    return np.isclose(values, values[0], 0, room, equal_nan=True).all(axis=1)


def _names(plans: pd.DataFrame) -> str:
    parts = []
    for charged, note in ((True, ""), (False, " with generation CO₂ free")):
        own = plans[plans.generation_emissions == charged]
        recommended = own.plan == "recommended"
        names = ["recommended"] * recommended.sum() + ["deterministic"] * own.budget.isna().sum()
        if budgets := [brief(budget) for budget in own.budget[~recommended].dropna()]:
            names.append(f"Γ\u00a0=\u00a0{', '.join(budgets)}")
        if names:
            parts.append(joined(names) + note)
    return "; ".join(parts)
