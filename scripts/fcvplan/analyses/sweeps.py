"""Plans side by side: by the value of CO2, by the budget of uncertainty, and by scenario."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fcvplan.analyses.budgets import recommended_budget, violation_bound
from fcvplan.plan.plan import Headline, side_by_side


def emission_cost_sweep(plans: Sequence[Headline]) -> pd.DataFrame:
    """The paper's Table 1."""
    key, charged = "urban_co2_cost_per_t", [plan.charges_generation for plan in plans]
    table = side_by_side(plans, key).assign(generation_emissions=charged)
    return table.sort_values(key, ignore_index=True)


def robust_sweep(
    swept: Mapping[bool, Sequence[Headline]], count: int, risk: float | None
) -> pd.DataFrame:
    """The paper's Tables 3 and 4, from the plans that charge for emissions or do not.

    With no `risk`, none of them is the recommended plan.
    """
    parts = []
    for charged, plans in sorted(swept.items()):
        part = side_by_side(plans, "budget").sort_values("budget", na_position="first")
        deterministic = part.objective.iloc[0]
        part.insert(0, "generation_emissions", charged)
        bound = part.budget.map(lambda budget: violation_bound(budget, count), na_action="ignore")
        part.insert(2, "violation_probability", bound)
        part["change"] = (part.objective - deterministic) / (abs(deterministic) or np.nan)
        part["recommended"] = charged & (part.budget == (risk and recommended_budget(risk, count)))
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def compare_scenarios(scenarios: Mapping[str, Sequence[Headline]]) -> pd.DataFrame:
    """Each scenario's deterministic plan and any recommended one, against those of the first."""
    parts = []
    for scenario, plans in scenarios.items():
        part = side_by_side(plans, "budget", "last_year").astype({"last_year": int})
        part.insert(0, "scenario", scenario)
        part.insert(1, "plan", ["deterministic", "recommended"][: len(plans)])
        warnings = ["\n".join(plan.warnings) for plan in plans]
        parts.append(part.assign(currency=[plan.currency for plan in plans], warnings=warnings))
    table = pd.concat(parts, ignore_index=True)
    base = table.groupby("plan").vehicles.transform("first")
    return table.assign(vehicles_change=(table.vehicles - base).round(3) + 0.0)
