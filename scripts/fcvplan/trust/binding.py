"""Prices, and the worth of each limit, from the duals with the integers fixed."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.model.build import build_model
from fcvplan.plan.solve import solve, solve_model
from fcvplan.prepare.coefficients import DAYS_PER_YEAR
from fcvplan.prepare.inputs import Inputs
from fcvplan.solver.matrix import Matrix
from fcvplan.solver.program import Program, solved_with_integers_fixed
from fcvplan.solver.settings import Settings
from fcvplan.trust.limits import KINDS, ON_FCVS, eased

Worths = dict[tuple[str, tuple[str, ...]], float]
_NAMED = ["rank", "limit", "name", "technology", "unit"]
_CONFIRMED = ["resolved_worth", "resolved_gap", "vehicles_gained"]


def binding_tables(
    inputs: Inputs, plans: Mapping[str, dict[str, Any]], confirm: int, settings: Settings
) -> dict[str, pd.DataFrame]:
    """The tables of `what_binds` for several plans, told apart by a `plan` column."""
    found: dict[str, dict[str, pd.DataFrame]] = defaultdict(dict)
    for plan, summary in plans.items():
        for name, table in what_binds(inputs, summary, confirm, settings).items():
            found[name][plan] = table
    return {
        name: pd.concat(tables, names=["plan"]).reset_index("plan").reset_index(drop=True)
        for name, tables in found.items()
    }


def what_binds(
    inputs: Inputs, summary: dict[str, Any], confirm: int, settings: Settings
) -> dict[str, pd.DataFrame]:
    """For the plan with this summary: `power_prices`, `hydrogen_costs` and `limits`."""
    inputs = inputs.scaled(summary["factors"])
    m = build_model(inputs, summary["budget"], summary["deviation"])
    plan = solve_model(m, settings)
    # This row is implied by the others, and would take a share of their duals.
    m.small_deliveries.deactivate()
    matrix = Matrix(m)
    row_duals, column_duals = (d * m.money_unit for d in solved_with_integers_fixed(matrix).duals())

    worths = _worths(matrix, row_duals, column_duals) | {("route_load", ()): _route_worth(matrix)}
    ranked = sorted((item for item in worths.items() if item[1] >= 1), key=lambda item: -item[1])
    # The grid's limits save money with or without FCVs, and may fill the top of the list.
    on_fcvs = next((name for name, _ in ranked if name[0] in ON_FCVS), None)
    rows = []
    for rank, ((limit, key), worth) in enumerate(ranked, start=1):
        row = {"rank": rank, "limit": limit, "unit": KINDS[limit].unit, "worth": worth}
        row["name"], row["technology"] = (*key, "", "")[:2]
        if rank <= confirm or (confirm and (limit, key) == on_fcvs):
            # The difference of two solves must stand clear of their gaps.
            close = replace(settings, gap=max(worth / 100, plan.summary["gap"]), gap_share=0)
            again = solve(eased(inputs, limit, key), close, m.budget, m.deviation).summary
            row["resolved_worth"] = plan.summary["objective"] - again["objective"]
            row["resolved_gap"] = max(plan.summary["gap"], again["gap"])
            row["vehicles_gained"] = round(again["vehicles"] - plan.summary["vehicles"], 3)
        rows.append(row)
    limits = pd.DataFrame(rows, columns=[*_NAMED, "worth", *_CONFIRMED])

    power = _per_unit(m, matrix, m.power_balance, ["zone", "period", "year"], row_duals)
    hydrogen = _per_unit(m, matrix, m.hydrogen_balance, ["zone", "year"], row_duals)
    # Where no hydrogen is used, a whole interval of duals would do, and none means anything.
    used = plan.tables["vehicles"].hydrogen_t_per_day > 1e-6
    power["price_per_mwh"] = power.pop("dual") / power.period.map(m.hours)
    hydrogen["cost_per_kg"] = hydrogen.pop("dual") / DAYS_PER_YEAR / 1000
    return {
        "power_prices": power,
        "hydrogen_costs": hydrogen[used],
        "limits": limits.astype({"rank": int} | dict.fromkeys(["worth", *_CONFIRMED], float)),
    }


def _per_unit(
    m: pyo.ConcreteModel, matrix: Matrix, family: Any, key: list[str], duals: np.ndarray
) -> pd.DataFrame:
    """The duals of a balance, in the money of their own year."""
    table = pd.DataFrame(list(family), columns=key)
    discount = table.year.map(m.inputs.years.set_index("year").discount)
    return table.assign(dual=duals[matrix.rows_of(family)] / discount + 0.0)


def _worths(matrix: Matrix, row_duals: np.ndarray, column_duals: np.ndarray) -> Worths:
    """What one more unit in every year and period would save."""
    m = matrix.model
    families = {
        "build_rate": m.built_mw,
        "plant_size": m.plant_mw,
        "corridor_forward": m.forward_limit,
        "corridor_reverse": m.reverse_limit,
        "generation": m.generation_mw,
        "imports": m.import_mw,
        "exports": m.export_mw,
        "transition_curve": m.penetration_bp,
    }
    worths: Worths = defaultdict(float)
    for limit, family in families.items():
        is_row = family.ctype is pyo.Constraint
        duals = (
            row_duals[matrix.rows_of(family)] if is_row else column_duals[matrix.columns(family)]
        )
        for (key, member), dual in zip(family.items(), duals.tolist(), strict=True):
            if dual < 0 and member.ub:
                worths[limit, key[: len(KINDS[limit].key)]] -= dual
    return worths


def _route_worth(matrix: Matrix) -> float:
    """More load needs more trucks, so this dual comes from the relaxation, where they are free."""
    m, relaxed = matrix.model, Program(matrix)
    relaxed.solve()
    gains = -relaxed.duals()[1].clip(max=0) * m.money_unit
    per_truck = gains[matrix.columns(m.trucks)].sum() / m.inputs.parameters.truck_capacity_t
    return gains[matrix.columns(m.shipped_t_per_day)].sum() + per_truck
