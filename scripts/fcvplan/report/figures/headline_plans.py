"""The two headline plans: what they build, fuel, cost and emit, and how their plants run."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fcvplan.inputs.case.calendar import MONTHS
from fcvplan.report import style
from fcvplan.report.results import Results
from fcvplan.report.sentences.co2 import trade_left_out
from fcvplan.report.style import COLOURS, GREY, INK, PLANS, Entry
from fcvplan.report.wording import PARTS, brief, capital, number, scale

_MOST_PERIODS = 16


def build_out(results: Results) -> Figure:
    figure, rows = style.panels(
        "Plant capacity by zone", results.about(), 2, 5.2, sharex=True, sharey=True
    )
    built = {plan: results.plans[plan].detail.plants for plan in PLANS}
    plants = {p: t.pivot(index="year", columns="zone", values="plant_mw") for p, t in built.items()}
    sizes = pd.concat(plants.values()).max()
    sizes = sizes[sizes > 0].sort_values(ascending=False, kind="stable")
    named = sizes.index[: len(COLOURS) if len(sizes) <= len(COLOURS) else len(COLOURS) - 1]
    entries: list[Entry] = []
    for axes, (plan, table) in zip(rows, plants.items(), strict=True):
        layers = [
            (style.short(zone), table[zone], c) for zone, c in zip(named, COLOURS, strict=False)
        ]
        if others := len(sizes) - len(named):
            layers.append((f"{others} other zones", table.drop(columns=named).sum(axis=1), GREY))
        entries, below = [], np.zeros(len(table))
        for name, mw, colour in layers:
            bars = axes.bar(table.index, mw, bottom=below, color=colour, ec="white", linewidth=0.3)
            entries.append((bars, name))
            below = below + mw.to_numpy()
        axes.set(title=capital(plan), ylabel="MW")
        if not below.any():
            style.say(axes, "No plants are built")
    rows[0].set_ylim(0, 1.05 * max(table.sum(axis=1).max() for table in plants.values()) or 1)
    style.by_year(rows[-1], results.inputs.years.year)
    style.legend(figure, entries, 3)
    return figure


def vehicles(results: Results) -> Figure:
    """With a close-up too, where the curve is so far above the plans that it flattens them."""
    years, shares = results.inputs.years, {}
    for plan in PLANS:
        totals = results.plans[plan].detail.vehicles.groupby("year")[["vehicles", "fleet"]].sum()
        shares[plan] = (100 * totals.vehicles / totals.fleet).fillna(0)
    largest, curve = max(share.max() for share in shares.values()), 100 * years.max_penetration
    count = 2 if 0 < 3 * largest < curve.max() else 1
    title = "FCVs against the transition curve"
    figure, rows = style.panels(title, results.about(), count, 2 + 1.6 * count, sharex=True)
    for axes in rows:
        for plan, share in shares.items():
            axes.plot(share.index, share, label=capital(plan), clip_on=False, **PLANS[plan])
        axes.plot(years.year, curve, ":", color=INK, label="Transition curve")
        axes.set(ylabel="% of the fleet", ylim=(0, 1.08 * curve.max() or 1))
    if count == 2:
        rows[0].set(title="Close up", ylim=(0, 1.15 * largest))
        rows[1].set(title="The whole curve")
    style.by_year(rows[-1], years.year)
    style.legend(figure, rows[0], 3)
    return figure


def cost_parts(results: Results) -> pd.DataFrame:
    """Present values by part, with a column for each plan. Parts that are nil are left out."""
    parts = pd.DataFrame(
        {p: results.plans[p].detail.costs.groupby("part").present_value.sum() for p in PLANS}
    ).reindex(list(PARTS))
    return parts[parts.abs().max(axis=1) >= 0.5].rename(index=PARTS)


def costs(results: Results) -> Figure:
    parts = cost_parts(results)
    size, unit = scale(parts.abs().max(axis=None) / 100, results.currency)
    figure, axes = style.ranking(
        "Costs and credits, in present value", results.about(), list(parts.index), 0.42
    )
    for bars in style.paired_bars(axes, dict(parts / size)).values():
        for bar in bars:
            value, row = bar.get_width(), bar.get_center()[1]
            text, end = number(value, 1 if 0 < abs(value) < 10 else 0), (max(value, 0), row)
            axes.annotate(text, end, (3, 0), textcoords="offset points", va="center", size=8.5)
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.margins(x=0.25)
    axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter(lambda value, _: brief(value))
    axes.set_xlabel(capital(unit))
    style.legend(figure, axes)
    return figure


def co2(results: Results) -> Figure:
    tables = {plan: results.plans[plan].detail.co2.set_index("year") for plan in PLANS}
    if tables["recommended"].net_co2_t.isna().all():
        title, note = "CO₂ each year", "With no plan without FCVs, net CO₂ is not known."
        emitted = f"Emitted by all {results.costed_hours} generation"
        shown = {"avoided_t": "Avoided by FCVs", "emitted_t": emitted}
    else:
        title, note = "Net CO₂ each year, against no FCVs", ""
        shown = {
            "net_co2_t": "Saved in all; below zero, the plan adds CO₂",
            "co2_kg_per_kg": "Added at power plants by a kilogram of hydrogen",
        }
    notes = " ".join(filter(None, [f"{results.about()}.", note, trade_left_out(results)]))
    figure, rows = style.panels(title, notes, 2, 4.6, sharex=True)
    for axes, (column, heading) in zip(rows, shown.items(), strict=True):
        values = pd.DataFrame({plan: table[column] for plan, table in tables.items()})
        size, unit = scale(values.abs().max(axis=None), "t")
        if column == "co2_kg_per_kg":
            size, unit = 1, "kg/kg"
        _plot_co2(axes, values / size)
        axes.set(title=heading, ylabel=capital(unit) if size > 1 else unit)
    style.by_year(rows[-1], results.inputs.years.year)
    style.legend(figure, rows[0])
    return figure


def _plot_co2(axes: Axes, values: pd.DataFrame) -> None:
    for plan, look in PLANS.items():
        axes.plot(values[plan], label=capital(plan), **look)
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.yaxis.set_major_formatter(lambda value, _: brief(round(value, 9)))
    if values.isna().all(axis=None):
        style.say(axes, "No hydrogen is made")
    if not values.fillna(0).round(3).any(axis=None):
        axes.set_ylim(-0.05, 1)


def plant_loads(results: Results) -> Figure:
    """A bar for each period; or, where there are too many to name, a duration curve."""
    title, note = f"The plants' load in {results.last_year}", _about(results)
    hours = results.inputs.periods.set_index("period").hours_per_year
    loads = {plan: _load_share(results, plan)[hours.index] for plan in PLANS}
    if len(hours) > _MOST_PERIODS:
        figure, axes = style.chart(title, note)
        for plan, look in PLANS.items():
            load = loads[plan].sort_values(ascending=False)
            edges, line = [0, *hours[load.index].cumsum()], look.get("linestyle", "-")
            axes.stairs(load, edges, color=look["color"], ls=line, lw=1.5, label=capital(plan))
        axes.set(xlabel="Hours a year, the fullest first", ylabel="% of capacity", ylim=(0, 105))
    else:
        figure, axes = style.ranking(title, note, list(hours.index), 0.38)
        for plan, bars in style.paired_bars(axes, loads).items():
            axes.bar_label(bars, list(loads[plan].map(number)), padding=3, fontsize=8.5)
        axes.set(xlabel="% of capacity", xlim=(0, 112))
    if all(load.isna().all() for load in loads.values()):
        style.say(axes, "No plants are built")
    style.legend(figure, axes)
    return figure


def tank_levels(results: Results) -> Figure:
    figure, axes = style.chart(f"Hydrogen in the tanks in {results.last_year}", _about(results))
    months = range(1, 13)
    levels_t = pd.DataFrame(
        {p: results.final(p, "tanks").groupby("month").level_kg.sum() / 1000 for p in PLANS},
        index=months,
        dtype=float,
    ).fillna(0)
    largest = levels_t.max(axis=None)
    size, unit = scale(largest, "t")
    for plan, look in PLANS.items():
        axes.plot(levels_t[plan] / size, label=capital(plan), clip_on=False, **look)
    axes.set_xticks(months, [month[:3].title() for month in MONTHS], fontsize=9)
    axes.set(xlabel="At the end of the month", ylabel=capital(unit) if size > 1 else unit)
    axes.set_ylim(0, 1.08 * largest / size or 1)
    if not largest:
        style.say(axes, "No hydrogen is kept from month to month")
    style.legend(figure, axes)
    return figure


def _about(results: Results) -> str:
    return f"All zones together. {results.about()}"


def _load_share(results: Results, plan: str) -> pd.Series:
    """In percent, and blank for a plan with no plants."""
    load_mw = results.final(plan, "plant_loads").groupby("period").load_mw.sum()
    return 100 * load_mw / (results.final(plan, "plants").plant_mw.sum() or np.nan)
