"""The CO2 of the two headline plans, year by year."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fcvplan.report.results import Results
from fcvplan.report.sentences.co2 import trade_left_out
from fcvplan.report.sentences.proof import about
from fcvplan.report.style import INK, PLANS, by_year, legend, panels, say
from fcvplan.report.wording import brief, capital, scale


def co2(results: Results) -> Figure:
    tables = {plan: results.plans[plan].tables["co2"].set_index("year") for plan in PLANS}
    if tables["recommended"].net_co2_t.isna().all():
        title, note = "CO₂ each year", "With no plan without FCVs, net CO₂ is not known."
        emitted = f"Emitted by all {results.hours} generation"
        shown = {"avoided_t": "Avoided by FCVs", "emitted_t": emitted}
    else:
        title, note = "Net CO₂ each year, against no FCVs", ""
        shown = {
            "net_co2_t": "Saved in all; below zero, the plan adds CO₂",
            "co2_kg_per_kg": "Added at power plants by a kilogram of hydrogen",
        }
    notes = " ".join(filter(None, [f"{about(results, *PLANS)}.", note, trade_left_out(results)]))
    figure, rows = panels(title, notes, 2, 4.6, sharex=True)
    for axes, (column, heading) in zip(rows, shown.items(), strict=True):
        values = pd.DataFrame({plan: table[column] for plan, table in tables.items()})
        size, unit = scale(values.abs().max(axis=None), "t")
        if column == "co2_kg_per_kg":
            size, unit = 1, "kg/kg"
        _plot(axes, values / size)
        axes.set(title=heading, ylabel=capital(unit) if size > 1 else unit)
    by_year(rows[-1], results.inputs.years.year)
    legend(figure, rows[0])
    return figure


def _plot(axes: Axes, values: pd.DataFrame) -> None:
    for plan, look in PLANS.items():
        axes.plot(values[plan], label=capital(plan), **look)
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.yaxis.set_major_formatter(lambda value, _: brief(round(value, 9)))
    if values.isna().all(axis=None):
        say(axes, "No hydrogen is made")
    if not values.fillna(0).round(3).any(axis=None):
        axes.set_ylim(-0.05, 1)
