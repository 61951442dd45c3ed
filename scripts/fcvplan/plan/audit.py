"""Recheck a plan from its own tables, without the model or the solver."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fcvplan.errors import SolveError
from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR, nominal
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.inputs.prepare.losses import true_loss_mw
from fcvplan.plan.audit_costs import recount_costs
from fcvplan.plan.plan import Plan, Tables
from fcvplan.plan.tanks import tank_levels

# A check: its name, by how much each row breaks it, and how much is the solver's rounding.
Check = tuple[str, pd.Series, float]

MW = 5e-3
T_PER_DAY = 1e-4
SHARE = 1e-8


def audit(plan: Plan, inputs: Inputs) -> None:
    """Raise unless every balance, limit and cost holds."""
    checks = [
        *_power(plan.tables, inputs),
        *_corridors(plan.tables, inputs),
        *_hydrogen(plan.tables, inputs),
        *_trucks(plan.tables, inputs),
        *_money(plan, inputs),
    ]
    faults = []
    for name, excess, tolerance in checks:
        excess = excess.astype(float).fillna(np.inf)
        if (excess > tolerance).any():
            faults.append(f"- {name}: off by {excess.max():.6g} at {excess.idxmax()}")
    if faults:
        raise SolveError(
            "The solver's answer failed the recheck, so no plan was written. Look for inputs "
            "that differ in size by many powers of ten.\n" + "\n".join(faults)
        )


def _outside(values: pd.Series, least: pd.Series | float, most: pd.Series | float) -> pd.Series:
    return np.fmax(least - values, values - most)


def _total(parts: list[tuple[pd.DataFrame, str, pd.Series]], *key: str) -> pd.Series:
    """Add up amounts by zone and `key`; each part names its table's zone column."""
    rows = [
        table[list(key)].assign(zone=table[zone], amount=amount) for table, zone, amount in parts
    ]
    return pd.concat(rows).groupby(["zone", *key]).amount.sum()


def _power(tables: Tables, inputs: Inputs) -> Iterator[Check]:
    dispatch, trade, flows = tables["dispatch"], tables["trade"], tables["flows"]
    load = inputs.demand.merge(tables["plant_loads"])
    parts = [
        (dispatch, "zone", dispatch.generation_mw),
        (trade, "zone", trade.import_mw - trade.export_mw),
        (flows, "to_zone", flows.flow_mw - flows.loss_mw / 2),
        (flows, "from_zone", -flows.flow_mw - flows.loss_mw / 2),
        (load, "zone", -load.demand_mw - load.load_mw),
    ]
    yield "power balance", _total(parts, "period", "year").abs(), MW

    key = ["zone", "technology", *POINT]
    units = dispatch.drop(columns="capacity_mw").merge(inputs.generation, on=key).set_index(key)
    yield "generation limit", _outside(units.generation_mw, units.minimum_mw, units.capacity_mw), MW
    ties = trade.merge(inputs.interties, on=["zone", *POINT]).set_index(["zone", *POINT])
    yield "import limit", _outside(ties.import_mw, ties.import_min_mw, ties.import_max_mw), MW
    yield "export limit", _outside(ties.export_mw, ties.export_min_mw, ties.export_max_mw), MW


def _corridors(tables: Tables, inputs: Inputs) -> Iterator[Check]:
    lines = tables["flows"].merge(inputs.corridors).set_index(["corridor", "period", "year"])
    lines = lines.fillna({"forward_mw": np.inf, "reverse_mw": np.inf})
    yield "true loss", (lines.loss_mw - true_loss_mw(lines)).abs(), MW
    half_mw = lines.loss_mw / 2
    room = half_mw - lines.reverse_mw, lines.forward_mw - half_mw
    yield "corridor limit", _outside(lines.flow_mw, *room), MW

    # Flows obey the DC power flow if some set of angles gives them all.
    lines = lines[lines.reactance_pu.notna()]
    zones, misfit = pd.Index(inputs.zones.zone), {}
    starts, ends = (zones.get_indexer(lines[end]) for end in ("from_zone", "to_zone"))
    stiffness, flow_mw = lines.mw_per_rad.to_numpy(), lines.flow_mw.to_numpy()
    one = np.eye(len(zones))
    for time, rows in lines.groupby(["period", "year"]).indices.items():
        mw_per_rad = (one[starts[rows]] - one[ends[rows]]) * stiffness[rows, None]
        angles = np.linalg.lstsq(mw_per_rad, flow_mw[rows])[0]
        misfit[time] = np.abs(mw_per_rad @ angles - flow_mw[rows]).max()
    yield "flow around loops", pd.Series(misfit), MW


def _hydrogen(tables: Tables, inputs: Inputs) -> Iterator[Check]:
    values, routes = nominal(inputs), tables["routes"]
    rows = (
        tables["plants"]
        .merge(tables["vehicles"], on=["zone", "year"], suffixes=("", "_used"))
        .merge(inputs.zones, on="zone")
    )
    rows = rows.set_index(["zone", "year"])
    loads = tables["plant_loads"].merge(inputs.periods).join(rows.plant_mw, on=["zone", "year"])
    loads = loads.set_index(["zone", *POINT])
    least_mw = inputs.parameters.plant_min_load * loads.plant_mw
    yield "plant load", _outside(loads.load_mw, least_mw, loads.plant_mw), MW
    mwh = (loads.load_mw * loads.hours_per_year).groupby(["zone", "year"]).sum()
    made = (
        mwh.mul(values["efficiency"], level="year")
        / inputs.parameters.hydrogen_hhv_kwh_per_kg
        / DAYS_PER_YEAR
    )
    yield "hydrogen made", (made - rows.hydrogen_t_per_day).abs(), T_PER_DAY
    needed_kg = tank_levels(tables["plant_loads"], inputs).groupby(["zone", "year"]).level_kg.max()
    yield "tank size", needed_kg - rows.tank_kg, 1.0
    surplus = (made - rows.penetration * values["full_use_t_per_day"]).reset_index(name="t")
    parts = [
        (surplus, "zone", surplus.t),
        (routes, "to_zone", routes.hydrogen_t_per_day),
        (routes, "from_zone", -routes.hydrogen_t_per_day),
    ]
    yield "hydrogen balance", _total(parts, "year").abs(), T_PER_DAY

    by_zone, first_year = rows.groupby("zone"), inputs.parameters.first_year
    yield "plant growth", (rows.plant_mw - by_zone.built_mw.cumsum()).abs(), MW
    yield "build rate", _outside(rows.built_mw, 0, rows.max_build_mw_per_year), MW
    yield "plant size", _outside(rows.plant_mw, 0, rows.max_plant_mw), MW
    yield "no plants in the first year", rows.plant_mw.xs(first_year, level="year"), MW
    yield "transition curve", _outside(rows.penetration, 0, rows.max_penetration), SHARE
    yield "rising penetration", -by_zone.penetration.diff().fillna(0), SHARE
    if inputs.parameters.uniform_penetration:
        by_year = rows.penetration.groupby("year")
        yield "uniform penetration", by_year.max() - by_year.min(), SHARE


def _trucks(tables: Tables, inputs: Inputs) -> Iterator[Check]:
    par = inputs.parameters
    routes = tables["routes"].set_index(["from_zone", "to_zone", "year"])
    load = routes.hydrogen_t_per_day
    yield "truck capacity", load - par.truck_capacity_t * routes.trucks, T_PER_DAY
    allowed = par.route_min_t_per_day, par.route_max_t_per_day
    yield "route load", _outside(load[load > T_PER_DAY], *allowed), T_PER_DAY

    bought = tables["trucks"].set_index("year")
    running = routes.trucks.groupby("year").sum().reindex(bought.index, fill_value=0)
    cabs = bought.cabs_bought.rolling(par.cab_life_years, min_periods=1).sum()
    trailers = bought.trailers_bought.rolling(par.trailer_life_years, min_periods=1).sum()
    yield "cabs in service", running - cabs, 0
    yield "trailers in service", cabs - trailers, 0


def _money(plan: Plan, inputs: Inputs) -> Iterator[Check]:
    costs = plan.tables["costs"].set_index(["part", "year"])
    tolerance = 1 + 2e-8 * costs.present_value.abs().sum()
    recounted = recount_costs(plan.tables, inputs)
    stated = costs.cost.drop("protection", level="part")
    yield "cost", stated.sub(recounted, fill_value=0).abs(), tolerance
    total = costs.cost.mul(inputs.years.set_index("year").discount, level="year").sum()
    yield "objective", pd.Series({"total": abs(total - plan.summary["objective"])}), tolerance
