"""Solve a model until its solution has whole trucks, true losses and full enough loads."""

import time
from dataclasses import replace

import pyomo.core as pyo

from fcvplan.errors import SolveError
from fcvplan.model.exact import tighten
from fcvplan.solver.holding import held_at
from fcvplan.solver.matrix import Matrix, solution_of
from fcvplan.solver.plain import solve_plainly
from fcvplan.solver.search import NO_SOLUTION, Search
from fcvplan.solver.settings import OPTIMAL, Outcome, Settings, no_plan
from fcvplan.solver.steps import has_ceiling


def optimise(model: pyo.ConcreteModel, settings: Settings) -> Outcome:
    """Each round relaxes the full model, so the last round's bound holds for the full model."""
    solve = _solve_directly if settings.direct else solve_plainly
    deadline = time.monotonic() + settings.time_limit_s
    while (left_s := deadline - time.monotonic()) > 0:
        outcome = solve(model, replace(settings, time_limit_s=left_s))
        if not tighten(model):
            return outcome
    raise no_plan(settings, "time limit")


def cost_without_fcvs(model: pyo.ConcreteModel, settings: Settings) -> float | None:
    """The optimum with no FCVs, or None where there is none: a surplus may need the plants."""
    unused = [model.penetration_bp, model.trucks]
    with held_at((variable, 0) for family in unused for variable in family.values()):
        try:
            outcome = optimise(model, replace(settings, gap_share=0))
        except SolveError:
            return None
    return pyo.value(model.total_cost) if outcome.status == OPTIMAL else None


def _solve_directly(model: pyo.ConcreteModel, settings: Settings) -> Outcome:
    matrix = Matrix(model)
    search = Search(matrix, settings)
    # Under a cost ceiling feasible trucks are hard to find, so start from those in the model.
    known = search.with_pattern(solution_of(model)) if has_ceiling(model) else NO_SOLUTION
    best, outcome = search.run(known)
    matrix.write(best.x)
    return outcome
