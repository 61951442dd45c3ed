"""From prepared inputs to one checked plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fcvplan.errors import InfeasibleError
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.compiled import Amend, Model
from fcvplan.model.protection import DEVIATION
from fcvplan.plan.audit import audit
from fcvplan.plan.effects import headline_effects, with_effects
from fcvplan.plan.infeasible import explain
from fcvplan.plan.no_fcvs import why_no_fcvs
from fcvplan.plan.plan import Plan
from fcvplan.plan.tables import costs_and_co2, plan_tables
from fcvplan.plan.tanks import free_tank_warnings
from fcvplan.solver.problem import NO_SOLUTION, Result, Solution
from fcvplan.solver.search import Search
from fcvplan.solver.settings import Clock, Settings
from fcvplan.storage import FORMAT_VERSION


@dataclass(frozen=True)
class Solved:
    """A model with its result, and that with no FCVs: None where the grid needs the plants."""

    model: Model
    search: Search
    result: Result
    without_fcvs: Result | None


def solve(
    inputs: Inputs,
    settings: Settings,
    budget: float | None = None,
    deviation: float = DEVIATION,
    clock: Clock | None = None,
) -> Plan:
    clock = clock or Clock(settings.time_limit_s)
    started_s = clock.used_s
    model = Model(inputs, budget, deviation)
    # Making and checking the tables takes about twice as long as building did.
    clock.kept_s = min(2 * (clock.used_s - started_s), clock.limit_s / 4)
    return plan_of(solve_model(model, settings, clock=clock))


def solve_model(
    model: Model,
    settings: Settings,
    like: Search | None = None,
    start: np.ndarray | None = None,
    clock: Clock | None = None,
) -> Solved:
    """A search `like` this one lends its cuts, and a solution to `start` from its trucks."""
    problem, clock = model.problem, clock or Clock(settings.time_limit_s)
    bare = Search(problem.baseline(), settings.by_highs(), like)
    try:
        without = bare.run(clock=clock)
    except InfeasibleError:
        without = None
    search = Search(problem, settings, bare)
    search.baseline = without.bound if without else -np.inf
    try:
        known = without.solution if without else NO_SOLUTION
        return Solved(model, search, search.run(known, start=start, clock=clock), without)
    except InfeasibleError:
        raise InfeasibleError(explain(model.inputs, clock)) from None


def resumed(
    inputs: Inputs, plan: Plan, settings: Settings, amend: Amend = None
) -> tuple[Model, Search, Solution]:
    """The model of a stored plan, and that plan as its solution, with no new search for trucks."""
    summary = plan.summary
    model = Model(inputs.scaled(summary["factors"]), summary["budget"], summary["deviation"], amend)
    routes = (
        model.keys("trucks", ["from_zone", "to_zone", "year"])
        .merge(plan.tables["routes"], how="left")
        .fillna(0)
    )
    x = np.zeros(model.problem.master.width)
    x[model.columns("trucks")] = routes.trucks
    x[model.columns("shipped_t_per_day")] = routes.hydrogen_t_per_day
    bound = summary["objective"] / model.money_unit - summary["gap"] / model.money_unit
    # A little more than the stored gap is allowed, so the search ends with the plan's own trucks.
    search = Search(model.problem, settings.by_highs(gap_share=0, gap=1.1 * summary["gap"] + 1))
    return model, search, search.run(bound=bound, start=x).solution


def plan_of(solved: Solved) -> Plan:
    result, without, unit = solved.result, solved.without_fcvs, solved.model.money_unit
    plan = checked_plan(solved.model, result.solution)
    how: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "status": result.status,
        "gap": round(float(result.gap) * unit, 2),
        "net_benefit": without
        and round((without.solution.value - result.solution.value) * unit, 2) + 0.0,
        "net_benefit_gap": without and round(without.gap * unit, 2),
        "solver": solved.search.settings.name,
    }
    inputs, tables = solved.model.inputs, plan.tables
    bare = costs_and_co2(solved.model, without.solution) if without else None
    tables = tables | {"co2": with_effects(tables, bare, inputs)}
    none = round(plan.summary["vehicles"]) == 0
    said = {
        "why_no_fcvs": why_no_fcvs(solved.model, solved.search, result) if none else None,
        "warnings": [*inputs.warnings, *free_tank_warnings(tables["plants"], inputs)],
    }
    return Plan(how | plan.summary | headline_effects(tables, bare, inputs) | said, tables)


def checked_plan(model: Model, solution: Solution) -> Plan:
    """A solution's tables and figures, once they have passed the audit."""
    tables, par = plan_tables(model, solution), model.inputs.parameters
    last = tables["vehicles"][tables["vehicles"].year == par.last_year]
    summary = {
        "objective": model.problem.cost(solution) * model.money_unit,
        "currency": par.currency,
        "last_year": par.last_year,
        "fleet": float(last.fleet.sum()),
        "vehicles": float(last.vehicles.sum()),
        "penetration": float(last.vehicles.sum() / (last.fleet.sum() or 1)),
        "trucks": int(tables["trucks"].trucks.iloc[-1]),
        "most_trucks": int(tables["trucks"].trucks.max()),
        "budget": model.budget,
        "deviation": model.deviation,
        "urban_co2_cost_per_t": par.urban_co2_cost_per_t,
        "generation_co2_cost_per_t": par.generation_co2_cost_per_t,
        "factors": {k: v for k, v in model.inputs.factors.items() if isinstance(v, float)},
    }
    plan = Plan(summary, tables)
    audit(plan, model.inputs)
    return plan
