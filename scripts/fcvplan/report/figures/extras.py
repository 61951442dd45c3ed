"""The hydrogen price, and the comparison with the paper."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fcvplan.analyses.validation.published import SWEEP, WITH_EMISSIONS, WITHOUT_EMISSIONS, evidence
from fcvplan.report.figures.sweeps import BUDGET
from fcvplan.report.results import Results
from fcvplan.report.style import (
    BLUE,
    FIRST,
    ORANGE,
    SECOND,
    count_axis,
    legend,
    panels,
    ranking,
    say,
)

_PRICE = ["capital_per_kg", "upkeep_per_kg", "electricity_per_kg", "break_even_price_per_kg"]


def hydrogen_price(results: Results) -> Figure:
    rows = results.tables["economics"].set_index("quantity").loc[_PRICE]
    figure, axes = ranking(
        "What a kilogram of hydrogen costs",
        "One unit at the internal price; part of neither plan",
        list(rows.label),
        0.36,
    )
    starts = [0, *rows.value.iloc[:2].cumsum(), 0]
    bars = axes.barh(range(len(rows)), rows.value, 0.65, starts, color=[BLUE] * 3 + [ORANGE])
    axes.bar_label(bars, [f"{value:,.2f}" for value in rows.value], padding=3)
    axes.use_sticky_edges = False
    axes.margins(x=0.15)
    axes.set(xlabel=f"{results.currency}/kg at the plant", xlim=(min(0, rows.value.iloc[-1]), None))
    return figure


def comparison(results: Results) -> Figure:
    cells = results.tables["comparison"]
    about = (
        f"{SWEEP}: {results.ranked('deterministic plans')}. "
        f"{WITHOUT_EMISSIONS}: robust plans with {results.basis(False)}. "
        f"{WITH_EMISSIONS}: robust plans with {results.basis()}"
    )
    cost = f"Urban CO₂ cost, {results.currency}/t"
    shown = [
        (SWEEP, "penetration", "share of FCVs", cost, "% of the fleet"),
        (WITHOUT_EMISSIONS, "vehicles", "FCVs", BUDGET, "FCVs"),
        (WITH_EMISSIONS, "vehicles", "FCVs", BUDGET, "FCVs"),
        (WITHOUT_EMISSIONS, "change", "rise in cost", BUDGET, "%"),
        (WITH_EMISSIONS, "change", "rise in cost", BUDGET, "%"),
    ]
    figure, rows = panels("This study against the paper", about, len(shown), 10)
    for axes, (table, quantity, title, across, up) in zip(rows, shown, strict=True):
        chosen = cells[(cells.table == table) & (cells.quantity == quantity)]
        chosen = chosen.assign(x=pd.to_numeric(chosen.row, errors="coerce")).dropna(subset="x")
        _both(axes, chosen.sort_values("x"), 1 if quantity == "vehicles" else 100)
        role = "" if chosen.empty else f" ({evidence(chosen)})"
        axes.set(title=f"{table}, {title}{role}", xlabel=across, ylabel=up)
        if chosen.empty:
            say(axes, "Not among the published figures")
        elif quantity == "vehicles":
            count_axis(axes.yaxis, chosen[["ours", "published"]].max(axis=None))
    legend(figure, rows[0])
    return figure


def _both(axes: Axes, cells: pd.DataFrame, factor: float) -> None:
    """The paper's markers are hollow and larger, so that ours show where the two agree."""
    ours = cells.dropna(subset="ours")
    axes.plot(ours.x, factor * ours.ours, label="This study", clip_on=False, **FIRST)
    hollow: dict[str, Any] = SECOND | {"markersize": 6.5, "markerfacecolor": "none"}
    axes.plot(cells.x, factor * cells.published, label="The paper", clip_on=False, **hollow)
