"""What each policy costs, and what a tonne of CO2 costs to avoid with each drivetrain."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fcvplan.errors import SolveError
from fcvplan.inputs.case.schema import BATTERY, FUEL_CELL, SALES
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.build import COSTS
from fcvplan.model.fleet import AVOIDED
from fcvplan.model.quantities import CO2
from fcvplan.plan.plan import Plan
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings, status_of

_LEAST_T = 1.0


class _Totals(NamedTuple):
    """Over all the years. None of them counts taxes, fines or subsidies."""

    cost: float  # the present value, with the case's values of CO2
    money: float  # the same without those values
    co2_t: float  # what is emitted, less what is avoided at tailpipes
    discounted_t: float


def _totals(plan: Plan, inputs: Inputs, column: str = "value") -> np.ndarray:
    rows = plan.detail.quantities.merge(inputs.years[["year", "discount"]])
    sides = rows.quantity.map({name: part.side for name, part in COSTS.items()})
    present = rows[column] * rows.discount
    tonnes = rows.quantity.map({CO2.name: 1, AVOIDED.name: -1}).dropna()
    return np.array(
        [
            present[sides.notna() & (sides != "transfers")].sum(skipna=False),
            present[sides.isin(["grid", "hydrogen", "vehicles"])].sum(skipna=False),
            *(own[tonnes.index] @ tonnes for own in (rows[column], present)),
        ]
    )


def _effect(after: np.ndarray, before: np.ndarray) -> dict[str, float]:
    added = _Totals(*(after - before).round(2) + 0.0)
    saves = -added.discounted_t > _LEAST_T
    return {
        "cost": added.cost,
        "co2_saved_t": 0.0 - added.co2_t,
        "cost_per_t_avoided": added.money / -added.discounted_t if saves else np.nan,
    }


def policy_costs(inputs: Inputs, plan: Plan, settings: Settings) -> pd.DataFrame:
    """Each policy's effect: the plan, against the best plan with all the policies but that one."""
    said, rows, discount = plan.headline, [], inputs.years.set_index("year").discount
    for name in inputs.policies.policy.unique():
        own = plan.detail.policies[plan.detail.policies.policy == name]
        row = {"policy": name, "paid": own.paid @ own.year.map(discount)}
        try:
            others = replace(inputs, policies=inputs.policies[inputs.policies.policy != name])
            without = solve(others, settings)
        except SolveError as error:
            rows.append(row | {"status": status_of(error)})
            continue
        other = without.headline
        row |= _effect(_totals(plan, inputs), _totals(without, inputs))
        row["vehicles_added"] = round(said.vehicles - other.vehicles, 3) + 0.0
        row["battery_vehicles_added"] = round(said.battery_fleet - other.battery_fleet, 3) + 0.0
        rows.append(row | {"gap": said.gap + other.gap, "status": other.status})
    numbers = ["cost", "paid", "co2_saved_t", "cost_per_t_avoided", "vehicles_added"]
    numbers += ["battery_vehicles_added", "gap"]
    table = pd.DataFrame(rows, columns=["policy", *numbers, "status"])
    return table.astype(dict.fromkeys(numbers, float))


def abatement(inputs: Inputs, plan: Plan, settings: Settings) -> pd.DataFrame:
    """FCVs against the plan with none, and its battery vehicles against a plan with neither."""
    without_fcvs = _totals(plan, inputs, "value_without_fcvs")
    rows = {FUEL_CELL: _effect(_totals(plan, inputs), without_fcvs)}
    if BATTERY in set(inputs.drivetrains.drivetrain):
        neither = replace(
            inputs,
            drivetrains=inputs.drivetrains.assign(max_sales_share=0.0),
            policies=inputs.policies[~inputs.policies.quantity.isin(SALES)],
        )
        # The solve needs to be no closer than the plan that it is set against.
        close = replace(
            settings, gap=max(settings.gap, plan.headline.gap, plan.headline.net_benefit_gap or 0)
        )
        try:
            rows[BATTERY] = _effect(without_fcvs, _totals(solve(neither, close), inputs))
        except SolveError:
            rows[BATTERY] = dict.fromkeys(rows[FUEL_CELL], np.nan)
    return pd.DataFrame(rows).T.rename_axis("drivetrain").reset_index()
