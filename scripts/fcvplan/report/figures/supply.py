"""What the grid can supply: the limits that bind, its prices, and the replayed hours."""

import calendar

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fcvplan.report import style
from fcvplan.report.results import Results
from fcvplan.report.style import BLUE, COLOURS, GREY, INK, LEVEL, ORANGE, RED, Entry
from fcvplan.report.wording import capital, counted, limit_name, scale

_PRICE = ["capital_per_kg", "upkeep_per_kg", "electricity_per_kg", "break_even_price_per_kg"]


def limits(results: Results) -> Figure:
    table = results.tables["limits"]
    title, plans = "What one more unit of each limit is worth", results.distinct
    figure, rows = style.panels(title, results.about(), len(plans), 1 + 2.1 * len(plans))
    entries: dict[str, Artist | BarContainer] = {}
    for axes, plan in zip(rows, plans, strict=True):
        top = table[table.plan == plan].head(6).reset_index(drop=True)
        names = (capital(limit_name(row)) for row in top.to_dict("records"))
        style.name_rows(axes, [name.replace(" generation in ", " in ") for name in names])
        size, unit = scale(top.worth.max(), results.currency)
        axes.set(title=capital(plan), xlabel=f"Saving, {unit}")
        if top.empty:
            style.say(axes, "No limit binds")
            continue
        entries["Shadow price"] = axes.barh(top.index, top.worth / size, 0.65, color=BLUE)
        if top.resolved_worth.notna().any():
            again = top.resolved_worth / size
            entries["Solved again"] = axes.scatter(again, top.index, c=ORANGE, marker="D", zorder=3)
    style.legend(figure, [(handle, name) for name, handle in entries.items()])
    return figure


def power_prices(results: Results) -> Figure:
    table = results.tables["power_prices"].merge(results.inputs.periods, on="period")
    hours = results.inputs.periods.hours_per_year.sum()
    table["value"] = table.price_per_mwh * table.hours_per_year / hours
    title = "Marginal price of power"
    return _by_zone(results, table, title, f"{results.currency}/MWh, mean")


def hydrogen_costs(results: Results) -> Figure:
    table = results.tables["hydrogen_costs"].rename(columns={"cost_per_kg": "value"})
    title = "Marginal cost of hydrogen, before filling stations"
    return _by_zone(results, table, title, f"{results.currency}/kg")


def _by_zone(results: Results, table: pd.DataFrame, title: str, unit: str) -> Figure:
    """Up to four zones by name; among more, the dearest and the cheapest."""
    figure, axes = style.chart(title, results.about(results.distinct[-1]), 3.9)
    values = table[table.plan == "deterministic"].groupby(["zone", "year"]).value.sum()
    zones = list(values.groupby("zone").mean().sort_values(ascending=False).index)
    named = zones if len(zones) <= 4 else [zones[0], zones[-1]]
    entries: list[Entry] = []
    for zone, colour, marker in zip(named, COLOURS, "osD^", strict=False):
        entries.append((axes.plot(values[zone], color=colour, marker=marker)[0], style.short(zone)))
    others = [
        axes.plot(values[z], color=GREY, lw=0.7, zorder=1)[0] for z in zones if z not in named
    ]
    entries += [(others[0], f"{len(others)} other zones")] if others else []
    if not zones:
        style.say(axes, "This plan makes no hydrogen")
    elif np.ptp(values.to_numpy()) < 1e-6:
        axes.set_ylim(values.iloc[0] - 1, values.iloc[0] + 1)
    style.by_year(axes, results.inputs.years.year)
    axes.set_ylabel(unit)
    style.legend(figure, entries, 3 if len(entries) == 3 else 2)
    return figure


def hydrogen_price(results: Results) -> Figure:
    rows = results.tables["economics"].set_index("quantity").loc[_PRICE]
    figure, axes = style.ranking(
        "One small unit's break-even price of hydrogen",
        "It buys power at the internal price, and is part of neither plan",
        list(rows.label),
        0.36,
    )
    starts = [0, *rows.value.iloc[:2].cumsum(), 0]
    bars = axes.barh(range(len(rows)), rows.value, 0.65, starts, color=[BLUE] * 3 + [ORANGE])
    axes.bar_label(bars, [f"{value:,.2f}" for value in rows.value], padding=3)
    axes.use_sticky_edges = False
    axes.margins(x=0.15)
    axes.set(xlabel=f"{results.currency}/kg at the unit", xlim=(min(0, rows.value.iloc[-1]), None))
    return figure


def short_hours(results: Results) -> Figure:
    plan, hours = _shown(results)
    grid_short = hours.grid_short_mw > 0
    kinds = {
        "The electrolysers alone go short": ((hours.missed_mw > 0) & ~grid_short, RED),
        "The grid is short anyway": (grid_short, INK),
    }
    shown = {title: kind for title, kind in kinds.items() if kind[0].any()} or kinds
    about = f"{plan} plan, with {results.basis()}"
    figure, rows = style.panels(
        "Short hours on each day", about, len(shown), 0.6 + 2.2 * len(shown)
    )
    for axes, (title, (is_short, colour)) in zip(rows, shown.items(), strict=True):
        _calendar(figure, axes, hours.time, is_short, colour)
        axes.set_title(f"{title}: {counted(is_short.sum(), 'hour')}")
    rows[-1].set_xlabel("Day of the month")
    return figure


def spare_power(results: Results) -> Figure:
    plan, hours = _shown(results)
    about = f"The whole region with no electrolysers, against the {plan} plan's load"
    running = hours[hours.planned_mw > 0]
    figure, axes = style.chart(
        "Spare power, from most to least", about if len(running) else "No electrolysers"
    )
    _duration(axes, hours.spare_mw, "All hours", GREY)
    if len(running):
        _duration(axes, running.spare_mw, "The hours in which they run", BLUE)
        axes.axhline(running.planned_mw.max(), label="Electrolysers' highest load", **LEVEL)
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.set(xlabel="Share of those hours with at least this much, %", ylabel="MW", xlim=(0, 101))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,g}".replace("-", "−"))
    style.legend(figure, axes)
    return figure


def _shown(results: Results) -> tuple[str, pd.DataFrame]:
    """The recommended plan's hours, unless only the other plan has plants."""
    hours = results.tables["replay_hours"]
    building = set(hours.plan[hours.planned_mw > 0])
    plan = "deterministic" if building == {"deterministic"} else "recommended"
    return plan, hours[hours.plan == plan]


def _calendar(figure: Figure, axes: Axes, times: pd.Series, flags: pd.Series, colour: str) -> None:
    counts = flags.groupby([times.dt.month.rename("month"), times.dt.day.rename("day")]).sum()
    days = counts.unstack().reindex(index=range(1, 13), columns=range(1, 32))
    # A day with one short hour must stand out from a day with none.
    shades = LinearSegmentedColormap.from_list("", [(colour, 0.3), colour])
    image = axes.imshow(
        days.to_numpy(float),
        shades.with_extremes(under="#F3F3F3"),
        aspect="auto",
        interpolation="none",
        vmin=0.5,
        vmax=max(counts.max(), 2),
        extent=(0.5, 31.5, 12.5, 0.5),
    )
    axes.set_yticks(range(1, 13), calendar.month_abbr[1:], fontsize=8)
    axes.set_xticks([1, 5, 10, 15, 20, 25, 31])
    axes.grid(False)
    figure.colorbar(image, label="Hours", ticks=MaxNLocator(4, integer=True), pad=0.02)


def _duration(axes: Axes, values: pd.Series, name: str, colour: str) -> None:
    shares = 100 * np.arange(1, len(values) + 1) / len(values)
    axes.plot(shares, np.sort(values)[::-1], color=colour, label=name)
