"""This study's fleets beside the paper's, and the paper's points for any other chart."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fcvplan.analyses.validation.published import SWEEP, WITH_EMISSIONS, WITHOUT_EMISSIONS, evidence
from fcvplan.report import style
from fcvplan.report.results import Results
from fcvplan.report.style import BUDGET, FIRST, UNCHARGED, Look


def comparison(results: Results) -> Figure:
    cells, cost = results.tables["comparison"], f"Value of tailpipe CO₂, {results.currency}/t"
    shown = [
        (SWEEP, results.ranked_charged, "penetration", cost, "FCVs, % of the fleet"),
        (WITHOUT_EMISSIONS, False, "vehicles", BUDGET, "FCVs"),
        (WITH_EMISSIONS, True, "vehicles", BUDGET, "FCVs"),
    ]
    about = "Lines are this study's, and hollow markers the paper's"
    figure, rows = style.panels("This study's fleets against the paper's", about, len(shown), 7.4)
    for axes, (table, charged, quantity, across, up) in zip(rows, shown, strict=True):
        chosen = cells[(cells.table == table) & (cells.quantity == quantity)]
        chosen = chosen.assign(x=pd.to_numeric(chosen.row, errors="coerce")).dropna(subset="x")
        role = "" if chosen.empty else f" ({evidence(chosen)})"
        axes.set(xlabel=across, ylabel=up)
        axes.set_title(f"{table}{role}, with\n{results.basis(charged)}")
        if chosen.empty:
            style.say(axes, "Not among the published figures")
            continue
        factor, look = 1 if quantity == "vehicles" else 100, sweep_look(results, charged)
        ours = chosen.dropna(subset="ours").sort_values("x")
        axes.plot(ours.x, factor * ours.ours, label="This study", clip_on=False, **look)
        papers_points(axes, chosen.x, factor * chosen.published, look, "The paper")
        axes.legend()
        if quantity == "vehicles":
            style.count_axis(axes.yaxis, chosen[["ours", "published"]].max(axis=None))
    return figure


def sweep_look(results: Results, charged: bool) -> Look:
    """Where the case has no charge for CO2, no plan leaves one out."""
    return FIRST if charged or not results.charges_co2 else UNCHARGED


def robust_rows(results: Results, charged: bool) -> pd.DataFrame:
    """The paper's Table 4, or its Table 3, with the columns of `robust_sweep`. It may be empty."""
    if (cells := results.tables.get("published")) is None:
        return pd.DataFrame()
    cells = cells[cells.table == (WITH_EMISSIONS if charged else WITHOUT_EMISSIONS)]
    rows = cells.pivot(index="row", columns="quantity", values="value")
    return rows.assign(budget=pd.to_numeric(rows.index, errors="coerce")).dropna(subset="budget")


def papers_points(axes: Axes, x: pd.Series, y: pd.Series, ours: Look, name: str) -> None:
    """Hollow and larger than ours, which then show where the two agree. Nothing else is hollow."""
    hollow: Look = ours | {"linestyle": "", "markersize": 8.5, "markerfacecolor": "none"}
    axes.plot(x, y, label=name, clip_on=False, **hollow)
