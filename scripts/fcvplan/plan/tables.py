"""A solved model as tidy tables."""

from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.model.costs import exposures

# Values this close to zero are the solver's rounding.
_NOISE = 1e-9


def plan_tables(m: pyo.ConcreteModel) -> dict[str, pd.DataFrame]:
    dispatch, exposure = _dispatch(m), _exposure(m)
    return {
        "plants": _plants(m),
        "vehicles": _vehicles(m),
        "dispatch": dispatch,
        "flows": _flows(m),
        "trade": _table(["zone", "period", "year"], import_mw=m.import_mw, export_mw=m.export_mw),
        "routes": _routes(m),
        "trucks": _trucks(m),
        "costs": _costs(m, exposure),
        "co2": _co2(m, dispatch),
        "exposure": exposure,
    }


def _table(key: list[str], **columns: Any) -> pd.DataFrame:
    """Components with the same index, side by side."""
    keys = list(next(iter(columns.values())))
    table = pd.DataFrame(keys, columns=key).astype({k: int if k == "year" else str for k in key})
    for name, component in columns.items():
        values = np.array([pyo.value(component[k]) for k in keys], dtype=float)
        table[name] = np.where(np.abs(values) < _NOISE, 0.0, values)
    return table


def _plants(m: pyo.ConcreteModel) -> pd.DataFrame:
    table = _table(["zone", "year"], plant_mw=m.plant_mw, built_mw=m.built_mw)
    output = table.year.map(m.t_per_day_per_mw.extract_values())
    return table.assign(hydrogen_t_per_day=table.plant_mw * output)


def _vehicles(m: pyo.ConcreteModel) -> pd.DataFrame:
    table = _table(
        ["zone", "year"],
        fleet=m.fleet,
        penetration=m.penetration,
        hydrogen_t_per_day=m.full_use_t_per_day,
    )
    table["hydrogen_t_per_day"] *= table.penetration
    table["vehicles"] = table.fleet * table.penetration
    return table.assign(max_penetration=[m.year[year].max_penetration for year in table.year])


def _dispatch(m: pyo.ConcreteModel) -> pd.DataFrame:
    table = _table(["zone", "technology", "period", "year"], generation_mw=m.generation_mw)
    units = table.merge(m.inputs.generation, on=["zone", "technology", "year"], how="left")
    if m.inputs.parameters.generation_co2_cost_per_t == 0:
        table["generation_mw"] = _cleanest_first(units)
    co2_t = table.generation_mw * units.co2_t_per_mwh * table.period.map(m.hours)
    return table.assign(capacity_mw=units.capacity_mw, co2_t=co2_t.astype(float))


def _cleanest_first(units: pd.DataFrame) -> pd.Series:
    """Share a zone's output again among technologies that the solver had no reason to rank."""
    units = units.sort_values("co2_t_per_mwh", kind="stable").assign(
        room_mw=units.capacity_mw - units.minimum_mw,
        used_mw=units.generation_mw - units.minimum_mw,
    )
    alike = units.groupby(["zone", "period", "year", "cost_per_mwh"], dropna=False)
    left_mw = alike.used_mw.transform("sum") - (alike.room_mw.cumsum() - units.room_mw)
    return units.minimum_mw + left_mw.clip(0, units.room_mw)


def _flows(m: pyo.ConcreteModel) -> pd.DataFrame:
    table = _table(["corridor", "period", "year"], flow_mw=m.flow_mw, loss_mw=m.loss_mw)
    lines = table.merge(m.inputs.corridors, on=["corridor", "year"], how="left")
    limit_mw = lines.forward_mw.where(table.flow_mw >= 0, lines.reverse_mw)
    sent_mw = table.flow_mw.abs() + table.loss_mw / 2
    return table.assign(
        from_zone=lines.from_zone,
        to_zone=lines.to_zone,
        limit_mw=limit_mw,
        loading=(sent_mw / limit_mw).where(limit_mw > 0, 0.0),
    )


def _routes(m: pyo.ConcreteModel) -> pd.DataFrame:
    key = ["from_zone", "to_zone", "year"]
    table = _table(key, hydrogen_t_per_day=m.shipped_t_per_day, trucks=m.trucks)
    table["trucks"] = table.trucks.round().astype(int)
    return table[table.trucks > 0].reset_index(drop=True)


def _trucks(m: pyo.ConcreteModel) -> pd.DataFrame:
    bought = _table(["year"], cabs_bought=m.cabs_bought, trailers_bought=m.trailers_bought)
    table = bought.set_index("year").reindex(list(m.years))
    table.insert(0, "trucks", _routes(m).groupby("year").trucks.sum())
    return table.fillna(0).round().astype(int).reset_index()


def _exposure(m: pyo.ConcreteModel) -> pd.DataFrame:
    """What a coefficient's rise by its own size would cost, and how much the budget covers."""
    signed = {key: sign * size for key, (sign, size) in exposures(m).items()}
    table = _table(["parameter", "year"], exposure=signed)
    deviation = m.deviation * table.exposure.abs()
    larger = deviation.rank(ascending=False, method="first") - 1
    return table.assign(protection=deviation * ((m.budget or 0) - larger).clip(0, 1))


def _costs(m: pyo.ConcreteModel, exposure: pd.DataFrame) -> pd.DataFrame:
    table = _table(["part", "year"], cost=m.cost)
    discount = m.inputs.years.set_index("year").discount
    protection = exposure.groupby("year").protection.sum() / discount
    table = pd.concat([table, protection.reset_index(name="cost").assign(part="protection")])
    table = table.reset_index(drop=True)
    return table.assign(present_value=table.cost * table.year.map(discount))


def _co2(m: pyo.ConcreteModel, dispatch: pd.DataFrame) -> pd.DataFrame:
    table = _table(["year"], gasoline_saved_litres=m.litres_saved)
    t_per_litre = m.inputs.parameters.gasoline_co2_kg_per_litre / 1000
    emitted = dispatch.groupby("year").co2_t.sum().reindex(table.year, fill_value=0.0)
    return table.assign(
        avoided_t=table.gasoline_saved_litres * t_per_litre, emitted_t=emitted.to_numpy()
    )
