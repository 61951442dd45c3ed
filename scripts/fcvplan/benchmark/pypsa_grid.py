"""The same problems for PyPSA, with HiGHS: a grid with no plants, and a whole plan on steps."""

import logging
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pypsa

from fcvplan.errors import SolveError
from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import Points
from fcvplan.model.build import Model
from fcvplan.model.fleet import BASIS_POINT

_NO_LIMIT_MW = 1e5
_QUIET = {"output_flag": False}


def bare_grid_cost(
    points: Points, numbers: dict[str, np.ndarray], loss_blocks: int, shedding: bool
) -> float:
    n = _network(points, numbers, pd.RangeIndex(len(numbers["hours"])), shedding)
    return _solved(n, transmission_losses=loss_blocks, solver_options={"threads": 1} | _QUIET)


def net_benefit(inputs: Inputs) -> float:
    """Of a case on steps with no trucks or losses, whose zones each choose their own fleet.

    Each stage has its own plants, tanks and fleet, which rows of ours tie to the stage before.
    """
    m = Model(inputs)
    points, given, zones = m.points, m.points.numbers, inputs.zones.zone.tolist()
    n = _network(points, given, pd.MultiIndex.from_frame(points.keys[["year", "step"]]), False)
    for zone, demand_mw in zip(zones, given["demand_mw"].T, strict=True):
        cost = inputs.parameters.unserved_cost_per_mwh
        n.add("Generator", f"{zone} unserved", bus=zone, p_nom=demand_mw.max(), marginal_cost=cost)
    options = {"solver": "ipm", "run_crossover": "off"} | _QUIET
    solve = partial(_solved, n, multi_investment_periods=True, solver_options=options)
    without = solve()

    def by_zone(values: np.ndarray, name: str) -> pd.DataFrame:
        return pd.DataFrame(
            values[m.columns(name)].reshape(len(zones), -1).T, inputs.years.year, zones
        )

    costs, stage = m.master.costs * m.money_unit, points.stages
    built = by_zone(costs, "plant_built_mw")
    plant = by_zone(costs, "plant_mw") + built - built.shift(-1, fill_value=0)
    values = nominal(inputs)
    mw_per_bp = (
        values["full_use_t_per_day"].unstack(0)[zones].div(values["t_per_day_per_mw"], axis=0)
    )
    mw_per_bp *= BASIS_POINT
    fleet = by_zone(costs, "mean_load_mw") + by_zone(costs, "penetration_bp") / mw_per_bp
    most_mw = by_zone(m.master.upper, "penetration_bp") * mw_per_bp
    rent = (
        (values["tank_rent_per_mwh"] * inputs.years.set_index("year").discount).groupby(stage).sum()
    )
    n.snapshot_weightings["stores"] = given["series_hours"][:, 0]
    stores, stages = [f"{zone} hydrogen" for zone in zones], stage.unique()[1:]
    n.add("Bus", stores)
    for year in stages:
        names, own = [f"{zone} {year}" for zone in zones], {"build_year": year, "lifetime": 1}
        plant_cost, fleet_cost = (c.groupby(stage).sum().loc[year].tolist() for c in (plant, fleet))
        sized = own | {"p_nom_extendable": True}
        n.add("Link", names, bus0=zones, bus1=stores, capital_cost=plant_cost, **sized)
        even = {"p_min_pu": -1, "p_max_pu": -1, "p_nom_max": most_mw.loc[year].tolist()}
        n.add("Generator", names, bus=stores, capital_cost=fleet_cost, **even, **sized)
        cyclic = {"e_nom_extendable": True, "e_cyclic": True, "e_cyclic_per_period": True}
        n.add("Store", names, bus=stores, capital_cost=rent[year], **cyclic, **own)
    most_built = by_zone(m.master.upper, "plant_built_mw").groupby(stage).sum()

    def tie_stages(n: pypsa.Network, snapshots: pd.Index) -> None:
        plants, fleets = n.model["Link-p_nom"], n.model["Generator-p_nom"]
        for zone in zones:
            size = share = 0
            for year in stages:
                now = plants.at[f"{zone} {year}"].to_linexpr()
                used = fleets.at[f"{zone} {year}"].to_linexpr() / mw_per_bp[zone][year]
                n.model.add_constraints(now - size >= 0)
                n.model.add_constraints(now - size <= most_built[zone][year])
                n.model.add_constraints(used - share >= 0)
                size, share = now, used

    return without - solve(extra_functionality=tie_stages)


def _solved(n: pypsa.Network, **options: Any) -> float:
    status, condition = n.optimize(progress=False, **options)
    if status != "ok":
        raise SolveError(f"PyPSA found no solution ({condition}).")
    return n.objective


def _network(
    points: Points, numbers: dict[str, np.ndarray], snapshots: pd.Index, shedding: bool
) -> pypsa.Network:
    """Each row of `numbers` is a snapshot. Corridors are lines, as in the last one."""
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    pypsa.options.general.allow_network_requests = False
    n, zones = pypsa.Network(), points.members["zones"]
    n.set_snapshots(snapshots)
    n.snapshot_weightings["objective"] = (
        numbers["years"] * numbers["discount"] * numbers["hours"]
    )[:, 0]
    n.add("Bus", zones)
    n.add(
        "Load",
        zones,
        bus=zones,
        p_set=pd.DataFrame(numbers["demand_mw"], n.snapshots, zones),
    )

    def add(
        kind: str, zones: list[str], least: np.ndarray, most: np.ndarray, cost: np.ndarray
    ) -> None:
        names = [f"{kind} {place}" for place in range(len(zones))]
        low, high, price = (
            pd.DataFrame(np.broadcast_to(v, most.shape), n.snapshots, names)
            for v in (least, most, cost)
        )
        n.add(
            "Generator", names, bus=zones, p_nom=1, p_min_pu=low, p_max_pu=high, marginal_cost=price
        )

    cost = numbers["cost_per_mwh"] + numbers["at_internal_price"] * numbers["internal_price"]
    cost += numbers["generation_co2_cost_per_t"] * numbers["co2_t_per_mwh"]
    add(
        "unit",
        [zone for zone, _ in points.members["generators"]],
        numbers["minimum_mw"],
        numbers["capacity_mw"],
        cost,
    )
    ties = points.members["interties"]
    add("import", ties, numbers["import_min_mw"], numbers["import_max_mw"], numbers["import_price"])
    add(
        "export",
        ties,
        -numbers["export_max_mw"],
        -numbers["export_min_mw"],
        numbers["export_price"],
    )
    if shedding:
        penalty, demand_mw = 100 * np.abs(cost).max(keepdims=True), numbers["demand_mw"]
        add("short", zones, 0 * demand_mw, demand_mw, penalty)
        add("spill", zones, np.array(-_NO_LIMIT_MW), 0 * demand_mw, -penalty)

    limit_mw = np.maximum(numbers["forward_mw"], numbers["reverse_mw"])[-1].clip(max=_NO_LIMIT_MW)
    first = dict(
        zip(
            points.members["loss_blocks"],
            (numbers["loss_per_mw"] / numbers["block_mw"].clip(min=1e-9))[-1],
            strict=True,
        )
    )
    lines = pd.DataFrame(points.ends.values(), list(points.ends), ["bus0", "bus1"]).assign(
        s_nom=limit_mw,
        x=1 / numbers["mw_per_rad"][-1].clip(min=100),
        r=[first.get((corridor, 1), 0) for corridor in points.ends],
    )
    n.add("Line", lines.index[limit_mw > 0], **lines[limit_mw > 0])
    return n
