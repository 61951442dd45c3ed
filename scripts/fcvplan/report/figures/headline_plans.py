"""What the headline plans change, against having no FCVs: costs, and CO2."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fcvplan.report import style
from fcvplan.report.results import Results
from fcvplan.report.sentences.co2 import trade_left_out
from fcvplan.report.style import BLUE, INK, ORANGE, PLANS
from fcvplan.report.wording import brief, capital, number, scale

# Parts that are together under this share of the largest are shown as one.
_SLIGHT = 0.02


def costs(results: Results) -> Figure:
    gains = results.gains().sort_values(ascending=False)
    gains = pd.concat([gains[gains > 0], gains[gains < 0][::-1]])
    slight = gains.abs() < _SLIGHT * gains.abs().max()
    if slight.sum() > 1:
        gains = pd.concat([gains[~slight], pd.Series({"Other": gains[slight].sum()})])
    first, last = results.inputs.parameters.first_year, results.last_year
    years = f"from {first} to {last}" if last > first else f"in {last}"
    about = f"The {results.quoted} plan {years}, against having no FCVs"
    if results.headline(results.quoted).budget is not None:
        about += ", in the adverse case that it guards against"
    gains["Net benefit"] = gains.sum()
    size, unit = scale(gains.abs().max() / 5, results.currency)
    figure, axes = style.ranking("What the FCVs save and cost", about, list(gains.index), 0.25)
    axes.set_xlabel(f"{capital(unit)}, in present value")
    if len(gains) == 1:
        known = results.headline(results.quoted).net_benefit is not None
        style.say(axes, "There are no FCVs" if known else "There is no plan without FCVs")
        return figure
    colours = [*(BLUE if gain > 0 else ORANGE for gain in gains.iloc[:-1]), INK]
    bars = axes.barh(range(len(gains)), gains / size, 0.7, color=colours)
    style.label_bars(
        axes, bars, lambda gain: number(gain, int(abs(gain) < 100) + int(abs(gain) < 10))
    )
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.margins(x=0.18)
    axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter(lambda value, _: brief(value))
    return figure


def co2(results: Results) -> Figure:
    tables = {plan: results.plans[plan].detail.co2.set_index("year") for plan in results.distinct}
    if not results.co2_known:
        title, note = "CO₂ each year", "Some generators' CO₂ is a placeholder."
        shown = {"avoided_t": "Avoided by FCVs at the tailpipe"}
    elif tables["recommended"].net_co2_t.isna().all():
        title, note = "CO₂ each year", "With no plan without FCVs, net CO₂ is not known."
        emitted = f"Emitted by all {results.costed_hours} generation"
        shown = {"avoided_t": "Avoided by FCVs", "emitted_t": emitted}
    else:
        title, note = "Net CO₂ each year, against no FCVs", ""
        shown = {
            "net_co2_t": "Saved in all; below zero, the plan adds CO₂",
            "co2_kg_per_kg": f"Added {results.where_emitted} by a kilogram",
        }
    notes = " ".join(filter(None, [f"{results.about()}.", note, trade_left_out(results)]))
    figure, rows = style.panels(title, notes, len(shown), 4.6, sharex=True)
    for axes, (column, heading) in zip(rows, shown.items(), strict=True):
        values = pd.DataFrame({plan: table[column] for plan, table in tables.items()})
        size, unit = scale(values.abs().max(axis=None), "t")
        if column == "co2_kg_per_kg":
            size, unit = 1, "kg/kg"
            for plan in tables:
                is_used = values.index.isin(results.plans[plan].detail.years_with_hydrogen)
                values[plan] = values[plan].where(is_used)
        _plot_co2(axes, values / size)
        axes.set(title=heading, ylabel=capital(unit) if size > 1 else unit)
    style.by_year(rows[-1], results.inputs.years.year)
    style.legend(figure, rows[0])
    return figure


def _plot_co2(axes: Axes, values: pd.DataFrame) -> None:
    for plan, own in values.items():
        axes.plot(own, label=capital(plan), **PLANS[plan])
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.yaxis.set_major_formatter(lambda value, _: brief(round(value, 9)))
    if values.isna().all(axis=None):
        style.say(axes, "No hydrogen is made")
    if not values.fillna(0).round(3).any(axis=None):
        axes.set_ylim(-0.05, 1)
