"""The drivetrains, side by side."""

from matplotlib.figure import Figure

from fcvplan.report import style
from fcvplan.report.results import Results
from fcvplan.report.wording import capital

_LOOKS: dict[str, style.Look] = {
    "fuel_cell": style.FIRST,
    "battery": style.SECOND,
    "combustion": {"color": style.INK, "linestyle": ":"},
}
_MOST_TYPES = 6


def contest(results: Results) -> Figure:
    table = results.tables["contest"]
    types = table.type.unique()[:_MOST_TYPES]
    about = (
        f"Energy, CO₂ and the extra price, over its life. Deterministic plan, {results.basis()}."
    )
    count = max(len(types), 1)
    figure, rows = style.panels(
        "The cost of a kilometre, by year of purchase", about, count, 1.4 + 1.6 * count, sharex=True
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
