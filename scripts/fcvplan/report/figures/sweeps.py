"""The sweeps over the CO2 cost, the budget of uncertainty and the scenarios."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fcvplan.report.results import Results
from fcvplan.report.style import FIRST, INK, PLANS, SECOND, chart, count_axis, legend, ranking, say
from fcvplan.report.wording import EMISSIONS, capital, number, scale

BUDGET = "Budget of uncertainty, Γ"


def emission_cost_sweep(results: Results) -> Figure:
    sweep = results.tables["emission_cost_sweep"]
    figure, axes = chart("FCVs as the value of CO₂ avoided rises")
    cost, trucked = sweep.urban_co2_cost_per_t, sweep.trucks > 0
    axes.plot(cost, sweep.vehicles, clip_on=False, **FIRST)
    if trucked.any():
        axes.plot(
            cost[trucked],
            sweep.vehicles[trucked],
            "D",
            color=SECOND["color"],
            ms=6,
            label="With trucks",
        )
    own = results.inputs.parameters.urban_co2_cost_per_t
    axes.axvline(own, color=INK, linestyle=":", label=f"This study: {own:g}")
    axes.set(xlabel=f"Urban CO₂ cost, {results.currency}/t", ylabel=f"FCVs in {results.last_year}")
    count_axis(axes.yaxis, sweep.vehicles.max())
    if not sweep.vehicles.any():
        say(axes, "No FCVs pay at any of these values")
    legend(figure, axes)
    return figure


def cost_by_budget(results: Results) -> Figure:
    """Figure 6."""
    figure, axes = chart("The robust cost under each budget")
    size, unit = scale(results.tables["robust_sweep"].objective.abs().max(), results.currency)
    _plot_sweep(figure, axes, results, "budget", "objective", y_unit=size)
    axes.set(xlabel=BUDGET, ylabel=f"Robust cost, {unit}")
    return figure


def cost_by_risk(results: Results) -> Figure:
    """Figure 7."""
    figure, axes = chart("The price of a lower risk")
    _plot_sweep(figure, axes, results, "violation_probability", "change", 0.01, 0.01)
    axes.set_xlabel("Bound on the risk of passing the robust cost, %")
    axes.set_ylabel("Over the deterministic cost, %")
    return figure


def vehicles_by_budget(results: Results) -> Figure:
    figure, axes = chart("FCVs that still pay under each budget")
    _plot_sweep(figure, axes, results, "budget", "vehicles")
    axes.set(xlabel=BUDGET, ylabel=f"FCVs in {results.last_year}")
    largest = results.tables["robust_sweep"].dropna(subset="budget").vehicles.max()
    count_axis(axes.yaxis, largest)
    if not largest:
        say(axes, "No FCVs pay under any budget")
    return figure


def scenarios(results: Results) -> Figure:
    table = results.tables["scenarios"]
    figure, axes = ranking("FCVs in each scenario", list(table.scenario.unique()), 0.5)
    for shift, (plan, look) in zip((-0.2, 0.2), PLANS.items(), strict=True):
        counts = table.vehicles[table.plan == plan]
        bars = axes.barh(
            np.arange(len(counts)) + shift, counts, 0.38, color=look["color"], label=capital(plan)
        )
        axes.bar_label(bars, fmt=number, padding=3, fontsize=9)
    count_axis(axes.xaxis, 1.2 * table.vehicles.max())
    axes.locator_params(axis="x", nbins=4)
    axes.set_xlabel("FCVs in the last year")
    legend(figure, axes)
    return figure


def _series(sweep: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    for charged, look in ((True, FIRST), (False, SECOND)):
        rows = sweep[(sweep.generation_emissions == charged) & sweep.budget.notna()]
        yield rows, {"label": EMISSIONS[charged], **look}


def _plot_sweep(
    figure: Figure,
    axes: Axes,
    results: Results,
    x: str,
    y: str,
    x_unit: float = 1,
    y_unit: float = 1,
) -> None:
    sweep = results.tables["robust_sweep"]
    for rows, look in _series(sweep):
        axes.plot(rows[x] / x_unit, rows[y] / y_unit, clip_on=False, **look)
    chosen = sweep[sweep.recommended]
    ring: dict[str, Any] = {"color": INK, "fillstyle": "none", "markersize": 12, "clip_on": False}
    axes.plot(chosen[x] / x_unit, chosen[y] / y_unit, "o", label="Recommended plan", **ring)
    legend(figure, axes)
