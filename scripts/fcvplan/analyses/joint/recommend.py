"""Choose the plan that pays best in the joint draws, of those that seldom make a loss.

The candidates run from bold to cautious. In each, every kilogram must clear a higher margin.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from fcvplan.analyses.joint.risk import is_loss
from fcvplan.inputs.prepare.coefficients import KG_A_YEAR
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.plan.plan import Headline, Plan
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings

_PROHIBITIVE = 100  # times the cost of a kilogram


def candidate(inputs: Inputs, boldest: Plan, times: float, settings: Settings) -> Plan:
    """Where no FCVs pay, none clear a margin, and there is nothing to solve."""
    margin = margin_per_kg(inputs, boldest, times)
    # A policy may call for some FCVs. The most cautious plan then has as few as it can.
    if math.isinf(margin) and "fuel_cell_sales" in {
        *inputs.policies.quantity,
        *inputs.policies.per,
    }:
        margin = _PROHIBITIVE * max(abs(boldest.headline.cost_per_kg or 0), 1)
    if math.isinf(margin):
        # This is the boldest plan's own plan with no FCVs, and need be no closer than that was.
        settings = replace(settings, gap=max(settings.gap, boldest.headline.net_benefit_gap or 0))
    if boldest.detail.has_fcvs:
        return solve(inputs, settings, margin_per_kg=margin)
    return Plan(boldest.summary | {"margin_per_kg": None}, boldest.tables)


def margin_per_kg(inputs: Inputs, boldest: Plan, times: float) -> float:
    """So many `times` what a mean kilogram gains in the deterministic plan.

    It has two figures, so that what merely moves that plan within its gap moves no candidate.
    """
    used = boldest.detail.vehicles.merge(inputs.years)
    kg, benefit = used.hydrogen_t_per_day @ used.discount * KG_A_YEAR, boldest.headline.net_benefit
    if benefit is None:  # the grid needs the plants, so there is no gain to measure
        return 0.0
    return float(f"{times * benefit / kg:.2g}") if kg >= 1 and benefit > 0 else math.inf


def recommendation(
    draws: pd.DataFrame, plans: Mapping[str, Headline], most_chance_of_loss: float
) -> pd.DataFrame:
    """Of candidates that gain the same, the boldest is chosen, or the last if none gains."""
    benefits = draws.pivot(index="draw", columns="plan", values="net_benefit")[list(plans)]
    table = pd.DataFrame(
        {
            "plan": list(plans),
            "vehicles": [plan.vehicles for plan in plans.values()],
            "mean_net_benefit": benefits.mean().to_numpy(),
            "chance_of_loss": is_loss(benefits).mean().to_numpy(),
        }
    )
    allowed = table.mean_net_benefit[table.chance_of_loss <= most_chance_of_loss].round()
    # Only where the grid needs the plants can every candidate lose.
    best = table.chance_of_loss.idxmin()
    if len(allowed):
        best = allowed.idxmax() if allowed.max() > 0 else allowed[::-1].idxmax()
    margins = [plan.margin_per_kg for plan in plans.values()]
    return table.assign(chosen=table.index == best, margin_per_kg=pd.array(margins, float))
