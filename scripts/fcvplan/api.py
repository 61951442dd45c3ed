"""Solve a case from Python."""

import math

from fcvplan.case.case import Case
from fcvplan.errors import FcvplanError
from fcvplan.plan import solve as planning
from fcvplan.plan.plan import Plan
from fcvplan.prepare.inputs import prepare
from fcvplan.solver.settings import Settings


def solve(
    case: Case,
    *,
    budget: float | None = None,
    gap: float | None = None,
    time_limit_s: float = Settings.time_limit_s,
    solver: str = Settings.name,
) -> Plan:
    """Make one checked plan.

    `budget` (Gamma) protects it against that many deviations of 10 %. `gap` is in money; by
    default it is 0.1 % of the plan's net benefit, and at least 100.
    """
    require_amounts(budget=budget, gap=gap, time_limit_s=time_limit_s)
    gaps = (Settings.gap, Settings.gap_share) if gap is None else (gap, 0.0)
    return planning.solve(prepare(case), Settings(solver, *gaps, time_limit_s), budget)


def require_amounts(**amounts: float | None) -> None:
    for name, amount in amounts.items():
        if amount is not None and not 0 <= amount < math.inf:
            raise FcvplanError(f"{name} is {amount}. Give a finite number, zero or more.")
