"""Prices, and the worth of each limit, from the duals with the integers fixed."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.errors import SolveError
from fcvplan.inputs.prepare.coefficients import KG_A_YEAR
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.balances import drop_implied_rows
from fcvplan.model.build import LIMITS, Model
from fcvplan.plan.plan import Headline, Plan, Tables, by_plan
from fcvplan.plan.solve import resumed, solve_model
from fcvplan.solver.duals import Duals, duals_at
from fcvplan.solver.problem import Solution
from fcvplan.solver.search import Search
from fcvplan.solver.settings import Settings, status_of

Worths = dict[tuple[str, tuple[str, ...]], float]
_BY_NAME = {limit.name: limit for limit in LIMITS}
_NAMED = ["rank", "limit", "name", "technology", "unit"]
_CONFIRMED = ["resolved_worth", "resolved_gap", "vehicles_gained"]


def binding_tables(
    inputs: Inputs, plans: Mapping[str, Plan], confirm: int, settings: Settings
) -> Tables:
    """The tables of `what_binds` for several plans, told apart by a `plan` column."""
    found: dict[str, Tables] = defaultdict(dict)
    for title, plan in plans.items():
        for name, table in what_binds(inputs, plan, confirm, settings).items():
            found[name][title] = table
    return {name: by_plan(tables) for name, tables in found.items()}


def what_binds(inputs: Inputs, plan: Plan, confirm: int, settings: Settings) -> Tables:
    """The plan's `power_prices`, `hydrogen_costs` and `limits`."""
    m, search, solution = resumed(inputs, plan, settings, drop_implied_rows)
    duals = duals_at(m.problem, solution, search)
    worths = _worths(m, duals) | {("route_load", ()): _route_worth(m, search)}
    ranked = sorted((item for item in worths.items() if item[1] >= 1), key=lambda item: -item[1])
    # The grid's limits save money with or without FCVs, and may fill the top of the list.
    on_fcvs = next((name for name, _ in ranked if _BY_NAME[name[0]].on_fcvs), None)
    rows = []
    for rank, ((limit, key), worth) in enumerate(ranked, start=1):
        row = {"rank": rank, "limit": limit, "unit": _BY_NAME[limit].unit, "worth": worth}
        row["name"], row["technology"] = (*key, "", "")[:2]
        if rank <= confirm or (confirm and (limit, key) == on_fcvs):
            # The difference of two solves must stand clear of their gaps.
            close = replace(settings, gap=max(worth / 100, plan.headline.gap), gap_share=0)
            again = Model(
                _BY_NAME[limit].eased(m.inputs, key),
                m.budget,
                m.deviation,
                margin_per_kg=m.margin_per_kg,
            )
            row |= _solved_again(again, close, search, solution, plan.headline)
        rows.append(row)
    limits = pd.DataFrame(rows, columns=[*_NAMED, "worth", *_CONFIRMED, "resolved_status"])

    given = m.points.numbers
    worth_of_mw = given["hours"] * given["discount"] / m.money_unit
    prices = m.chain.split_rows(duals.block_rows)[:, m.rows("grid.power_balance")]
    prices = np.divide(prices, worth_of_mw, out=0 * prices, where=worth_of_mw > 0)
    power = m.keys("grid.power_balance", ["zone"])
    power["price_per_mwh"] = m.points.over("period", prices).T.ravel() + 0.0
    hydrogen = m.keys("hydrogen_balance", ["zone", "year"])
    worth = duals.rows[m.rows("hydrogen_balance")] * m.money_unit / KG_A_YEAR
    hydrogen["cost_per_kg"] = m.yearly_prices(worth) + 0.0
    # Where no hydrogen is used, a whole interval of duals would do, and none means anything.
    used = plan.detail.vehicles.hydrogen_t_per_day > 1e-6
    kinds = {"rank": int, "resolved_status": "str"} | dict.fromkeys(["worth", *_CONFIRMED], float)
    return {"power_prices": power, "hydrogen_costs": hydrogen[used], "limits": limits.astype(kinds)}


def _solved_again(
    m: Model, settings: Settings, like: Search, start: Solution, before: Headline
) -> dict[str, Any]:
    try:
        result = solve_model(m, settings, like, start.x).result
    except SolveError as error:
        return {"resolved_status": status_of(error)}
    vehicles = m.values("vehicles", result.solution)[-1]
    return {
        "resolved_worth": before.aimed_cost - result.solution.value * m.money_unit,
        "resolved_gap": max(before.gap, round(result.gap * m.money_unit, 2)),
        "vehicles_gained": round(vehicles - before.vehicles, 3) + 0.0,
        "resolved_status": result.status,
    }


def _worths(m: Model, duals: Duals) -> Worths:
    """What one more unit in every year and period would save."""
    worths: Worths = defaultdict(float)
    for limit in LIMITS:
        is_variable = m.family(limit.bounds).ctype is pyo.Var
        if not limit.bounds.startswith("grid."):
            values, upper, places = duals.columns[None], m.master.upper[None], m.columns
            if not is_variable:
                values, upper, places = duals.rows[None], m.master.row_upper[None], m.rows
        elif is_variable:
            values, upper, places = m.chain.split(duals.block_columns), m.at_points.upper, m.columns
        else:
            values, upper, places = (
                m.chain.split_rows(duals.block_rows),
                m.at_points.row_upper,
                m.rows,
            )
        at = places(limit.bounds)
        moved = limit.reach(m) * (upper[:, at] != 0)
        saved = -(values[:, at].clip(max=0) * moved).sum(axis=0) * m.money_unit
        for key, worth in zip(m.members(limit.bounds), saved.tolist(), strict=True):
            worths[limit.name, key[: len(limit.key)]] += worth
    return worths


def _route_worth(m: Model, search: Search) -> float:
    """More load needs more trucks, so this dual comes from the relaxation, where they are free."""
    trucks = m.problem.trucks
    gains = -duals_at(m.problem, None, search, of_blocks=False).columns.clip(max=0) * m.money_unit
    return gains[trucks.loads].sum() + gains[trucks.counts].sum() / trucks.capacity
