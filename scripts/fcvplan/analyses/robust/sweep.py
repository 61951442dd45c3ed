"""Tables 3 and 4: the price of robustness."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.analyses.robust.bounds import recommended_budget, violation_bound
from fcvplan.plan.sweeps import headlines


def robust_sweep(
    summaries: Mapping[bool, Sequence[dict[str, Any]]], count: int, risk: float
) -> pd.DataFrame:
    """`summaries` has the deterministic and robust plans, by whether emissions are charged."""
    parts = []
    for charged, plans in sorted(summaries.items()):
        part = headlines(plans, "budget").sort_values("budget", na_position="first")
        deterministic = part.objective.iloc[0]
        part.insert(0, "generation_emissions", charged)
        bound = part.budget.map(lambda budget: violation_bound(budget, count), na_action="ignore")
        part.insert(2, "violation_probability", bound)
        part["change"] = (part.objective - deterministic) / (abs(deterministic) or np.nan)
        part["recommended"] = charged & (part.budget == recommended_budget(risk, count))
        parts.append(part)
    return pd.concat(parts, ignore_index=True)
