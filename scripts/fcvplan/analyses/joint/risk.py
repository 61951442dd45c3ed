"""What the joint draws say: each plan's risk, and how it fares against the recommended plan."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from fcvplan.analyses.sensitivity.intervals import CONFIDENCE, mean_interval, share_interval
from fcvplan.plan.plan import Headline

Estimate = tuple[float, float, float]  # a figure, and the two ends of its interval
RECOMMENDED = "recommended"
# A smaller loss, in money, is rounding.
LEAST = 1.0
ENDS = ("", "_ci_low", "_ci_high")


def is_loss(benefit: Any) -> Any:
    return benefit < -LEAST


def programme_risk(
    draws: pd.DataFrame, plans: Mapping[str, Headline], charged: Collection[str]
) -> pd.DataFrame:
    """`charged` names the plans that were made with generation CO2 charged.

    The intervals take the draws as independent. Quasi-random ones do better than that.
    """
    benefits = draws.pivot(index="draw", columns="plan", values="net_benefit")
    ours, rows = benefits[RECOMMENDED].to_numpy(), []
    for plan, headline in plans.items():
        own = draws[draws.plan == plan]
        benefit, fleet, count = benefits[plan].to_numpy(), own.vehicles.to_numpy(), len(own)
        lost = is_loss(benefit)
        figures = {
            "mean_net_benefit": mean_interval(benefit),
            "net_benefit_p05": _quantile(benefit, 0.05),
            "chance_of_loss": (lost.mean(), *share_interval(lost.sum(), count)),
            "vehicles_p05": _quantile(fleet, 0.05),
            "vehicles_p50": _quantile(fleet, 0.5),
        }
        # The plans share their draws, so most of their spread cancels in a difference.
        paired = {
            "lead": mean_interval(benefit - ours),
            "extra_chance_of_loss": (
                (0.0, 0.0, 0.0) if plan == RECOMMENDED else share_difference(lost, is_loss(ours))
            ),
        }
        rows.append(
            {
                "plan": plan,
                "budget": headline.budget,
                "generation_emissions": plan in charged,
                "vehicles": headline.vehicles,
                "samples": count,
                **_with_intervals(figures),
                "hydrogen_short_share": own.hydrogen_short_share.mean(),
                "beats_recommended": (
                    paired["lead"][1] > LEAST and paired["extra_chance_of_loss"][1] <= 0
                ),
                **_with_intervals(paired),
                "margin_per_kg": headline.margin_per_kg,
            }
        )
    return pd.DataFrame(rows).astype({"budget": float, "margin_per_kg": float})


def _with_intervals(figures: Mapping[str, Estimate]) -> dict[str, float]:
    return {name + end: figures[name][n] for name in figures for n, end in enumerate(ENDS)}


def share_difference(first: np.ndarray, second: np.ndarray) -> Estimate:
    """Of two outcomes of the same draws, with the interval of Bonett and Price (2012)."""
    count = len(first) + 2
    more, fewer = ((first & ~second).sum() + 1) / count, ((second & ~first).sum() + 1) / count
    error = np.sqrt((more + fewer - (more - fewer) ** 2) / count)
    low, high = np.clip(stats.norm.interval(CONFIDENCE, more - fewer, error), -1, 1)
    return first.mean() - second.mean(), low, high


def _quantile(values: np.ndarray, share: float) -> Estimate:
    """With the order statistics that hold it. An end is NaN where the draws are too few."""
    found = stats.quantile_test(values, p=share).confidence_interval(CONFIDENCE)
    return np.quantile(values, share), found.low, found.high
