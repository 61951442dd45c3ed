"""The two headline plans, year by year."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fcvplan.report.results import Results
from fcvplan.report.sentences.proof import about
from fcvplan.report.style import (
    COLOURS,
    GREY,
    INK,
    PLANS,
    by_year,
    legend,
    panels,
    ranking,
    say,
    short,
)
from fcvplan.report.wording import PARTS, brief, capital, number, scale


def build_out(results: Results) -> Figure:
    figure, rows = panels(
        "Plant capacity by zone", about(results, *PLANS), 2, 5.2, sharex=True, sharey=True
    )
    plants = {
        plan: results.plans[plan]
        .tables["plants"]
        .pivot(index="year", columns="zone", values="plant_mw")
        for plan in PLANS
    }
    sizes = pd.concat(plants.values()).max()
    sizes = sizes[sizes > 0].sort_values(ascending=False, kind="stable")
    named = sizes.index[: len(COLOURS) if len(sizes) <= len(COLOURS) else len(COLOURS) - 1]
    entries: list[tuple[Any, str]] = []
    for axes, (plan, table) in zip(rows, plants.items(), strict=True):
        layers = [(short(zone), table[zone], c) for zone, c in zip(named, COLOURS, strict=False)]
        if others := len(sizes) - len(named):
            layers.append((f"{others} other zones", table.drop(columns=named).sum(axis=1), GREY))
        entries, below = [], np.zeros(len(table))
        for name, mw, colour in layers:
            bars = axes.bar(table.index, mw, bottom=below, color=colour, ec="white", linewidth=0.3)
            entries.append((bars, name))
            below = below + mw.to_numpy()
        axes.set(title=capital(plan), ylabel="MW")
        if not below.any():
            say(axes, "No plants are built")
    rows[0].set_ylim(0, 1.05 * max(table.sum(axis=1).max() for table in plants.values()) or 1)
    by_year(rows[-1], results.inputs.years.year)
    legend(figure, entries, 3)
    return figure


def vehicles(results: Results) -> Figure:
    """With a close-up too, where the curve is so far above the plans that it flattens them."""
    years, shares = results.inputs.years, {}
    for plan in PLANS:
        totals = results.plans[plan].tables["vehicles"].groupby("year")[["vehicles", "fleet"]].sum()
        shares[plan] = (100 * totals.vehicles / totals.fleet).fillna(0)
    largest, curve = max(share.max() for share in shares.values()), 100 * years.max_penetration
    count = 2 if 0 < 3 * largest < curve.max() else 1
    figure, rows = panels(
        "FCVs against the transition curve",
        about(results, *PLANS),
        count,
        2 + 1.6 * count,
        sharex=True,
    )
    for axes in rows:
        for plan, share in shares.items():
            axes.plot(share.index, share, label=capital(plan), clip_on=False, **PLANS[plan])
        axes.plot(years.year, curve, ":", color=INK, label="Transition curve")
        axes.set(ylabel="% of the fleet", ylim=(0, 1.08 * curve.max() or 1))
    if count == 2:
        rows[0].set(title="Close up", ylim=(0, 1.15 * largest))
        rows[1].set(title="The whole curve")
    by_year(rows[-1], years.year)
    legend(figure, rows[0], 3)
    return figure


def cost_parts(results: Results) -> pd.DataFrame:
    """Present values by part, with a column for each plan. Parts that are nil are left out."""
    parts = pd.DataFrame(
        {p: results.plans[p].tables["costs"].groupby("part").present_value.sum() for p in PLANS}
    ).reindex(list(PARTS))
    return parts[parts.abs().max(axis=1) >= 0.5].rename(index=PARTS)


def costs(results: Results) -> Figure:
    parts = cost_parts(results)
    size, unit = scale(parts.abs().max(axis=None) / 100, results.currency)
    figure, axes = ranking(
        "Costs and credits, in present value", about(results, *PLANS), list(parts.index), 0.42
    )
    for shift, (plan, look) in zip((-0.2, 0.2), PLANS.items(), strict=True):
        values, rows = parts[plan] / size, np.arange(len(parts)) + shift
        axes.barh(rows, values, 0.38, color=look["color"], label=capital(plan))
        for row, value in zip(rows, values, strict=True):
            text = number(value, 1 if 0 < abs(value) < 10 else 0)
            beside: dict[str, Any] = {
                "xytext": (3, 0),
                "textcoords": "offset points",
                "va": "center",
            }
            axes.annotate(text, (max(value, 0), row), fontsize=8.5, **beside)
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.margins(x=0.25)
    axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter(lambda value, _: brief(value))
    axes.set_xlabel(capital(unit))
    legend(figure, axes)
    return figure
