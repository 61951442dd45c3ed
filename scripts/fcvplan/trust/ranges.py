"""The fewest and the most FCVs among plans that cost little more than the best."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import pyomo.core as pyo

from fcvplan.model.build import build_model
from fcvplan.plan.solve import checked_plan, solve_model
from fcvplan.prepare.inputs import Inputs
from fcvplan.solver.optimise import optimise
from fcvplan.solver.settings import Settings

Summary = dict[str, Any]
# The search stops within this share of the optimum's vehicles.
_RESOLUTION = 0.005
# With many trucks, further search barely narrows the bound.
_NODES = 20


def vehicle_ranges(
    inputs: Inputs,
    plans: Mapping[str, Summary],
    allowances: Mapping[str, Sequence[float]],
    settings: Settings,
) -> pd.DataFrame:
    """`allowances` are shares of the `objective` or of the `net_benefit`, or amounts of `money`."""
    rows = []
    for name, summary in plans.items():
        solved = build_model(
            inputs.scaled(summary["factors"]), summary["budget"], summary["deviation"]
        )
        solve_model(solved, settings)
        for basis, size, amount in sorted(_amounts(summary, allowances), key=lambda a: a[2]):
            row = {"plan": name, "basis": basis, "size": float(size), "amount": amount}
            row["vehicles"] = summary["vehicles"]
            for end, sign in (("fewest", 1), ("most", -1)):
                found, limit = _extreme(solved, summary, amount, sign, settings)
                row |= {end: found, f"{end}_bound": limit}
            rows.append(row)
    keys = ["plan", "basis", "size", "amount", "vehicles"]
    return pd.DataFrame(rows, columns=[*keys, "fewest", "most", "fewest_bound", "most_bound"])


def _amounts(
    summary: Summary, allowances: Mapping[str, Sequence[float]]
) -> Iterator[tuple[str, float, float]]:
    for basis, sizes in allowances.items():
        whole = 1.0 if basis == "money" else abs(summary[basis] or 0)
        yield from ((basis, size, size * whole) for size in sizes if size * whole >= 1)


def _extreme(
    solved: pyo.ConcreteModel, summary: Summary, amount: float, sign: int, settings: Settings
) -> tuple[float, float]:
    """The vehicles of a checked plan at one end of the range, and what no plan can pass."""
    m = build_model(solved.inputs, solved.budget, solved.deviation)
    for name in ("trucks", "shipped_t_per_day", "cabs_bought", "trailers_bought"):
        m.component(name).set_values(solved.component(name).get_values(), skip_validation=True)
    last = m.years.last()
    vehicles = sum(m.fleet[zone, last] * m.penetration[zone, last] for zone in m.zones)
    extra = (m.total_cost - summary["objective"]) / m.money_unit
    most_extra = amount / m.money_unit
    # Scaled down, as this row adds up the whole system's cost and must still meet the tolerance.
    m.cost_ceiling = pyo.Constraint(expr=extra / 1000 <= most_extra / 1000)
    # One vehicle outweighs the whole allowance. Cost only breaks ties, and so bars waste.
    m.objective.set_value(sign * most_extra * vehicles + extra)
    gap = amount * max(2.0, _RESOLUTION * summary["vehicles"], 1e-5 * summary["fleet"])
    nodes = settings.node_limit if hasattr(solved, "exact_loss") else _NODES
    outcome = optimise(m, replace(settings, gap=gap, gap_share=0, node_limit=nodes))
    found = sign * min(sign * checked_plan(m).summary["vehicles"], sign * summary["vehicles"])
    return found, max(sign * (outcome.bound / most_extra - 1), 0.0)
