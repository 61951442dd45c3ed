"""A solved model as tidy tables."""

import numpy as np
import pandas as pd

from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.inputs import POINT
from fcvplan.inputs.prepare.uncertain import FUEL, GASOLINE
from fcvplan.model.compiled import Model
from fcvplan.plan.plan import Tables
from fcvplan.plan.tanks import tank_levels
from fcvplan.plan.ties import cleanest, smallest
from fcvplan.solver.problem import Solution


def plan_tables(m: Model, found: Solution) -> Tables:
    found, routes = cleanest(m, smallest(m, found)), _routes(m, found)
    dispatch, exposure = _dispatch(m, found), _exposure(m, found)
    loads = m.table(found, ["zone", *POINT], load_mw="load_mw")
    levels = tank_levels(loads, m.inputs)
    has_tank = levels.groupby(["zone", "year"]).level_kg.transform("max") > 0
    return {
        "plants": _plants(m, found, levels),
        "plant_loads": loads,
        "tanks": levels[has_tank].reset_index(drop=True),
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


def costs_and_co2(m: Model, found: Solution) -> Tables:
    """Just the two tables that a plan is compared with."""
    found = cleanest(m, found)
    return {
        "costs": _costs(m, found, _exposure(m, found)),
        "co2": _co2(m, found, _dispatch(m, found)),
    }


def _plants(m: Model, found: Solution, levels: pd.DataFrame) -> pd.DataFrame:
    key = ["zone", "year"]
    table = m.table(found, key, plant_mw="plant_mw", built_mw="built_mw", mean_mw="mean_load_mw")
    mean_mw, hours = table.pop("mean_mw"), m.inputs.periods.hours_per_year.sum()
    return table.assign(
        hydrogen_t_per_day=mean_mw * table.year.map(nominal(m.inputs)["t_per_day_per_mw"]),
        capacity_factor=(mean_mw / table.plant_mw * hours / HOURS_PER_YEAR).where(
            table.plant_mw > 1e-6, 0.0
        ),
    ).join(levels.groupby(key).level_kg.max().rename("tank_kg"), on=key)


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
    hours = units.period.map(m.inputs.periods.set_index("period").hours_per_year).astype(float)
    units["co2_t"] = units.generation_mw * units.co2_t_per_mwh * hours
    return units[[*key, *POINT, "generation_mw", "capacity_mw", "co2_t"]]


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
    fuels = m.table(found, ["fuel"], exposure="grid.fuel_exposure")
    fuels = fuels.groupby(["fuel", "year"], sort=False).exposure.sum().reset_index()
    table = pd.concat([prices, fuels.assign(parameter=f"{FUEL}." + fuels.fuel), gasoline])
    table = table[table.parameter.isin(m.inputs.uncertain.parameter)]
    table = table.sort_values("year", kind="stable", ignore_index=True)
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
