"""The replayed year: when the plants go short, and how much power there is to spare."""

import calendar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fcvplan.report.results import Results
from fcvplan.report.style import BLUE, GREY, INK, ORANGE, RED, chart, legend, panels
from fcvplan.report.wording import counted


def short_hours(results: Results) -> Figure:
    plan, hours = _shown(results)
    grid_short = hours.grid_short_mw > 0
    kinds = {
        "The plants alone go short": ((hours.missed_mw > 0) & ~grid_short, RED),
        "The grid is short even with no plants": (grid_short, INK),
    }
    shown = {title: kind for title, kind in kinds.items() if kind[0].any()} or kinds
    about = f"{plan} plan, {results.basis()}"
    figure, rows = panels("Short hours on each day", about, len(shown), 0.6 + 2.2 * len(shown))
    for axes, (title, (short, colour)) in zip(rows, shown.items(), strict=True):
        _calendar(figure, axes, hours.time, short, colour)
        axes.set_title(f"{title}: {counted(short.sum(), 'hour')}")
    rows[-1].set_xlabel("Day of the month")
    return figure


def spare_power(results: Results) -> Figure:
    plan, hours = _shown(results)
    about = f"The whole region with no plants, against the {plan} plan's load"
    running = hours[hours.planned_mw > 0]
    figure, axes = chart("Spare power, from most to least", about if len(running) else "No plants")
    _duration(axes, hours.spare_mw, "All hours", GREY)
    if len(running):
        _duration(axes, running.spare_mw, "The hours in which plants run", BLUE)
        axes.axhline(running.planned_mw.max(), color=ORANGE, ls="--", label="Plants' highest load")
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.set(xlabel="Share of those hours with at least this much, %", ylabel="MW", xlim=(0, 101))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,g}".replace("-", "−"))
    legend(figure, axes)
    return figure


def _shown(results: Results) -> tuple[str, pd.DataFrame]:
    """The recommended plan's hours, unless only the other plan has plants."""
    hours = results.tables["replay_hours"]
    building = set(hours.plan[hours.planned_mw > 0])
    plan = "deterministic" if building == {"deterministic"} else "recommended"
    return plan, hours[hours.plan == plan]


def _calendar(figure: Figure, axes: Axes, times: pd.Series, short: pd.Series, colour: str) -> None:
    counts = short.groupby([times.dt.month.rename("month"), times.dt.day.rename("day")]).sum()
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
