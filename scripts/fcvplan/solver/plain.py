"""The plain path: hand the whole model to any solver that Pyomo knows."""

import math
from contextlib import suppress
from dataclasses import replace

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition

from fcvplan.errors import InfeasibleError, SolveError
from fcvplan.model.exact import trucks_needed
from fcvplan.solver.holding import held_at
from fcvplan.solver.settings import OPTIMAL, TIME_LIMIT, Outcome, Settings, no_plan

# Pyomo's older interfaces have no common name for the gaps, absolute and relative.
_GAP_OPTIONS = {"cbc": ("allowableGap", "ratioGap"), "glpk": (None, "mipgap")}


def solve_plainly(model: pyo.ConcreteModel, settings: Settings) -> Outcome:
    """Solve, then keep the integers, less any idle truck, and optimise the rest exactly.

    A solver that stops at a gap may leave waste in the continuous part, such as invented losses.
    """
    outcome = run_solver(model, settings)
    integers = [v for v in model.component_data_objects(pyo.Var) if v.is_integer()]
    for variable in integers:
        variable.set_value(round(variable.value or 0))
    for route, trucks in model.trucks.items():
        needed = trucks_needed(model, model.shipped_t_per_day[route].value)
        trucks.set_value(min(trucks.value, int(needed)))
    purchases = (model.cabs_bought, model.trailers_bought)
    kept = [v for v in integers if not any(v.parent_component() is p for p in purchases)]
    # Rounding can leave the rest a hair short of feasible. The audit then judges the first answer.
    with held_at((v, v.value) for v in kept), suppress(InfeasibleError):
        run_solver(model, replace(settings, gap=0, gap_share=0))
    return outcome


def run_solver(model: pyo.ConcreteModel, settings: Settings) -> Outcome:
    """Solve, and load the solution into the model. Without a solution, raise."""
    if settings.name in SolverFactory:
        return _run_current_interface(model, settings)
    return _run_older_interface(model, settings)


def _run_current_interface(model: pyo.ConcreteModel, settings: Settings) -> Outcome:
    # A new solver each time, as options and the time used carry over between solves.
    solver = SolverFactory(settings.name)
    if not solver.available():
        raise _not_installed(settings)
    results = solver.solve(
        model,
        abs_gap=settings.gap / model.money_unit,
        rel_gap=settings.gap_share,
        time_limit=settings.time_limit_s,
        threads=1,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    ended = results.termination_condition
    if ended in (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded):
        raise InfeasibleError("No plan satisfies the case.")
    status = {
        TerminationCondition.convergenceCriteriaSatisfied: OPTIMAL,
        TerminationCondition.maxTimeLimit: TIME_LIMIT,
    }.get(ended)
    bound = results.objective_bound
    if not status or results.incumbent_objective is None or not _is_finite(bound):
        raise no_plan(settings, ended.name)
    results.solution_loader.load_vars()
    return Outcome(status, bound)


def _run_older_interface(model: pyo.ConcreteModel, settings: Settings) -> Outcome:
    known = settings.name in pyo.SolverFactory
    if not known or not (solver := pyo.SolverFactory(settings.name)).available(False):
        raise _not_installed(settings)
    gaps = settings.gap / model.money_unit, settings.gap_share
    names = _GAP_OPTIONS.get(settings.name, (None, None))
    options = {name: gap for name, gap in zip(names, gaps, strict=True) if name}
    limit_s = math.ceil(settings.time_limit_s)
    results = solver.solve(model, options=options, timelimit=limit_s, load_solutions=False)
    ended = results.solver.termination_condition
    if ended in (
        pyo.TerminationCondition.infeasible,
        pyo.TerminationCondition.infeasibleOrUnbounded,
    ):
        raise InfeasibleError("No plan satisfies the case.")
    if ended != pyo.TerminationCondition.optimal:
        raise no_plan(settings, ended)
    model.solutions.load_from(results)
    objective = pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))
    if options:
        # These report their bound to a few digits only; what is proven is the gap asked for.
        return Outcome(OPTIMAL, objective - max(gaps[0], gaps[1] * abs(objective)))
    if not _is_finite(results.problem.lower_bound):
        raise no_plan(settings, "it reported no bound")
    return Outcome(OPTIMAL, results.problem.lower_bound)


def _is_finite(bound: float | None) -> bool:
    return bound is not None and math.isfinite(bound)


def _not_installed(settings: Settings) -> SolveError:
    return SolveError(
        f"The solver '{settings.name}' is not installed, or Pyomo does not know it. "
        "Install it and put it on the PATH, or choose 'highs'."
    )
