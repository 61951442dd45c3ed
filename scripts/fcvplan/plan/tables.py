"""A solved model as tidy tables."""

import numpy as np
import pandas as pd

from fcvplan.model.compiled import Model
from fcvplan.prepare.coefficients import nominal
from fcvplan.prepare.points import POINT
from fcvplan.prepare.uncertain import GASOLINE
from fcvplan.solver.problem import Solution


def plan_tables(m: Model, found: Solution) -> dict[str, pd.DataFrame]:
    dispatch, exposure, routes = _dispatch(m, found), _exposure(m, found), _routes(m, found)
    return {
        "plants": _plants(m, found),
        "vehicles": _vehicles(m, found),
        "dispatch": dispatch,
        "flows": _flows(m, found),
        "trade": _trade(m, found),
        "routes": routes,
        "trucks": _trucks(m, found, routes),
        "costs": _costs(m, found, exposure),
        "co2": _co2(m, found, dispatch),
        "exposure": exposure,
    }


def _plants(m: Model, found: Solution) -> pd.DataFrame:
    table = m.table(found, ["zone", "year"], plant_mw="plant_mw", built_mw="built_mw")
    output = table.year.map(nominal(m.inputs)["t_per_day_per_mw"])
    return table.assign(hydrogen_t_per_day=table.plant_mw * output)


def _vehicles(m: Model, found: Solution) -> pd.DataFrame:
    table = m.table(
        found,
        ["zone", "year"],
        fleet="fleet",
        penetration="penetration",
        hydrogen_t_per_day="full_use_t_per_day",
    )
    table["hydrogen_t_per_day"] *= table.penetration
    table["vehicles"] = table.fleet * table.penetration
    return table.merge(m.inputs.years[["year", "max_penetration"]])


def _dispatch(m: Model, found: Solution) -> pd.DataFrame:
    key = ["zone", "technology"]
    units = m.table(found, key, generation_mw="grid.generation_mw").merge(m.inputs.generation)
    if m.inputs.parameters.generation_co2_cost_per_t == 0:
        units["generation_mw"] = _cleanest_first(units)
    hours = units.period.map(m.inputs.periods.set_index("period").hours_per_year)
    units["co2_t"] = (units.generation_mw * units.co2_t_per_mwh * hours).astype(float)
    return units[[*key, *POINT, "generation_mw", "capacity_mw", "co2_t"]]


def _cleanest_first(units: pd.DataFrame) -> pd.Series:
    """Share a zone's output again among technologies that the solver had no reason to rank."""
    units = units.sort_values("co2_t_per_mwh", kind="stable").assign(
        room_mw=units.capacity_mw - units.minimum_mw,
        used_mw=units.generation_mw - units.minimum_mw,
    )
    alike = units.groupby(["zone", "period", "year", "cost_per_mwh"], dropna=False)
    left_mw = alike.used_mw.transform("sum") - (alike.room_mw.cumsum() - units.room_mw)
    return units.minimum_mw + left_mw.clip(0, units.room_mw)


def _flows(m: Model, found: Solution) -> pd.DataFrame:
    table = m.table(found, ["corridor"], flow_mw="grid.flow_mw", loss_mw="grid.loss_mw")
    lines = table.merge(m.inputs.corridors)
    limit_mw = lines.forward_mw.where(lines.flow_mw >= 0, lines.reverse_mw)
    sent_mw = lines.flow_mw.abs() + lines.loss_mw / 2
    loading = (sent_mw / limit_mw).where(limit_mw > 0, 0.0)
    return lines[[*table, "from_zone", "to_zone"]].assign(limit_mw=limit_mw, loading=loading)


def _trade(m: Model, found: Solution) -> pd.DataFrame:
    table = m.table(found, ["zone"], import_mw="grid.import_mw", export_mw="grid.export_mw")
    return table.merge(m.inputs.interties)[list(table)]


def _routes(m: Model, found: Solution) -> pd.DataFrame:
    key = ["from_zone", "to_zone", "year"]
    table = m.table(found, key, hydrogen_t_per_day="shipped_t_per_day", trucks="trucks")
    table["trucks"] = table.trucks.round().astype(int)
    return table[table.trucks > 0].reset_index(drop=True)


def _trucks(m: Model, found: Solution, routes: pd.DataFrame) -> pd.DataFrame:
    bought = m.table(found, ["year"], cabs_bought="cabs_bought", trailers_bought="trailers_bought")
    table = bought.set_index("year").reindex(m.inputs.years.year)
    table.insert(0, "trucks", routes.groupby("year").trucks.sum())
    return table.fillna(0).round().astype(int).reset_index()


def _exposure(m: Model, found: Solution) -> pd.DataFrame:
    """What a coefficient's rise by its own size would cost, and how much the budget covers."""
    prices = m.table(found, ["price"], exposure="grid.exposure")
    prices["exposure"] *= np.where(prices.price == "export_price", -1, 1)
    prices["parameter"] = prices.price + "." + prices.period
    gasoline = m.table(found, ["year"], exposure="exposure")
    gasoline = gasoline.assign(parameter=GASOLINE, exposure=-gasoline.exposure)
    table = pd.concat([prices, gasoline]).sort_values("year", kind="stable", ignore_index=True)
    table = table[["parameter", "year"]].assign(exposure=table.exposure + 0.0)
    deviation = m.deviation * table.exposure.abs()
    larger = deviation.rank(ascending=False, method="first") - 1
    return table.assign(protection=deviation * ((m.budget or 0) - larger).clip(0, 1))


def _costs(m: Model, found: Solution, exposure: pd.DataFrame) -> pd.DataFrame:
    discount = m.inputs.years.set_index("year").discount
    protection = exposure.groupby("year").protection.sum() / discount
    parts = [
        m.table(found, ["part"], cost="grid.cost"),
        m.table(found, ["part", "year"], cost="cost"),
        protection.reset_index(name="cost").assign(part="protection"),
    ]
    table = pd.concat(parts).groupby(["part", "year"], sort=False).cost.sum().reset_index()
    return table.assign(present_value=table.cost * table.year.map(discount))


def _co2(m: Model, found: Solution, dispatch: pd.DataFrame) -> pd.DataFrame:
    table = m.table(found, ["year"], gasoline_saved_litres="litres_saved")
    t_per_litre = m.inputs.parameters.gasoline_co2_kg_per_litre / 1000
    emitted = dispatch.groupby("year").co2_t.sum().reindex(table.year, fill_value=0.0)
    return table.assign(
        avoided_t=table.gasoline_saved_litres * t_per_litre, emitted_t=emitted.to_numpy()
    )
