"""The joint draws: each plan's benefit against its chance of a loss, and the Sobol indices."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report.results import Results
from fcvplan.report.sentences.programme import unsettled_indices
from fcvplan.report.style import BLUE, GREEN, INK, ORANGE, chart, legend, ranking, say
from fcvplan.report.swept import distinct_plans
from fcvplan.report.wording import brief, scale

_MOST_ROWS = 10
# An input that causes less of the variance than this would show as a dot at zero.
_VISIBLE = 0.001


def benefit_by_loss(results: Results) -> Figure:
    plans = distinct_plans(results).query("has_fcvs").dropna(subset="mean_net_benefit")
    about = "The plans that have FCVs, with 95 % intervals. Higher and further left is better"
    # These can lose so much that the others would shrink to a dot.
    if (losing := ~plans.generation_emissions & (plans.mean_net_benefit < 0)).any():
        plans = plans[~losing]
        about += ". Left out: plans made with generation CO₂ free that lose on average"
    figure, axes = chart("Net benefit against the chance of a loss", about, 4)
    size, unit = scale(plans.mean_net_benefit.abs().max(), results.currency)
    axes.set(xlabel="Chance of a loss, %", ylabel=f"Mean net benefit, {unit}")
    if plans.empty:
        say(axes, "No plan has FCVs")
        return figure
    headline = plans.plan.isin(["recommended", "deterministic"])
    kinds: dict[str, tuple[pd.Series, dict[str, Any]]] = {
        "Recommended": (plans.is_recommended, {"color": BLUE, "marker": "o", "ms": 8}),
        "Deterministic": (plans.plan == "deterministic", {"color": ORANGE, "marker": "s", "ms": 7}),
        "Other plans": (~headline & plans.generation_emissions, {"color": INK, "marker": "D"}),
        "Made with generation CO₂ free": (
            ~plans.generation_emissions,
            {"color": GREEN, "marker": "^", "ms": 5},
        ),
    }
    for name, (chosen, look) in kinds.items():
        if len(rows := plans[chosen]):
            x, y = 100 * rows.chance_of_loss, rows.mean_net_benefit / size
            line: dict[str, Any] = {"color": look["color"], "linewidth": 0.8, "alpha": 0.5}
            axes.hlines(y, *_ends(rows, "chance_of_loss", 100), **line)
            axes.vlines(x, *_ends(rows, "mean_net_benefit", 1 / size), **line)
            axes.plot(x, y, linestyle="", label=name, clip_on=False, **look)
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.set_xlim(left=0)
    _name_budgets(axes, plans[~headline].dropna(subset="budget"), plans[headline], size)
    legend(figure, axes)
    return figure


def sobol_indices(results: Results) -> Figure:
    table = results.tables["joint_sensitivity"]
    shown = table[table.total >= _VISIBLE].head(_MOST_ROWS)
    about = "Sobol indices, with 95 % intervals"
    if len(shown):
        about += f", of the {shown.plan.iloc[0]} plan: the top {len(shown)} of {len(table)} inputs"
    if unsettled_indices(results):
        about += ". They have not settled, and need more draws"
    figure, axes = ranking("What the net benefit hangs on", about, shown.parameter.map(label), 0.34)
    axes.set_xlabel("Share of the variance, %")
    if shown.empty:
        say(axes, "No draw moves the net benefit")
        return figure
    for column, name, shift, colour, marker in (
        ("first_order", "Alone (first order)", -0.16, ORANGE, "s"),
        ("total", "With others (total)", 0.16, BLUE, "o"),
    ):
        places = np.arange(len(shown)) + shift
        axes.hlines(places, *_ends(shown, column, 100), color=colour)
        axes.plot(100 * shown[column], places, marker, color=colour, label=name)
    axes.axvline(0, color=INK, linewidth=0.8)
    legend(figure, axes)
    return figure


def _ends(rows: pd.DataFrame, column: str, factor: float) -> tuple[pd.Series, pd.Series]:
    return factor * rows[f"{column}_ci_low"], factor * rows[f"{column}_ci_high"]


def _name_budgets(axes: Axes, plans: pd.DataFrame, headline: pd.DataFrame, size: float) -> None:
    """Each point's Γ, unless it would stand on another's or by a headline plan."""
    room = np.array([0.15 * np.ptp(axes.get_xlim()), 0.06 * np.ptp(axes.get_ylim())])
    named = list(zip(100 * headline.chance_of_loss, headline.mean_net_benefit / size, strict=True))
    for row in plans.itertuples():
        point = (100 * row.chance_of_loss, row.mean_net_benefit / size)
        if not any((abs(np.subtract(point, other)) < room).all() for other in named):
            name = f"Γ = {brief(row.budget)}"
            axes.annotate(name, point, (5, 3), textcoords="offset points", size=8)
            named.append(point)
