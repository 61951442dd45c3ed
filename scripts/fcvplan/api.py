"""Solve a case, or replay a plan, from Python."""

import logging
import math

from fcvplan.analyses.replay.whole import replayed, with_planned_parameters
from fcvplan.errors import CaseError, FcvplanError
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.plan.plan import Plan, require_plan
from fcvplan.plan.refine import solve_refined
from fcvplan.solver.program import release_threads
from fcvplan.solver.settings import AUTO, Clock, Settings, usable_cores
from fcvplan.storage import FORMAT_VERSION

_log = logging.getLogger("fcvplan")


def solve(
    case: Case,
    *,
    budget: float | None = None,
    gap: float | None = None,
    time_limit_s: float = Settings.time_limit_s,
    solver: str = Settings.name,
    prove: bool = False,
) -> Plan:
    """Make one checked plan.

    `budget` (Gamma) protects it against that many deviations of 10 %. `gap` is in money; by
    default it is 0.1 % of the plan's net benefit, and at least 100. The effort spent on proving
    that is bounded, unless a `gap` is given or `prove` is set.
    """
    return solve_within(Clock(time_limit_s), case, budget, gap, solver, prove)


def solve_within(
    clock: Clock, case: Case, budget: float | None, gap: float | None, solver: str, prove: bool
) -> Plan:
    require_amounts(budget=budget, gap=gap, time_limit_s=clock.limit_s)
    gaps = (Settings.gap, Settings.gap_share) if gap is None else (gap, 0.0)
    nodes = None if prove or gap is not None else AUTO
    settings = Settings(solver, *gaps, clock.limit_s, nodes, threads=usable_cores())
    try:
        return solve_refined(prepare(case), settings, budget, clock).plan
    finally:
        release_threads()


def replay(case: Case, plan: Plan, *, year: int | None = None) -> Plan:
    """Run what a plan has bought on all the hours of all its years, with the plan's parameters.

    The hourly tables are those of `year`, by default the last. The result has the `summary` and
    `tables` that `fcvplan replay --all-years` stores.
    """
    if not isinstance(case, Case):
        raise FcvplanError(f"replay's case is a {type(case).__name__}. Give one from load_case.")
    require_plan(plan, "replay's plan")
    if not case.series_files:
        raise CaseError(
            "The case has no hourly series. Add them with Case.with_series, or with "
            "`fcvplan import-hourly`."
        )
    case = with_planned_parameters(case, plan, _log.warning)
    try:
        found = replayed(case, plan, year, all_years=True, tell=_log.info)
    finally:
        release_threads()
    return Plan({"format_version": FORMAT_VERSION} | found.summary, found.tables)


def require_amounts(**amounts: float | None) -> None:
    for name, amount in amounts.items():
        if amount is not None and not 0 <= amount < math.inf:
            raise FcvplanError(f"{name} is {amount}. Give a finite number, zero or more.")
