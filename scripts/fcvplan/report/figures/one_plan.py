"""The figures that need only a plan, so that `Plan.plot` and a study draw the same."""

from collections.abc import Callable, Mapping

import pandas as pd
from matplotlib.figure import Figure

from fcvplan.errors import FcvplanError
from fcvplan.inputs.case.schema import BATTERY, FUEL_CELL
from fcvplan.model.quantities import PARTS
from fcvplan.plan.plan import Plan, require_plan
from fcvplan.report import style
from fcvplan.report.figures.zones import draw_zones
from fcvplan.report.style import COLOURS, INK, LEVEL
from fcvplan.report.wording import brief, joined, number
from fcvplan.solver.settings import OPTIMAL

_LEAST_MW = _LEAST_MONEY = 0.005
_KINDS = {"generator": "Generators", "battery": "Batteries", "corridor": "Transmission"}
_KINDS |= {"pipeline": "Pipelines", "source": "H₂ sources"}


def plot(plan: Plan, name: str) -> Figure:
    if not isinstance(name, str) or name not in PLOTS:
        raise FcvplanError(f"There is no plot {name!r}. Use one of: {', '.join(PLOTS)}.")
    with style.house_style():
        figure = PLOTS[name](require_plan(plan, "This"), "plan")
        figure.draw_without_rendering()  # ticks are made late, and must get the style too
    return figure


def fleet(plan: Plan, name: str) -> Figure:
    detail, rows = plan.detail, plan.detail.drivetrains
    tables = {"FCVs, by zone": _by_year(detail.vehicles, "zone", "vehicles", 0.5)}
    if len(rows):
        kinds = {"FCVs, by type": FUEL_CELL, "Battery vehicles, by type": BATTERY}
        tables = {
            title: _by_year(rows[rows.drivetrain == kind], "type", "stock", 0.5)
            for title, kind in kinds.items()
            if kind == FUEL_CELL or (rows.drivetrain == kind).any()
        }
    said = plan.headline
    about = f"{_named(plan, name)} has {number(said.vehicles)} FCVs in {said.last_year}"
    return _stacks(plan, "Vehicles on the road", about, tables, "Vehicles")


def build(plan: Plan, name: str) -> Figure:
    detail, year = plan.detail, plan.headline.last_year
    tables = {"Electrolysers, by zone": _by_year(detail.plants, "zone", "plant_mw", _LEAST_MW)}
    if len(detail.projects):
        projects = detail.projects.assign(kind=detail.projects.kind.map(_KINDS))
        if len((sizes := _by_year(projects, "kind", "size_mw", _LEAST_MW)).columns):
            tables["Projects, whether or not for FCVs"] = sizes
    total = detail.plants.plant_mw[detail.plants.year == year].sum()
    about = f"{_named(plan, name)} has {style.size(total)} MW of electrolysers in {year}"
    return _stacks(plan, "What is built, in total by each year", about, tables, "MW")


def hydrogen_cost(plan: Plan, name: str) -> Figure:
    rows, said = plan.detail.hydrogen_cost, plan.headline
    if len(rows):
        rows = rows[rows.year.isin(plan.detail.years_with_hydrogen)]
    about, unit = f"{_named(plan, name)}, without CO₂ or subsidies", f"{said.currency}/kg"
    table = _by_year(rows, "part", "cost_per_kg", _LEAST_MONEY) if len(rows) else pd.DataFrame()
    paid = {*rows.part[rows.cost_per_kg != 0], "other sources"} if len(rows) else PARTS
    free = [part for part in PARTS if part not in paid]
    about += f". It pays nothing for {joined(free, 'or')}" if free else ""
    figure, axes = style.chart("Levelised cost of hydrogen", about, 4.2)
    style.by_year(axes, plan.detail.vehicles.year)
    axes.set_ylabel(unit)
    if rows.empty:
        style.say(axes, _why_no_cost(plan))
        return figure
    style.stacked_bars(axes, table)
    if (table < -_LEAST_MONEY).any(axis=None):  # the top of a bar is then not its total
        totals = rows.groupby("year").cost_per_kg.sum()
        axes.plot(totals, "_", color=INK, markersize=9, markeredgewidth=2, label="The year's total")
    axes.axhline(said.cost_per_kg or 0, label=f"All years: {number(said.cost_per_kg, 2)}", **LEVEL)
    style.legend(figure, axes, 3)
    return figure


def zone_map(plan: Plan, name: str) -> Figure:
    return draw_zones(plan, _named(plan, name))


PLOTS: dict[str, Callable[[Plan, str], Figure]] = {
    "fleet": fleet,
    "build": build,
    "hydrogen_cost": hydrogen_cost,
    "map": zone_map,
}


def _named(plan: Plan, name: str) -> str:
    return f"The {name}" + ("" if plan.headline.status == OPTIMAL else " (not proven the best)")


def _why_no_cost(plan: Plan) -> str:
    if not plan.detail.has_fcvs:
        return "There are no FCVs"
    if plan.headline.net_benefit is None:
        return "There is no plan without FCVs"
    return "An earlier release stored this plan.\nSolve it again for its cost by part."


def _by_year(rows: pd.DataFrame, series: str, value: str, least: float) -> pd.DataFrame:
    """A column for each series that ever reaches `least`."""
    table = rows.groupby(["year", series], sort=False)[value].sum().unstack(fill_value=0)
    return table.loc[:, table.abs().max() >= least].sort_index()


def _stacks(
    plan: Plan, title: str, about: str, tables: Mapping[str, pd.DataFrame], unit: str
) -> Figure:
    count = len(tables)
    figure, rows = style.panels(title, about, count, 1.4 + 2.2 * count, sharex=True)
    # A type of vehicle has the same colour in both panels.
    names = list(dict.fromkeys(name for table in tables.values() for name in table))
    shared = dict(zip(names, COLOURS, strict=False)) if len(names) <= len(COLOURS) else None
    for axes, (heading, table) in zip(rows, tables.items(), strict=True):
        style.stacked_bars(axes, table[table.sum().sort_values(ascending=False).index], shared)
        axes.set(title=heading, ylabel=unit)
        axes.yaxis.set_major_formatter(lambda value, _: brief(round(value, 9)))
        if len(table.columns):
            axes.set_ylim(bottom=0)
            style.side_legend(axes)
        else:
            axes.set(ylim=(0, 1), yticks=[0])
            style.say(axes, "There are none")
    style.by_year(rows[-1], plan.detail.vehicles.year, 5)
    return figure
