"""How the two headline plans run their plants and tanks in the last year."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fcvplan.inputs.case.calendar import MONTHS
from fcvplan.report.results import Results
from fcvplan.report.sentences.proof import about
from fcvplan.report.style import PLANS, chart, legend, ranking, say
from fcvplan.report.wording import capital, number, scale

_MOST_PERIODS = 16


def plant_loads(results: Results) -> Figure:
    """A bar for each period; or, where there are too many to name, a duration curve."""
    title, note = f"The plants' load in {results.last_year}", _about(results)
    hours = results.inputs.periods.set_index("period").hours_per_year
    loads = {plan: _load_share(results, plan)[hours.index] for plan in PLANS}
    if len(hours) > _MOST_PERIODS:
        figure, axes = chart(title, note)
        for plan, look in PLANS.items():
            load = loads[plan].sort_values(ascending=False)
            edges, line = [0, *hours[load.index].cumsum()], look.get("linestyle", "-")
            axes.stairs(load, edges, color=look["color"], ls=line, lw=1.5, label=capital(plan))
        axes.set(xlabel="Hours a year, the fullest first", ylabel="% of capacity", ylim=(0, 105))
    else:
        figure, axes = ranking(title, note, list(hours.index), 0.38)
        for shift, (plan, look) in zip((-0.2, 0.2), PLANS.items(), strict=True):
            rows = np.arange(len(hours)) + shift
            bars = axes.barh(rows, loads[plan], 0.38, color=look["color"], label=capital(plan))
            axes.bar_label(bars, list(loads[plan].map(number)), padding=3, fontsize=8.5)
        axes.set(xlabel="% of capacity", xlim=(0, 112))
    if all(load.isna().all() for load in loads.values()):
        say(axes, "No plants are built")
    legend(figure, axes)
    return figure


def tank_levels(results: Results) -> Figure:
    figure, axes = chart(f"Hydrogen in the tanks in {results.last_year}", _about(results))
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
        say(axes, "No hydrogen is kept from month to month")
    legend(figure, axes)
    return figure


def _about(results: Results) -> str:
    return f"All zones together. {about(results, *PLANS)}"


def _load_share(results: Results, plan: str) -> pd.Series:
    """In percent, and blank for a plan with no plants."""
    load_mw = results.final(plan, "plant_loads").groupby("period").load_mw.sum()
    return 100 * load_mw / (results.final(plan, "plants").plant_mw.sum() or np.nan)
