"""The uncertain parameters, ranked by ADI, by regret and by their Sobol indices."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report import style
from fcvplan.report.results import Results
from fcvplan.report.style import BLUE, COLOURS, GREEN, GREY, INK, ORANGE, Look

_MOST_ROWS, _MOST_INDICES = 25, 10
# An input that causes less of the variance than this would show as a dot at zero.
_VISIBLE = 0.001
_GROUPS = {"high": (BLUE, "o"), "medium": (ORANGE, "s"), "low": (GREEN, "D")}


def adi(results: Results) -> Figure:
    table = results.tables["adi"]
    shown = _leading(table, table.above_tolerance)
    title = _title("Sensitivity to each input", shown, table)
    figure, axes = style.ranking(title, results.ranked(), shown.parameter.map(label))
    least = _log_axis(axes, shown.ci_high[shown.above_tolerance], shown.adi[shown.above_tolerance])
    for group, (colour, marker) in _GROUPS.items():
        rows = shown[(shown.group == group) & shown.above_tolerance]
        _dots(axes, rows, "adi", least, color=colour, marker=marker, label=group.capitalize())
    _mark_nil(
        axes, shown.index[~shown.above_tolerance & (shown.draws > 0)], "within solver tolerance"
    )
    _mark_nil(axes, shown.index[shown.draws == 0], "not measured: no draw gave a plan")
    axes.set_xlabel(f"ADI, {results.currency}, with 95 % interval")
    style.legend(figure, axes, 3)
    return figure


def regret(results: Results) -> Figure:
    table = results.tables["regret"]
    shown = _leading(table, (table.regret > table.gap + 1) | (table.adi > 1))
    title = _title("Regret beside ADI", shown, table)
    figure, axes = style.ranking(title, results.ranked(), shown.parameter.map(label))
    real, felt = shown[shown.regret > shown.gap + 1], shown[shown.adi > 1]
    least = _log_axis(
        axes, pd.concat([real.ci_high, felt.adi]), pd.concat([real.regret, felt.adi / 10])
    )
    _dots(axes, real, "regret", least, color=BLUE, marker="o", label="Regret, with 95 % interval")
    axes.plot(felt.adi, felt.index, "|", color=ORANGE, ms=10, mew=2, label="ADI")
    nil = shown.drop(real.index)
    _mark_nil(axes, nil.index[nil.gap < 1], "no regret")
    _mark_nil(axes, nil.index[nil.gap >= 1], "within gap")
    _mark_nil(axes, nil.index[nil.draws == 0], "not measured")
    axes.set_xlabel(f"Mean over the draws, {results.currency}")
    style.legend(figure, axes)
    return figure


def adi_convergence(results: Results) -> Figure:
    steps = results.tables["adi_convergence"]
    final = steps.groupby("parameter").adi.last().sort_values(ascending=False)
    final = final[final > 1]
    figure, axes = style.chart("How each index settles as draws are added", results.ranked(), 4.4)
    entries: dict[str, Artist] = {}
    for place, (parameter, value) in enumerate(final.items()):
        rows, named = steps[steps.parameter == parameter], place < 5
        look: Look = {"color": GREY, "linewidth": 0.6, "zorder": 1}
        if named:
            look = {"color": COLOURS[place], "marker": "osD^v"[place], "markevery": 0.2}
        name = style.short(label(parameter), 28) if named else "The others"
        (entries[name],) = axes.plot(rows.draws, 100 * rows.adi / value, **look)
    if final.empty:
        style.say(
            axes, "No draw changed the plan's cost" if steps.draws.any() else "No draw gave a plan"
        )
    axes.axhline(100, color=INK, linewidth=0.8)
    axes.set(xscale="log", xlim=(1, max(steps.draws.max(), 2)), ylim=(0, 200))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.tick_params(which="minor", labelbottom=False)
    axes.set(xlabel="Draws", ylabel="ADI, % of its final value")
    style.legend(figure, [(line, name) for name, line in entries.items()])
    return figure


def _leading(table: pd.DataFrame, has_effect: pd.Series) -> pd.DataFrame:
    """The inputs that have an effect or were not measured; or, if none has one, any."""
    rows = table[has_effect | (table.draws == 0)] if has_effect.any() else table
    return rows.head(_MOST_ROWS).reset_index(drop=True)


def _title(subject: str, shown: pd.DataFrame, table: pd.DataFrame) -> str:
    return subject if len(shown) == len(table) else f"{subject}: top {len(shown)} of {len(table)}"


def _log_axis(axes: Axes, highs: pd.Series, values: pd.Series) -> float:
    """Whole powers of ten around the values. Returns the left end."""
    low, high = (values.min(), np.fmax(highs.max(), values.max())) if len(values) else (1, 10)
    least = 10 ** np.floor(np.log10(low / 1.5))
    axes.set(xscale="log", xlim=(least, max(2 * high, 11 * least)))
    axes.locator_params(axis="x", numticks=5)
    axes.xaxis.set_major_formatter(lambda value, _: _compact(value))
    axes.tick_params(which="minor", bottom=False, labelbottom=False)
    return least


def _compact(value: float) -> str:
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if value >= size:
            return f"{value / size:g}{letter}"
    return f"{value:g}"


def _dots(axes: Axes, rows: pd.DataFrame, column: str, least: float, **look: Any) -> None:
    if len(rows):
        axes.hlines(rows.index, rows.ci_low.clip(lower=least), rows.ci_high, color=look["color"])
        axes.plot(rows[column], rows.index, linestyle="", markersize=5, **look)


def _mark_nil(axes: Axes, rows: pd.Index, words: str) -> None:
    for row in rows:
        across = axes.get_yaxis_transform()
        axes.text(0.02, row, words, transform=across, va="center", fontsize=8.5, color="#666666")


def sobol_indices(results: Results) -> Figure:
    table = results.tables["joint_sensitivity"]
    shown = table[table.total >= _VISIBLE].head(_MOST_INDICES)
    about = "Sobol indices, with 95 % intervals"
    if len(shown):
        about += f", of the {shown.plan.iloc[0]} plan: the top {len(shown)} of {len(table)} inputs"
        about += " or groups"
    about += "" if shown.settled.all() else ". * Not settled"
    figure, axes = style.ranking(
        "What the net benefit hangs on",
        about,
        shown.parameter.map(label) + np.where(shown.settled, "", "*"),
        0.34,
    )
    axes.set_xlabel("Share of the variance, %")
    if shown.empty:
        style.say(axes, "No draw moves the net benefit")
        return figure
    for column, name, shift, colour, marker in (
        ("first_order", "Alone (first order)", -0.16, ORANGE, "s"),
        ("total", "With others (total)", 0.16, BLUE, "o"),
    ):
        places = np.arange(len(shown)) + shift
        axes.hlines(places, *style.interval(shown, column, 100), color=colour)
        axes.plot(100 * shown[column], places, marker, color=colour, label=name)
    axes.axvline(0, color=INK, linewidth=0.8)
    style.legend(figure, axes)
    return figure
