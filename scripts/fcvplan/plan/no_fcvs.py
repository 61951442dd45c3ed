"""Say why a plan has no FCVs."""

from itertools import permutations

import numpy as np
import pandas as pd

from fcvplan.errors import SolveError
from fcvplan.inputs.case.parameters import costs_of
from fcvplan.inputs.case.schema import FUEL_CELL
from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR, hydrogen_kg_per_mwh, nominal
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.sheets.faults import listing
from fcvplan.model.build import Model
from fcvplan.solver.duals import duals_at
from fcvplan.solver.problem import Result
from fcvplan.solver.search import Search
from fcvplan.solver.settings import OPTIMAL

_FIRST_MW = 1e-3


def why_no_fcvs(model: Model, search: Search, result: Result) -> str:
    par = model.inputs.parameters
    if reason := _ruled_out(model.inputs):
        return reason
    if np.isinf(model.margin_per_kg):
        return "It is the choice of having none."
    if model.margin_per_kg and result.status == OPTIMAL:
        return f"No kilogram would gain as much as {model.margin_per_kg:,g} {par.currency}."
    if result.status != OPTIMAL:
        return (
            "The solver stopped before it found FCVs that pay. A plan that has some could save at "
            f"most {result.gap * model.money_unit:,.0f} {par.currency}."
        )
    if model.inputs.has_drivetrains:
        return "Every FCV would cost more than it saves, or would take a better vehicle's place."
    try:
        power = _cheapest_power(model, search, result)
    except SolveError:
        return "No FCVs earn more than they cost."
    if np.isinf(power[-1]):
        every = " They must run in every period." if par.plant_min_load else ""
        return (
            f"The grid has no power to spare for electrolysers in {par.last_year}.{every} The "
            "share of FCVs may never fall, so that rules them out in the earlier years too."
        )
    return _margin(model, power)


def _ruled_out(inputs: Inputs) -> str | None:
    par, zones = inputs.parameters, inputs.zones
    if par.last_year == par.first_year:
        return "The horizon is one year, and the first year has no electrolysers. Raise last_year."
    if not zones.vehicles.any():
        return "No zone has any vehicles."
    if inputs.has_drivetrains and FUEL_CELL not in set(inputs.drivetrains.drivetrain):
        return "The table drivetrains has no row for a fuel cell."
    curve = inputs.years.max_penetration
    if curve.iloc[-1] == 0 and not (inputs.has_drivetrains and curve.any()):
        falls = " Their share may never fall, so that rules them out in the earlier years too."
        return (
            f"The transition curve '{par.transition_curve}' allows no FCVs in {par.last_year}."
            + (falls if curve.any() else "")
        )
    fed = set(zones.zone[_may_build(zones)])
    if not fed:
        return (
            "No zone may have electrolysers: each has max_build_mw_per_year or max_plant_mw at 0."
        )
    roads = inputs.routes if par.route_max_t_per_day else inputs.routes[:0]
    pipes = inputs.projects[inputs.projects.kind == "pipeline"]
    ways = (
        {"from_zone": pipes[a], "to_zone": pipes[b]} for a, b in permutations(["zone", "to_zone"])
    )
    roads = pd.concat([roads, *map(pd.DataFrame, ways)])
    while reached := set(roads.to_zone[roads.from_zone.isin(fed)]) - fed:
        fed |= reached
    wanting = zones.zone[zones.vehicles > 0]
    cut_off = wanting[~wanting.isin(fed)]
    if len(cut_off) == len(wanting) or (len(cut_off) and par.uniform_penetration):
        held = " With uniform_penetration, no other zone may have FCVs either."
        return (
            f"No hydrogen can reach {listing(cut_off, 5)}: no electrolyser may be built there, and "
            f"no road leads from one.{held if len(cut_off) < len(wanting) else ''}"
        )
    return None


def _may_build(zones: pd.DataFrame) -> pd.Series:
    return (zones.max_build_mw_per_year != 0) & (zones.max_plant_mw != 0)


def _cheapest_power(model: Model, search: Search, result: Result) -> np.ndarray:
    """For each year, the least that a plant's first MWh adds to the grid's cost, in any zone."""
    inputs, points, given = model.inputs, model.points, model.points.numbers
    least, allowed = inputs.parameters.plant_min_load, _may_build(inputs.zones).to_numpy()
    hours = given["hours"] * given.get("open_share", 1)
    scale = (given["hours"] * given["discount"] * given["years"]).clip(min=1e-9) / model.money_unit
    prices = np.where(allowed & (hours > 0), _first_mw(model, search, result) / scale, np.inf)
    prices, hours = points.by_stage(prices), points.by_stage(hours)
    # A plant that turns down runs in full up to some price, and at its least load above that.
    cheapest, ranked = np.full(len(prices), np.inf), np.sort(prices, axis=1)
    for place in np.unique(np.linspace(0, points.a_year - 1, 100).astype(int)):
        mwh = hours * np.where(prices <= ranked[:, [place]], 1, least)
        mean = (mwh * np.where(mwh > 0, prices, 0)).sum(axis=1) / mwh.sum(axis=1)
        cheapest = np.minimum(cheapest, mean.min(axis=1))
    return cheapest[pd.factorize(points.stages)[0]]


def _first_mw(model: Model, search: Search, result: Result) -> np.ndarray:
    """What a plant's first MW adds at each point and zone. It is infinite if none can be had."""
    if model.points.on_steps or model.problem.common.size:
        duals = duals_at(model.problem.baseline(), result.solution, search)
        return model.chain.split_rows(duals.block_rows)[:, model.rows("grid.power_balance")]
    stack, master, loads = model.blocks, search.patterns.master, model.link_places("plant_load_mw")
    links = result.solution.x[stack.links]
    links[:, loads] = _FIRST_MW * _may_build(model.inputs.zones).to_numpy()
    master.blocks.solve(links, np.ones(len(stack), bool), master.clock)
    fed = master.blocks.at[:, loads] > _FIRST_MW / 2
    return np.where(fed, master.blocks.slopes[:, loads], np.inf)


def _margin(model: Model, power_per_mwh: np.ndarray) -> str:
    """A kilogram's earnings against its power, in the year when they come closest."""
    inputs, par, values = model.inputs, model.inputs.parameters, nominal(model.inputs)
    kg_per_mwh = hydrogen_kg_per_mwh(inputs).to_numpy()
    use, fleet = (values[name].groupby("year").sum() for name in ("full_use_t_per_day", "fleet"))
    litres_per_kg = (values["litres_per_vehicle"] * fleet / (use * 1000 * DAYS_PER_YEAR)).to_numpy()
    credit = inputs.yearly("urban_co2_cost_per_t") * par.gasoline_co2_kg_per_litre / 1000
    earned = litres_per_kg * (credit + inputs.yearly("gasoline_price_per_litre")).to_numpy()
    power = power_per_mwh / kg_per_mwh
    best = 1 + int(np.argmax((earned - power)[1:]))
    text = (
        f"FCVs do not pay. In their best year, {inputs.years.year[best]}, a kilogram of "
        f"hydrogen earns {earned[best]:,.2f} {par.currency} for the gasoline and CO2 that it "
        f"saves, and the cheapest power for it costs {power[best]:,.2f}."
    )
    if par.generation_co2_cost_per_t:
        text = text.removesuffix(".") + ", with the charge for its CO2."
    if model.budget:
        text += " That includes any allowance for adverse prices."
    if earned[best] <= power[best]:
        return text
    costs = costs_of("hydrogen", "vehicles")
    others = {
        **{cost.noun: getattr(par, name) > 0 for name, cost in costs.items()},
        "the allowance for a smaller saving of gasoline": bool(model.budget),
        "the later years, in which FCVs must still be fuelled": best < len(earned) - 1,
        "supplying every zone alike": par.uniform_penetration and len(inputs.zones) > 1,
        "trucks": len(inputs.routes) > 0,
        "pipelines": (inputs.projects.kind == "pipeline").any(),
    }
    named = [name for name, counts in others.items() if counts]
    return f"{text} The other costs outweigh that margin: {'; '.join(named)}." if named else text
