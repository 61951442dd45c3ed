"""Solve a model until its solution has whole trucks, true losses and full enough loads."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from fcvplan.errors import InfeasibleError, SolveError
from fcvplan.model.exact import TOLERANCE_T, tighten
from fcvplan.plan.solver import OPTIMAL, Outcome, Settings, no_plan, run_solver


def optimise(model: pyo.ConcreteModel, settings: Settings) -> Outcome:
    """Each round relaxes the full model, so the last round's bound holds for the full model."""
    deadline = time.monotonic() + settings.time_limit_s
    while (left_s := deadline - time.monotonic()) > 0:
        outcome = run_solver(model, replace(settings, time_limit_s=left_s))
        _polish(model, settings)
        if not tighten(model):
            return outcome
    raise no_plan(settings, "time limit")


def cost_without_fcvs(model: pyo.ConcreteModel, settings: Settings) -> float | None:
    """The optimum with no FCVs, or None where there is none: a surplus may need the plants."""
    unused = [model.penetration_bp, model.trucks, model.cabs_bought, model.trailers_bought]
    with held_at((variable, 0) for family in unused for variable in family.values()):
        try:
            outcome = optimise(model, replace(settings, gap_share=0))
        except SolveError:
            return None
    return pyo.value(model.total_cost) if outcome.status == OPTIMAL else None


@contextmanager
def held_at(values: Iterable[tuple[Any, float]]) -> Iterator[None]:
    """Fix variables for the length of a block."""
    free = [(variable, value) for variable, value in values if not variable.fixed]
    for variable, value in free:
        variable.fix(value, skip_validation=True)
    try:
        yield
    finally:
        for variable, _ in free:
            variable.unfix()


def _polish(model: pyo.ConcreteModel, settings: Settings) -> None:
    """Keep the integers, less any idle truck, and optimise the rest exactly.

    A solver that stops at a gap may leave waste in the continuous part, such as invented losses.
    """
    variables = model.component_data_objects(pyo.Var)
    integers = [variable for variable in variables if variable.is_integer() and not variable.fixed]
    if not integers:
        return
    for variable in integers:
        variable.set_value(round(variable.value or 0))
    capacity_t = model.inputs.parameters.truck_capacity_t
    for route, trucks in model.trucks.items():
        needed = math.ceil((model.shipped_t_per_day[route].value - TOLERANCE_T) / capacity_t)
        trucks.set_value(min(trucks.value, max(needed, 0)))
    purchases = (model.cabs_bought, model.trailers_bought)
    kept = [v for v in integers if not any(v.parent_component() is p for p in purchases)]
    # Rounding can leave the rest a hair short of feasible. The audit then judges the first answer.
    with held_at((v, v.value) for v in kept), suppress(InfeasibleError):
        run_solver(model, replace(settings, gap=0, gap_share=0))
