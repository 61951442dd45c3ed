"""The hydrogen price, and the comparison with the paper."""

import pandas as pd
from matplotlib.figure import Figure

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
from fcvplan.validation.published import SWEEP, WITH_EMISSIONS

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
        f"{WITH_EMISSIONS}: robust plans with {results.basis()}"
    )
    figure, rows = panels("This study against the paper", about, 3, 7)
    cost = f"Urban CO₂ cost, {results.currency}/t"
    shown = [
        (SWEEP, "penetration", 100, cost, "% of the fleet"),
        (WITH_EMISSIONS, "change", 100, BUDGET, "Rise in cost, %"),
        (WITH_EMISSIONS, "vehicles", 1, BUDGET, "FCVs"),
    ]
    for axes, (table, quantity, factor, across, up) in zip(rows, shown, strict=True):
        chosen = cells[(cells.table == table) & (cells.quantity == quantity)]
        chosen = chosen.assign(x=pd.to_numeric(chosen.row, errors="coerce")).dropna(subset="x")
        ours = chosen.dropna(subset="ours")
        axes.plot(ours.x, factor * ours.ours, label="This study", clip_on=False, **FIRST)
        axes.plot(chosen.x, factor * chosen.published, label="The paper", clip_on=False, **SECOND)
        role = "fitted" if chosen.fitted.any() else "not fitted"
        axes.set(title=f"{table}, {role}", xlabel=across, ylabel=up)
        if chosen.empty:
            say(axes, "Not among the published figures")
        elif quantity == "vehicles":
            count_axis(axes.yaxis, chosen[["ours", "published"]].max(axis=None))
    legend(figure, rows[0])
    return figure
