"""The stress test, the range of good answers, and what binds."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fcvplan.report.figures.sweeps import BUDGET
from fcvplan.report.results import Results
from fcvplan.report.sentences.risk import budgeted
from fcvplan.report.style import (
    BLUE,
    COLOURS,
    FIRST,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PLANS,
    SECOND,
    by_year,
    chart,
    count_axis,
    legend,
    name_rows,
    panels,
    ranking,
    say,
    short,
)
from fcvplan.report.wording import amount, capital, joined, limit_name, scale


def stress_test(results: Results) -> Figure:
    table = results.tables["stress_test"]
    table = table[table.generation_emissions]
    about = f"Robust plans with {results.basis()}. The draws vary only {joined(budgeted(results))}"
    figure, axes = chart("How often the cost passes the robust cost", about, 4.2)
    for (correlation, rows), look in zip(
        table.groupby("price_correlation"), (FIRST, SECOND), strict=False
    ):
        name = f"Price correlation {correlation:g}" if correlation else "Independent draws"
        axes.plot(rows.budget, 100 * rows.observed, label=name, clip_on=False, **look)
        axes.vlines(rows.budget, 100 * rows.ci_low, 100 * rows.ci_high, color=look["color"])
    bounds = table.drop_duplicates("budget")
    axes.plot(bounds.budget, 100 * bounds.paper_bound, ".-", color=GREY, label="The paper's bound")
    axes.plot(bounds.budget, 100 * bounds.exact_bound, "x", color=INK, ms=6, label="Exact bound")
    if results.risk:
        name = f"Accepted risk, {100 * results.risk:g} %"
        axes.axhline(100 * results.risk, color=GREEN, linestyle=":", label=name)
    if not table.budget_for_risk.any() and not table.violations.any():
        say(axes, "No draw raises these plans' costs")
    axes.set(xlabel=BUDGET, ylabel="% of draws", ylim=(0, None))
    legend(figure, axes)
    return figure


def vehicle_ranges(results: Results) -> Figure:
    table = results.tables["vehicle_ranges"]
    names = [f"{amount(size)} {results.currency}" for size in table.amount]
    about = f"The fewest and most that were found, with {results.basis()}"
    figure, axes = ranking("FCVs in plans that cost at most this much more", about, names, 0.4)
    for plan, look in PLANS.items():
        rows = table[table.plan == plan]
        axes.hlines(
            rows.index, rows.fewest, rows.most, look["color"], linewidth=9, label=capital(plan)
        )
    axes.plot(
        table.vehicles,
        table.index,
        "|",
        color=INK,
        ms=16,
        mew=2,
        label="The plan itself",
        clip_on=False,
    )
    count_axis(axes.xaxis, table.most.max() if len(table) else 0)
    axes.locator_params(axis="x", nbins=4)
    axes.set_xlabel(f"FCVs in {results.last_year}")
    legend(figure, axes, 3)
    return figure


def limits(results: Results) -> Figure:
    table = results.tables["limits"]
    figure, rows = panels(
        "What one more unit of each limit is worth", f"Both plans have {results.basis()}", 2, 5.2
    )
    entries: dict[str, Any] = {}
    for axes, plan in zip(rows, PLANS, strict=True):
        top = table[table.plan == plan].head(6).reset_index(drop=True)
        names = (capital(limit_name(row)) for row in top.to_dict("records"))
        name_rows(axes, [name.replace(" generation in ", " in ") for name in names])
        size, unit = scale(top.worth.max(), results.currency)
        axes.set(title=capital(plan), xlabel=f"Saving, {unit}")
        if top.empty:
            say(axes, "No limit binds")
            continue
        entries["Marginal value"] = axes.barh(top.index, top.worth / size, 0.65, color=BLUE)
        if top.resolved_worth.notna().any():
            look: dict[str, Any] = {"color": ORANGE, "marker": "D", "zorder": 3}
            entries["Solved again"] = axes.scatter(top.resolved_worth / size, top.index, **look)
    legend(figure, [(handle, name) for name, handle in entries.items()])
    return figure


def power_prices(results: Results) -> Figure:
    table = results.tables["power_prices"].merge(results.inputs.periods, on="period")
    hours = results.inputs.periods.hours_per_year.sum()
    table["value"] = table.price_per_mwh * table.hours_per_year / hours
    title = "Marginal price of power"
    return _by_zone(results, table, title, f"{results.currency}/MWh, mean")


def hydrogen_costs(results: Results) -> Figure:
    table = results.tables["hydrogen_costs"].rename(columns={"cost_per_kg": "value"})
    title = "Marginal cost of hydrogen"
    return _by_zone(results, table, title, f"{results.currency}/kg")


def _by_zone(results: Results, table: pd.DataFrame, title: str, unit: str) -> Figure:
    """Up to four zones by name; among more, the dearest and the cheapest."""
    figure, axes = chart(title, f"Deterministic plan with {results.basis()}", 3.9)
    values = table[table.plan == "deterministic"].groupby(["zone", "year"]).value.sum()
    zones = list(values.groupby("zone").mean().sort_values(ascending=False).index)
    named = zones if len(zones) <= 4 else [zones[0], zones[-1]]
    entries: list[tuple[Any, str]] = []
    for zone, colour, marker in zip(named, COLOURS, "osD^", strict=False):
        entries.append((axes.plot(values[zone], color=colour, marker=marker)[0], short(zone)))
    others = [
        axes.plot(values[z], color=GREY, lw=0.7, zorder=1)[0] for z in zones if z not in named
    ]
    entries += [(others[0], f"{len(others)} other zones")] if others else []
    if not zones:
        say(axes, "This plan makes no hydrogen")
    elif np.ptp(values.to_numpy()) < 1e-6:
        axes.set_ylim(values.iloc[0] - 1, values.iloc[0] + 1)
    by_year(axes, results.inputs.years.year)
    axes.set_ylabel(unit)
    legend(figure, entries, 3 if len(entries) == 3 else 2)
    return figure
