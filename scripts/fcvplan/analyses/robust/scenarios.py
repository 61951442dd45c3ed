"""Scenarios side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fcvplan.plan.sweeps import headlines


def compare_scenarios(summaries: Mapping[str, list[dict[str, Any]]]) -> pd.DataFrame:
    """Each scenario's deterministic and recommended plans, against those of the first."""
    parts = []
    for scenario, plans in summaries.items():
        part = headlines(plans, "budget", "last_year").astype({"last_year": int})
        part.insert(0, "scenario", scenario)
        part.insert(
            1, "plan", part.budget.isna().map({True: "deterministic", False: "recommended"})
        )
        warnings = ["\n".join(plan.get("warnings", ())) for plan in plans]
        parts.append(part.assign(currency=[plan["currency"] for plan in plans], warnings=warnings))
    table = pd.concat(parts, ignore_index=True)
    base = table.groupby("plan").vehicles.transform("first")
    return table.assign(vehicles_change=(table.vehicles - base).round(3) + 0.0)
