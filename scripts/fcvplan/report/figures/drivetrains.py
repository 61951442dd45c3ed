"""The drivetrains, side by side."""

import numpy as np
from matplotlib.figure import Figure

from fcvplan.report import style
from fcvplan.report.results import Results
from fcvplan.report.wording import capital, number

_LOOKS: dict[str, style.Look] = {
    "fuel_cell": style.FIRST,
    "battery": {"color": style.ORANGE, "marker": "D"},
    "combustion": style.LEVEL,
}
_MOST_TYPES = 6


def contest(results: Results) -> Figure:
    table = results.tables["contest"]
    types = table.type.unique()[:_MOST_TYPES]
    about = f"Energy, CO₂ and the extra price, over its life. {results.about(results.distinct[-1])}"
    count = max(len(types), 1)
    figure, rows = style.panels(
        "Total cost of ownership a kilometre, by year of purchase",
        about,
        count,
        1.4 + 1.6 * count,
        sharex=True,
    )
    for axes, name in zip(rows, types, strict=False):
        own = table[table.type == name].set_index("year")
        for word, look in _LOOKS.items():
            axes.plot(own[f"{word}_per_km"], label=capital(word.replace("_", " ")), **look)
        axes.set(title=style.short(capital(name), 40), ylabel=results.currency)
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]), top=1.05 * axes.get_ylim()[1])
    style.by_year(rows[-1], results.inputs.years.year)
    style.legend(figure, rows[0], 3)
    return figure


def last_contest(results: Results) -> Figure:
    table = results.tables["contest"]
    rows = table[table.year == table.year.max()].head(_MOST_TYPES)
    about = "Against combustion: energy, CO₂ and the extra price, over the vehicle's life"
    title = (
        f"What a kilometre costs in a new vehicle of {max(rows.year, default=results.last_year)}"
    )
    figure, axes = style.ranking(title, about, list(rows.type.map(capital)), 0.55)
    for shift, word in ((-0.2, "fuel_cell"), (0.2, "battery")):
        percent = 100 * rows[f"{word}_per_km"] / rows.combustion_per_km.where(lambda cost: cost > 0)
        if percent.notna().any():
            name, colour = capital(word.replace("_", " ")), _LOOKS[word]["color"]
            bars = axes.barh(np.arange(len(rows)) + shift, percent, 0.38, color=colour, label=name)
            style.label_bars(axes, bars, lambda value: f"{number(value)} %")
    axes.axvline(100, label="Combustion", **_LOOKS["combustion"])
    axes.margins(x=0.15)
    axes.set_xlabel("% of the combustion vehicle's cost")
    style.legend(figure, axes, 3)
    return figure
