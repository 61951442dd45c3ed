"""What the joint draws say: each plan's risk, and the inputs that its net benefit hangs on."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np
import pandas as pd
from scipy import stats

from fcvplan.analyses.sensitivity.intervals import CONFIDENCE, mean_interval, share_interval
from fcvplan.plan.plan import Headline

Estimate = tuple[float, float, float]  # a figure, and the two ends of its interval
RECOMMENDED = "recommended"
# A smaller loss, in money, is rounding.
_LEAST = 1.0
_RESAMPLES = 400
_ENDS = ("", "_ci_low", "_ci_high")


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
        lost = benefit < -_LEAST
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
                (0.0, 0.0, 0.0) if plan == RECOMMENDED else share_difference(lost, ours < -_LEAST)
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
                    paired["lead"][1] > _LEAST and paired["extra_chance_of_loss"][1] <= 0
                ),
                **_with_intervals(paired),
            }
        )
    return pd.DataFrame(rows).astype({"budget": float})


def _with_intervals(figures: Mapping[str, Estimate]) -> dict[str, float]:
    return {name + end: figures[name][n] for name in figures for n, end in enumerate(_ENDS)}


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


def joint_sensitivity(draws: pd.DataFrame, groups: Iterable[str], seed: int) -> pd.DataFrame:
    """Sobol indices of the net benefit, from the draws of `sampling.crossed`."""
    benefit = draws.pivot(index="draw", columns="sample", values="net_benefit")
    groups = list(groups) if np.ptp(benefit[["A", "B"]].to_numpy()) > _LEAST else []
    runs = benefit[["A", "B", *(f"AB {group}" for group in groups)]].to_numpy().T
    matters = (runs[2:] != runs[0]).any(axis=1)
    if matters.sum() <= 1:
        # An input that alone moves the net benefit causes all of its variance.
        found = low = high = np.array([matters, matters], float)
    else:
        # SciPy's own bootstrap takes no seed, so the draws are resampled here.
        picks = np.random.default_rng(seed).integers(len(benefit), size=(_RESAMPLES, len(benefit)))
        found, resampled = _indices(runs), [_indices(runs[:, draws]) for draws in picks]
        low, high = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)
    table = pd.DataFrame({"parameter": pd.array(groups, "str"), "plan": draws.plan.iloc[0]})
    for place, order in enumerate(("first_order", "total")):
        table[[order + end for end in _ENDS]] = np.transpose([found, low, high])[:, place]
    table["samples"] = len(benefit)
    return table.sort_values("total", ascending=False, kind="stable", ignore_index=True)


def _indices(runs: np.ndarray) -> np.ndarray:
    """The first-order and the total indices. `runs` has a row for A, B and each mixed sample."""
    values = {"f_A": runs[:1], "f_B": runs[1:2], "f_AB": runs[2:, None]}
    found = stats.sobol_indices(func=values, n=runs.shape[1])
    return np.array([found.first_order, found.total_order])
