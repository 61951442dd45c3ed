"""The data behind the report's explorer: a table for each plan, year and view.

`templates/explorer.js` only draws them.
"""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.schema import BATTERY, FUEL_CELL
from fcvplan.inputs.case.series import NO_PERIOD, period_of
from fcvplan.inputs.prepare.coefficients import KG_A_YEAR
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.plan.plan import Detail
from fcvplan.report.places import is_located, places
from fcvplan.report.results import Results
from fcvplan.workflow.config import BASE

# With the charting library and the figures, this keeps the page under 15 MB.
_MOST_BYTES = 6_000_000
# Less than this is not shown: in GWh, vehicles or tonnes a day, and in MW.
_LEAST, _LEAST_MW = 0.005, 0.05
# Nor is less than this share of the largest of its kind in that year.
_SLIGHT = 0.001
# The columns that every row fills come first, as a phone shows only those.
_MAP = ["kind", "zone", "amount", "unit", "name", "to_zone", "without_fcvs", "fullest"]
_T_A_DAY = "t of hydrogen a day"
_DRIVETRAINS = {"combustion": "Combustion", BATTERY: "Battery", FUEL_CELL: "Fuel cell"}
_PROJECTS = {"generator": "New generator", "battery": "New battery"}
_PROJECTS |= {"corridor": "New line", "pipeline": "New pipeline", "source": "New source"}


def explorer_json(scenarios: Mapping[str, Results]) -> str:
    """If all is too much, the scenarios are left out, and then all but the last year."""
    plans = [
        _plan(scenario, name, results)
        for scenario, results in scenarios.items()
        # The explorer opens on the plan that the answer describes.
        for name in sorted(results.distinct, key=results.quoted.__ne__)
    ]
    own = plans[: len(scenarios[BASE].distinct)]
    last = [plan | {"years": dict(list(plan["years"].items())[-1:])} for plan in own]
    for kept, note in (
        (plans, ""),
        (own, "The scenarios are left out, to keep this page small."),
        (last, "Only the last year is shown, to keep this page small."),
        ([], "The plans are too large for this page. Their tables are in the folder plans."),
    ):
        if len(text := _packed(kept, note)) <= _MOST_BYTES:
            break
    return text


def _packed(plans: list[dict[str, Any]], note: str) -> str:
    """Years and plans often share a table, so each stands once and is named by its place."""
    tables: dict[str, int] = {}
    packed = [
        plan
        | {
            "years": {
                year: {view: tables.setdefault(text, len(tables)) for view, text in views.items()}
                for year, views in plan["years"].items()
            }
        }
        for plan in plans
    ]
    text = (
        f'{{"note":{json.dumps(note)},"plans":{json.dumps(packed)},"tables":[{",".join(tables)}]}}'
    )
    return text.replace("<", "\\u003c")  # no name can end the page's script


def _plan(scenario: str, name: str, results: Results) -> dict[str, Any]:
    inputs, detail = results.inputs, results.plans[name].detail
    views = {
        "map": _map(detail, inputs),
        "fleet": _fleet(detail, inputs),
        "energy": energy(detail),
        "hours": _in_every_year(_steps(detail), detail)
        if len(detail.steps)
        else _periods(detail, inputs),
    }
    years = {
        year: {view: _json(table[table.year == year]) for view, table in views.items()}
        for year in inputs.years.year.tolist()
    }
    links = inputs.corridors if len(inputs.corridors) else inputs.routes
    title = f"{name.capitalize()} plan"
    return {
        "title": title if scenario == BASE else f"{scenario}: {title.lower()}",
        "zones": places(inputs.zones, links).round(4).reset_index().to_numpy().tolist(),
        "isLocated": is_located(inputs.zones),
        "operated": _operated(detail).to_dict() if len(detail.steps) else None,
        "hasChanges": results.has_fcvs(name) and results.headline(name).net_benefit is not None,
        "years": years,
    }


def _json(table: pd.DataFrame) -> str:
    return table.drop(columns="year").to_json(orient="split", index=False, double_precision=2)


def _map(detail: Detail, inputs: Inputs) -> pd.DataFrame:
    def of(table: pd.DataFrame, kind: object, amount: str, unit: str) -> pd.DataFrame:
        rows = table.rename(columns={"from_zone": "zone", "corridor": "name", amount: "amount"})
        return rows.assign(kind=kind, unit=unit).reindex(columns=["year", *_MAP])

    parts = [of(detail.plants, "Electrolysers", "plant_mw", "MW")]
    parts += [of(detail.vehicles, "FCVs", "vehicles", "vehicles").round()]
    if len(projects := detail.projects):
        projects = projects.assign(without_fcvs=projects.size_without_fcvs_mw)
        parts += [of(projects, projects.kind.map(_PROJECTS), "size_mw", "MW")]
    if len(detail.flows):
        parts += [of(_mean_flows(detail, inputs), "Power", "flow_mw", "MW, mean")]
    for kind, table in (("Pipeline", detail.pipelines), ("Tube trailers", detail.routes)):
        if len(table):
            parts += [of(table, kind, "hydrogen_t_per_day", _T_A_DAY)]
    for kind, table, name, amount, unit in (
        ("Source", detail.hydrogen_sources, "source", "t_per_day", _T_A_DAY),
        ("Other user", detail.hydrogen_demand, "user", "served_t_per_day", _T_A_DAY),
        ("Filling stations", detail.stations, "", "count", "stations"),
    ):
        if len(table):
            parts += [of(table.rename(columns={name: "name"}), kind, amount, unit)]
    rows = pd.concat(parts, ignore_index=True)
    size = rows[["amount", "without_fcvs"]].abs().max(axis=1)
    # Hydrogen's flows are all of one kind here, or a lone trickle would be the largest of its own.
    kind = rows.kind.mask(rows.unit == _T_A_DAY, _T_A_DAY)
    least = (_SLIGHT * size.groupby([rows.year, kind]).transform("max")).clip(lower=_LEAST)
    least = least.mask(rows.unit == "MW", least.clip(lower=_LEAST_MW))
    shown = (size >= least.mask(rows.kind == "FCVs", _LEAST)) | (rows.kind == "Power")
    return rows[shown].astype({"name": "str", "to_zone": "str"}).fillna({"name": "", "to_zone": ""})


def _mean_flows(detail: Detail, inputs: Inputs) -> pd.DataFrame:
    """Over the hours that are planned, with the highest loading in per cent."""
    hours = detail.steps if len(detail.steps) else inputs.periods.eval("hours = hours_per_year")
    on = ["step", "year"] if len(detail.steps) else ["period"]
    flows = detail.at_points().flows.merge(hours[[*on, "hours"]], on=on)
    flows = flows.assign(mwh=flows.flow_mw * flows.hours)
    means = flows.groupby(["corridor", "from_zone", "to_zone", "year"], as_index=False).agg(
        mwh=("mwh", "sum"), hours=("hours", "sum"), fullest=("loading", "max")
    )
    means = means.assign(flow_mw=means.mwh / means.hours, fullest=100 * means.fullest)
    return _in_every_year(means, detail) if len(detail.steps) else means


def _operated(detail: Detail) -> pd.Series:
    """For each year, the nearest one in which the grid is operated."""
    operated, years = detail.steps.year.unique(), detail.plants.year.unique()
    return pd.Series(operated[np.abs(years[:, None] - operated).argmin(axis=1)], years)


def _in_every_year(table: pd.DataFrame, detail: Detail) -> pd.DataFrame:
    shown = _operated(detail).rename_axis("shown").reset_index(name="year").merge(table)
    return shown.drop(columns="year").rename(columns={"shown": "year"})


def _fleet(detail: Detail, inputs: Inputs) -> pd.DataFrame:
    totals = detail.vehicles.groupby("year")[["fleet", "vehicles"]].sum()
    if inputs.has_drivetrains:
        types = inputs.vehicles.set_index(["year", "type"]).share.unstack()
        if (others := 1 - types.sum(axis=1)).max() > 0.001:
            types["Other types"] = others
        fleets = types.mul(totals.fleet, axis=0).rename_axis(columns="type").stack()
        stock = detail.drivetrains.pivot_table("stock", ["year", "type"], "drivetrain", "sum")
        stock = stock.reindex(fleets.index, fill_value=0)
    else:
        totals = totals.assign(type="All types").set_index("type", append=True)
        fleets, stock = totals.fleet, totals.vehicles.to_frame(FUEL_CELL)
    stock.insert(0, "combustion", (fleets - stock.sum(axis=1)).clip(lower=0))
    rows = stock.rename(columns=_DRIVETRAINS).rename_axis(columns="drivetrain").stack()
    return rows.round().reset_index(name="vehicles")


def energy(detail: Detail) -> pd.DataFrame:
    """GWh by `source` and year. Exports are below zero."""
    rows = detail.energy
    sign = np.where(rows.kind == "export", -1e-3, 1e-3)
    source = rows.technology.where(rows.kind == "generation", rows.kind.str.capitalize() + "s")
    table = pd.DataFrame({"year": rows.year, "source": source, "gwh": sign * rows.mwh})
    table["gwh_without_fcvs"] = sign * rows.mwh_without_fcvs
    table["change_gwh"] = table.gwh - table.gwh_without_fcvs
    return table[table[["gwh", "gwh_without_fcvs"]].abs().max(axis=1) >= _LEAST]


def _power(detail: Detail, by: str) -> pd.DataFrame:
    """By year and step or period: the region's generation, trade and electrolysers' load."""

    def total(table: pd.DataFrame, column: str) -> pd.Series:
        if table.empty:
            return pd.Series(dtype=float)
        return table.groupby(["year", by], sort=False)[column].sum()

    load_mw = total(detail.plant_loads, "load_mw")
    columns = {
        "generation_mw": total(detail.dispatch, "generation_mw"),
        "net_import_mw": total(detail.trade, "import_mw") - total(detail.trade, "export_mw"),
    }
    table = pd.DataFrame(
        {name: mw.reindex(load_mw.index, fill_value=0) for name, mw in columns.items() if len(mw)},
        load_mw.index,
    )
    return table.round(1).assign(load_mw=load_mw)


def _steps(detail: Detail) -> pd.DataFrame:
    """Runs of hours: when each starts, its power, and the hydrogen in storage at its end."""
    steps = detail.steps[detail.steps.hours > 0]
    steps = steps[steps.weather_year == steps.groupby("year").weather_year.transform("min")]
    level_t = detail.step_tanks.groupby(["year", "step"]).level_kg.sum().rename("tank_t") / 1000
    runs = steps[["year", "step", "start", "hours"]].assign(start=_stamps(steps.start))
    for figures in (_power(detail.at_points(), "step"), level_t):
        runs = runs.join(figures, on=["year", "step"])
    return runs.drop(columns="step").fillna(0)


def _periods(detail: Detail, inputs: Inputs) -> pd.DataFrame:
    """The same for a plan on means. If its periods have no calendar, a row for each."""
    power, years = _power(detail, "period"), []
    made_t = detail.plants.groupby("year").hydrogen_t_per_day.sum() * KG_A_YEAR / 1000
    for year in power.index.unique("year"):
        if (runs := _calendar(inputs, year)) is None:
            return power.reset_index()
        # Outside the periods, electrolysers are off and the grid is not planned.
        runs = runs.join(power.loc[year], on="period").fillna({"load_mw": 0})
        mwh = runs.load_mw * runs.hours
        # Vehicles take hydrogen evenly, and the storage takes up the difference.
        held = (mwh / (mwh.sum() or 1) - runs.hours / runs.hours.sum()).cumsum() * made_t[year]
        years.append(runs.assign(year=year, tank_t=held - held.min()))
    return pd.concat(years).drop(columns="period")


def _calendar(inputs: Inputs, year: int) -> pd.DataFrame | None:
    """The year's runs of hours in one period, if the periods' calendars fit their lengths."""
    times = pd.date_range(str(year), str(year + 1), freq="h", inclusive="left")
    try:
        period = period_of(times, inputs.periods)
    except CaseError:
        return None
    counts = np.bincount(period[period != NO_PERIOD], minlength=len(inputs.periods))
    if not np.allclose(counts, inputs.periods.hours_per_year, rtol=0.1):
        return None
    starts = np.flatnonzero(np.diff(period, prepend=NO_PERIOD - 1))
    return pd.DataFrame(
        {
            "start": _stamps(pd.Series(times[starts])),
            "hours": np.diff(starts, append=len(times)),
            "period": pd.Series(period[starts]).map(inputs.periods.period),
        }
    )


def _stamps(times: pd.Series) -> pd.Series:
    return times.dt.strftime("%Y-%m-%d %H:%M")
