"""Many plans side by side: by CO2 cost, budget and scenario."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fcvplan.report import style
from fcvplan.report.figures.paper import papers_points, robust_rows, sweep_look
from fcvplan.report.results import Results
from fcvplan.report.sentences.cost_and_risk import budgeted
from fcvplan.report.sentences.uncertainty import distinct_plans
from fcvplan.report.style import (
    BLUE,
    BUDGET,
    FIRST,
    GREEN,
    GREY,
    INK,
    LEVEL,
    ORANGE,
    PLANS,
    RED,
    SECOND,
    Look,
)
from fcvplan.report.wording import amount, capital, joined, number, scale, share
from fcvplan.solver.settings import OPTIMAL

_ROBUST = "Robust plans, one for each budget"


def emission_cost_sweep(results: Results) -> Figure:
    sweep = results.tables["emission_cost_sweep"]
    figure, axes = style.chart(
        "FCVs as the value of tailpipe CO₂ rises", results.ranked("deterministic plans")
    )
    cost, trucked = sweep.urban_co2_cost_per_t, sweep.trucks > 0
    axes.plot(cost, sweep.vehicles, clip_on=False, **sweep_look(results, results.ranked_charged))
    if trucked.any():
        name = "With tube trailers"
        axes.plot(cost[trucked], sweep.vehicles[trucked], "D", c=RED, ms=6, label=name)
    _mark_unproven(axes, cost, sweep.vehicles, sweep.status)
    own = results.inputs.parameters.urban_co2_cost_per_t
    axes.axvline(own, label=f"This study: {own:g}", **LEVEL)
    trend = results.as_entered("urban_co2_cost_per_t")
    axes.set_xlabel(f"Value of tailpipe CO₂, {results.currency}/t{trend}")
    axes.set_ylabel(f"FCVs in {results.last_year}")
    style.count_axis(axes.yaxis, sweep.vehicles.max())
    if not sweep.vehicles.any():
        style.say(axes, f"{_none(sweep)} at any of these values")
    style.legend(figure, axes)
    return figure


def cost_by_budget(results: Results) -> Figure:
    title = _numbered(results, 6, "The robust cost under each budget")
    figure, axes = style.chart(title, _ROBUST, 4.9)
    size, unit = scale(results.tables["robust_sweep"].objective.abs().max(), results.currency)
    _plot_sweep(figure, results, "budget", "objective", y_unit=size)
    axes.set(xlabel=BUDGET, ylabel=f"Robust cost, {unit}")
    return figure


def cost_by_risk(results: Results) -> Figure:
    extent = share(results.coverage.share) if results.coverage.share else "none"
    about = f"{_ROBUST}. The risk covers {extent} of the recommended plan's cost"
    figure, axes = style.chart(_numbered(results, 7, "The price of a lower risk"), about, 4.72)
    _plot_sweep(figure, results, "violation_probability", "change", 0.01, 0.01)
    axes.set_xlabel("Bound on the risk of passing the robust cost, %")
    axes.set_ylabel("Over the deterministic cost, %")
    return figure


def vehicles_by_budget(results: Results) -> Figure:
    figure, axes = style.chart("FCVs that still pay under each budget", _ROBUST, 4.2)
    _plot_sweep(figure, results, "budget", "vehicles", with_paper=False)
    axes.set(xlabel=BUDGET, ylabel=f"FCVs in {results.last_year}")
    robust = results.tables["robust_sweep"].dropna(subset="budget")
    style.count_axis(axes.yaxis, robust.vehicles.max())
    if not robust.vehicles.any():
        style.say(axes, f"{_none(robust)} under any of these budgets")
    return figure


def scenarios(results: Results) -> Figure:
    table = results.tables["scenarios"]
    about = "Each plan pays its scenario's charge for the power stations' CO₂"
    about += "" if (table.status == OPTIMAL).all() else ". * Not proven the best"
    figure, axes = style.ranking("FCVs in each scenario", about, list(table.scenario.unique()), 0.4)
    of_plan = {plan: table[table.plan == plan] for plan in PLANS}
    if of_plan["recommended"].vehicles.tolist() == of_plan["deterministic"].vehicles.tolist():
        del of_plan["deterministic"]
    for plan, bars in style.paired_bars(
        axes, {p: rows.vehicles for p, rows in of_plan.items()}
    ).items():
        rows = of_plan[plan]
        labels = rows.vehicles.map(number) + np.where(rows.status == OPTIMAL, "", "*")
        axes.bar_label(bars, list(labels), padding=3, fontsize=9)
    style.count_axis(axes.xaxis, 1.2 * table.vehicles.max())
    axes.locator_params(axis="x", nbins=4)
    axes.set_xlabel("FCVs in the last year")
    style.legend(figure, axes)
    return figure


def _numbered(results: Results, place: int, title: str) -> str:
    return f"Figure {place}. {title}" if "published" in results.tables else title


def _none(plans: pd.DataFrame) -> str:
    """A search that stopped has not shown that none pay."""
    return "No FCVs pay" if (plans.status == OPTIMAL).all() else "No FCVs were found"


def _mark_unproven(axes: Axes, x: pd.Series, y: pd.Series, status: pd.Series) -> None:
    if (stopped := status != OPTIMAL).any():
        name = "Not proven the best"
        axes.plot(x[stopped], y[stopped], "x", color=INK, ms=7, clip_on=False, label=name)


def _plot_sweep(
    figure: Figure,
    results: Results,
    x: str,
    y: str,
    x_unit: float = 1,
    y_unit: float = 1,
    with_paper: bool = True,
) -> None:
    """One line only where the case has no charge, as the two are then the same."""
    sweep, axes = results.tables["robust_sweep"].dropna(subset="budget"), figure.axes[0]
    across, up = sweep[x] / x_unit, sweep[y] / y_unit
    for charged in (True, False) if results.charges_co2 else (True,):
        rows, look = sweep.generation_emissions == charged, sweep_look(results, charged)
        name = capital(results.basis(charged))
        axes.plot(across[rows], up[rows], clip_on=False, label=name, **look)
        if with_paper and {x, y} <= set(theirs := robust_rows(results, charged)) and len(theirs):
            name = f"The paper's Table {4 if charged else 3}"
            papers_points(axes, theirs[x] / x_unit, theirs[y] / y_unit, look, name)
    _mark_unproven(axes, across, up, sweep.status)
    if sweep.recommended.any():
        star: Look = {"color": INK, "markersize": 8, "clip_on": False}
        chosen = across[sweep.recommended], up[sweep.recommended]
        axes.plot(*chosen, "*", label="Recommended plan", **star)
    style.legend(figure, axes, 1)


def stress_test(results: Results) -> Figure:
    table = results.tables["stress_test"]
    table = table[table.generation_emissions]
    about = f"Robust plans with {results.basis()}. The draws vary only {joined(budgeted(results))}"
    figure, axes = style.chart("How often the cost passes the robust cost", about, 4.2)
    for (correlation, rows), look in zip(
        table.groupby("price_correlation"), (FIRST, SECOND), strict=False
    ):
        name = f"Price correlation {correlation:g}" if correlation else "Independent draws"
        axes.plot(rows.budget, 100 * rows.observed, label=name, clip_on=False, **look)
        axes.vlines(rows.budget, 100 * rows.ci_low, 100 * rows.ci_high, color=look["color"])
    bounds = table.drop_duplicates("budget")
    axes.plot(bounds.budget, 100 * bounds.paper_bound, ".-", color=GREY, label="The paper's bound")
    axes.plot(bounds.budget, 100 * bounds.exact_bound, "x", color=INK, ms=6, label="Exact bound")
    if results.risk:
        name = f"Accepted risk, {100 * results.risk:g} %"
        axes.axhline(100 * results.risk, label=name, **LEVEL)
    if not table.budget_for_risk.any() and not table.violations.any():
        style.say(axes, "No draw raises these plans' costs")
    axes.set(xlabel=BUDGET, ylabel="% of draws", ylim=(0, None))
    style.legend(figure, axes)
    return figure


def vehicle_ranges(results: Results) -> Figure:
    table = results.tables["vehicle_ranges"]
    table = table[table.plan.isin(results.distinct)].reset_index(drop=True)
    names = [f"{amount(size)} {results.currency}" for size in table.amount]
    about = f"The fewest and most that were found, with {results.basis()}"
    figure, axes = style.ranking(
        "FCVs in plans that cost at most this much more", about, names, 0.4
    )
    for plan in results.distinct:
        rows, look = table[table.plan == plan], PLANS[plan]
        axes.hlines(
            rows.index, rows.fewest, rows.most, look["color"], linewidth=9, label=capital(plan)
        )
    name = "The plan itself"
    axes.plot(table.vehicles, table.index, "|", c=INK, ms=16, mew=2, label=name, clip_on=False)
    style.count_axis(axes.xaxis, table.most.max() if len(table) else 0)
    axes.locator_params(axis="x", nbins=4)
    axes.set_xlabel(f"FCVs in {results.last_year}")
    style.legend(figure, axes, 3)
    return figure


def benefit_by_loss(results: Results) -> Figure:
    plans = distinct_plans(results).query("has_fcvs").dropna(subset="mean_net_benefit")
    about = "The plans that have FCVs, with 95 % intervals. Higher and further left is better"
    # These can lose so much that the others would shrink to a dot.
    if (losing := ~plans.generation_emissions & (plans.mean_net_benefit < 0)).any():
        plans = plans[~losing]
        about += f". Left out: plans made with {results.basis(False)} that lose on average"
    figure, axes = style.chart("Net benefit against the chance of a loss", about, 4)
    size, unit = scale(plans.mean_net_benefit.abs().max(), results.currency)
    axes.set(xlabel="Chance of a loss, %", ylabel=f"Mean net benefit, {unit}")
    if plans.empty:
        style.say(axes, "No plan has FCVs")
        return figure
    headline = plans.plan.isin(["recommended", "deterministic"])
    kinds: dict[str, tuple[pd.Series, Look]] = {
        "Recommended": (plans.is_recommended, {"color": BLUE, "marker": "o", "ms": 8, "zorder": 3}),
        "Deterministic": (plans.plan == "deterministic", {"color": ORANGE, "marker": "s", "ms": 7}),
        "Other plans": (~headline & plans.generation_emissions, {"color": INK, "marker": "D"}),
        capital(results.basis(False)): (
            ~plans.generation_emissions,
            {"color": GREEN, "marker": "^", "ms": 5},
        ),
    }
    for name, (chosen, look) in kinds.items():
        if len(rows := plans[chosen]):
            x, y = 100 * rows.chance_of_loss, rows.mean_net_benefit / size
            line: Look = {"color": look["color"], "linewidth": 0.8, "alpha": 0.5}
            axes.hlines(y, *style.interval(rows, "chance_of_loss", 100), **line)
            axes.vlines(x, *style.interval(rows, "mean_net_benefit", 1 / size), **line)
            axes.plot(x, y, linestyle="", label=name, clip_on=False, **look)
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.set_xlim(left=0)
    _name_points(axes, plans[~headline], plans[headline], size)
    style.legend(figure, axes)
    return figure


def _name_points(axes: Axes, plans: pd.DataFrame, headline: pd.DataFrame, size: float) -> None:
    """Each plan's Γ or margin, unless it would stand on another's or by a headline plan."""
    room = np.array([0.15 * np.ptp(axes.get_xlim()), 0.06 * np.ptp(axes.get_ylim())])
    named = list(zip(100 * headline.chance_of_loss, headline.mean_net_benefit / size, strict=True))
    for row in plans.itertuples():
        point = (100 * row.chance_of_loss, row.mean_net_benefit / size)
        if not any((abs(np.subtract(point, other)) < room).all() for other in named):
            name = row.title.partition(" with ")[0]  # its marker says if it pays for CO2
            axes.annotate(name, point, (5, 3), textcoords="offset points", size=8)
            named.append(point)
