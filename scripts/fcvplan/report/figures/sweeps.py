"""The sweeps over the CO2 cost, the budget of uncertainty and the scenarios."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fcvplan.report.results import Results
from fcvplan.report.style import FIRST, INK, PLANS, SECOND, chart, count_axis, legend, ranking, say
from fcvplan.report.wording import capital, number, scale, share
from fcvplan.solver.settings import OPTIMAL

BUDGET = "Budget of uncertainty, Γ"
_ROBUST = "Robust plans, one for each budget"


def emission_cost_sweep(results: Results) -> Figure:
    sweep = results.tables["emission_cost_sweep"]
    figure, axes = chart(
        "FCVs as the value of tailpipe CO₂ rises", results.ranked("deterministic plans")
    )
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
    _mark_unproven(axes, cost, sweep.vehicles, sweep.status)
    own = results.inputs.parameters.urban_co2_cost_per_t
    axes.axvline(own, color=INK, linestyle=":", label=f"This study: {own:g}")
    trend = results.as_entered("urban_co2_cost_per_t")
    axes.set_xlabel(f"Urban CO₂ cost, {results.currency}/t{trend}")
    axes.set_ylabel(f"FCVs in {results.last_year}")
    count_axis(axes.yaxis, sweep.vehicles.max())
    if not sweep.vehicles.any():
        say(axes, f"{_none(sweep)} at any of these values")
    legend(figure, axes)
    return figure


def cost_by_budget(results: Results) -> Figure:
    """Figure 6."""
    figure, axes = chart("The robust cost under each budget", _ROBUST)
    size, unit = scale(results.tables["robust_sweep"].objective.abs().max(), results.currency)
    _plot_sweep(figure, axes, results, "budget", "objective", y_unit=size)
    axes.set(xlabel=BUDGET, ylabel=f"Robust cost, {unit}")
    return figure


def cost_by_risk(results: Results) -> Figure:
    """Figure 7."""
    extent = share(results.coverage.share) if results.coverage.share else "none"
    about = f"{_ROBUST}. The risk covers {extent} of the recommended plan's cost"
    figure, axes = chart("The price of a lower risk", about)
    _plot_sweep(figure, axes, results, "violation_probability", "change", 0.01, 0.01)
    axes.set_xlabel("Bound on the risk of passing the robust cost, %")
    axes.set_ylabel("Over the deterministic cost, %")
    return figure


def vehicles_by_budget(results: Results) -> Figure:
    figure, axes = chart("FCVs that still pay under each budget", _ROBUST)
    _plot_sweep(figure, axes, results, "budget", "vehicles")
    axes.set(xlabel=BUDGET, ylabel=f"FCVs in {results.last_year}")
    robust = results.tables["robust_sweep"].dropna(subset="budget")
    count_axis(axes.yaxis, robust.vehicles.max())
    if not robust.vehicles.any():
        say(axes, f"{_none(robust)} under any of these budgets")
    return figure


def scenarios(results: Results) -> Figure:
    table = results.tables["scenarios"]
    about = "Each plan pays its scenario's cost for generation CO₂"
    about += "" if (table.status == OPTIMAL).all() else ". * Not proven the best"
    figure, axes = ranking("FCVs in each scenario", about, list(table.scenario.unique()), 0.5)
    for shift, (plan, look) in zip((-0.2, 0.2), PLANS.items(), strict=True):
        rows = table[table.plan == plan]
        counts = rows.vehicles
        bars = axes.barh(
            np.arange(len(counts)) + shift, counts, 0.38, color=look["color"], label=capital(plan)
        )
        labels = counts.map(number) + np.where(rows.status == OPTIMAL, "", "*")
        axes.bar_label(bars, list(labels), padding=3, fontsize=9)
    count_axis(axes.xaxis, 1.2 * table.vehicles.max())
    axes.locator_params(axis="x", nbins=4)
    axes.set_xlabel("FCVs in the last year")
    legend(figure, axes)
    return figure


def _none(plans: pd.DataFrame) -> str:
    """A search that stopped has not shown that none pay."""
    return "No FCVs pay" if (plans.status == OPTIMAL).all() else "No FCVs were found"


def _mark_unproven(axes: Axes, x: pd.Series, y: pd.Series, status: pd.Series) -> None:
    if (stopped := status != OPTIMAL).any():
        look: dict[str, Any] = {"color": INK, "markersize": 7, "clip_on": False}
        axes.plot(x[stopped], y[stopped], "x", label="Not proven the best", **look)


def _series(results: Results) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """One line only where the case has no charge, as the two are then the same."""
    sweep = results.tables["robust_sweep"].dropna(subset="budget")
    yield sweep[sweep.generation_emissions], {"label": capital(results.basis()), **FIRST}
    if results.basis() != results.basis(False):
        yield sweep[~sweep.generation_emissions], {"label": capital(results.basis(False)), **SECOND}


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
    for rows, look in _series(results):
        axes.plot(rows[x] / x_unit, rows[y] / y_unit, clip_on=False, **look)
    robust = sweep.dropna(subset="budget")
    _mark_unproven(axes, robust[x] / x_unit, robust[y] / y_unit, robust.status)
    chosen = sweep[sweep.recommended]
    ring: dict[str, Any] = {"color": INK, "fillstyle": "none", "markersize": 12, "clip_on": False}
    axes.plot(chosen[x] / x_unit, chosen[y] / y_unit, "o", label="Recommended plan", **ring)
    legend(figure, axes)
