"""Where a plan's hydrogen comes from, and where it goes."""

from matplotlib.figure import Figure

from fcvplan.report import style
from fcvplan.report.results import Results
from fcvplan.report.sentences.hydrogen import supply_and_use


def hydrogen_balance(results: Results) -> Figure:
    tables = supply_and_use(results.plans[results.quoted])
    about = f"The {results.quoted} plan, in tonnes a day"
    figure, rows = style.panels("Where hydrogen comes from and goes", about, 2, 5.4, sharex=True)
    for axes, (title, table) in zip(rows, tables.items(), strict=True):
        style.stacked_bars(axes, table)
        axes.set(title=title, ylabel="t a day")
        if len(table.columns):
            style.side_legend(axes)
        else:
            style.say(axes, "There is none")
    style.by_year(rows[-1], results.inputs.years.year, 5)
    return figure
