"""From prepared inputs to one checked plan."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from fcvplan.errors import InfeasibleError
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.steps import step_sizes
from fcvplan.model.build import Amend, Model
from fcvplan.model.protection import DEVIATION
from fcvplan.model.tanks import free_tank_warnings
from fcvplan.plan.audit import audit
from fcvplan.plan.bought import decided, with_levels
from fcvplan.plan.infeasible import explain
from fcvplan.plan.no_fcvs import why_no_fcvs
from fcvplan.plan.plan import Detail, Headline, Plan
from fcvplan.plan.policies import conflict, with_prices
from fcvplan.plan.tables import effects, plan_tables, unserved_mwh
from fcvplan.solver.cuts import Cuts, HeadStart
from fcvplan.solver.problem import NO_SOLUTION, Problem, Result, Solution
from fcvplan.solver.search import Search
from fcvplan.solver.settings import OPTIMAL, UNPROVEN, Clock, Settings


@dataclass(frozen=True)
class Solved:
    """A model with its result, and that with no FCVs: None where the grid needs the plants."""

    model: Model
    search: Search
    result: Result
    without_fcvs: Result | None
    cuts_without_fcvs: Cuts


def solve(
    inputs: Inputs,
    settings: Settings,
    budget: float | None = None,
    deviation: float = DEVIATION,
    clock: Clock | None = None,
    margin_per_kg: float = 0.0,
) -> Plan:
    """One plan, on the steps that the inputs have."""
    return plan_of(solve_inputs(inputs, settings, budget, deviation, clock, margin_per_kg))


def solve_inputs(
    inputs: Inputs,
    settings: Settings,
    budget: float | None = None,
    deviation: float = DEVIATION,
    clock: Clock | None = None,
    margin_per_kg: float = 0.0,
    like: Plan | None = None,
) -> Solved:
    """The search starts from the decisions of a plan `like` this one."""
    clock = clock or Clock(settings.time_limit_s)
    started_s = clock.used_s
    model = Model(inputs, budget, deviation, margin_per_kg=margin_per_kg)
    if like:
        start_from(like, model)
    # Making and checking the tables takes about twice as long as building did.
    clock.kept_s = min(2 * (clock.used_s - started_s), clock.limit_s / 4)
    return solve_model(model, settings, clock=clock)


def start_from(plan: Plan, model: Model) -> None:
    """Give the model a plan's decisions as a hint, unless its own head start fits its variables."""
    start = model.problem.head_start or HeadStart(())
    if model.inputs.on_steps and not any(len(x) == model.master.width for x in start.solutions):
        ours = with_levels(decided(plan, model), plan, model, list(step_sizes(model.inputs)))
        start = replace(start, solutions=(ours, decided(plan, model, False)))
        model.problem = replace(model.problem, head_start=start)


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
    bare.is_rough = problem.common.size > 0
    try:
        without = bare.run(clock=clock)
    except InfeasibleError:
        without = None
    search = Search(problem, settings, bare)
    search.may_stop_early = False
    search.baseline = without.solution.value if without else -np.inf
    try:
        known = without.solution if without else NO_SOLUTION
        result = search.run(known, start=start, clock=clock)
    except InfeasibleError:
        raise InfeasibleError(
            conflict(model.inputs, clock) or explain(model.inputs, clock)
        ) from None
    if without:
        # A search of the baseline that stopped at its own target can be taken further.
        can_go_on = bare.status_at(without.solution.value, without.bound) is not None
        result, without = _close_both_gaps(search, result, without, can_go_on, clock)
    return Solved(model, search, result, without, bare.patterns.master.cuts)


def _close_both_gaps(
    search: Search, result: Result, without: Result, can_go_on: bool, clock: Clock
) -> tuple[Result, Result]:
    """The net benefit is the difference of two costs, so `optimal` needs both within the gap.

    Solving either plan further moves the net benefit, and with it the gap that is allowed. So the
    two take turns until both are within it, or the effort is spent.
    """
    problem = search.problem
    while True:
        result, without = _reconciled(problem, result, without)
        search.baseline = without.solution.value
        allowed = search.allowed_gap(result.solution.value)
        if can_go_on and without.gap > allowed and result.solution is not without.solution:
            gap = 0.9 * allowed * problem.money_unit
            settings = search.settings.by_highs(gap=gap, gap_share=0)
            closer = Search(problem.baseline(), settings, search)
            closer.may_stop_early = False
            closer_result = closer.run(without.solution, without.bound, clock=clock)
            can_go_on = closer_result.status == OPTIMAL and closer_result.gap < without.gap
            without = closer_result
        elif result.status == OPTIMAL and result.gap > allowed:
            result = search.run(result.solution, result.bound, clock=clock)
        else:
            break
    is_free = not problem.waivers.size
    if search.patterns.master.is_gradual and is_free and result.solution.value >= without.bound:
        # Any FCVs gain less than the baseline's gap, so they have not been shown to pay.
        result = replace(result, solution=without.solution)
    status = OPTIMAL
    if max(result.gap, without.gap) > search.allowed_gap(result.solution.value):
        stops = (found.status for found in (result, without) if found.status != OPTIMAL)
        status = next(stops, UNPROVEN)
    return replace(result, status=status), without


def _reconciled(problem: Problem, result: Result, without: Result) -> tuple[Result, Result]:
    """Share what the two searches have found, as every plan with no FCVs is also a plan.

    If the better solution has no FCVs, it serves as both. Otherwise a better choice of projects
    could pass for a gain from FCVs. Neither holds if a policy binds only the plan with FCVs.
    """
    if problem.waivers.size:
        return result, without
    best = min(without.solution, result.solution, key=lambda found: found.value)
    without = replace(without, bound=max(without.bound, result.bound))
    if not best.x[problem.optional].round(6).any():
        without = replace(without, solution=best)
    return replace(result, solution=best), without


def resumed(
    inputs: Inputs, plan: Plan, settings: Settings, amend: Amend = None
) -> tuple[Model, Search, Solution]:
    """The model of a stored plan, and that plan as its solution, with no new search for trucks."""
    said = plan.headline
    model = Model(
        inputs.scaled(said.factors), said.budget, said.deviation, amend, None, said.margin
    )
    bound = said.aimed_cost / model.money_unit - said.gap / model.money_unit
    # A little more than the stored gap is allowed, so the search ends with the plan's own trucks.
    search = Search(model.problem, settings.by_highs(gap_share=0, gap=1.1 * said.gap + 1))
    return model, search, search.run(bound=bound, start=decided(plan, model)).solution


def _unserved_warnings(detail: Detail) -> list[str]:
    mwh, anyway = unserved_mwh(detail)
    if mwh < 1:
        return []
    text = f"The plan lets {mwh:,.0f} MWh of demand go unserved over all its years."
    if np.isnan(anyway):
        return [text]
    if round(anyway) == round(mwh):
        return [f"{text} FCVs are not the cause."]
    return [f"{text} With no FCVs, {anyway:,.0f} MWh would."]


def plan_of(solved: Solved) -> Plan:
    """A solution's tables and figures, once they have passed the audit."""
    model, result, without = solved.model, solved.result, solved.without_fcvs
    inputs, par, unit = model.inputs, model.inputs.parameters, model.money_unit
    bare = without.solution if without else None
    tables = plan_tables(model, result.solution, bare)
    if len(inputs.policies):
        tables["policies"] = with_prices(tables, model, result.solution, solved.search)
    detail = Detail.of(tables)
    last = detail.vehicles[detail.vehicles.year == par.last_year]
    margin_cost = float(model.values("margin", result.solution)[0])
    objective, costs = model.cost(result.solution), detail.costs
    gain = model.cost(bare) - objective if bare else 0.0
    if model.budget:
        # A solve that stops within its gap may allow for more protection than its plan needs.
        objective = min(objective, costs.present_value.sum())
        gain = costs.present_value_without_fcvs.sum() - costs.present_value.sum()
    headline = Headline(
        status=result.status,
        gap=round(float(result.gap) * unit, 2),
        net_benefit=round(float(gain), 2) + 0.0 if bare else None,
        net_benefit_gap=round(float(without.gap) * unit, 2) if without else None,
        solver=solved.search.settings.name,
        objective=float(objective),
        currency=par.currency,
        last_year=par.last_year,
        fleet=float(last.fleet.sum()),
        vehicles=float(last.vehicles.sum()),
        penetration=float(last.vehicles.sum() / (last.fleet.sum() or 1)),
        trucks=int(detail.trucks.trucks.iloc[-1]),
        most_trucks=int(detail.trucks.trucks.max()),
        budget=model.budget,
        deviation=model.deviation,
        urban_co2_cost_per_t=par.urban_co2_cost_per_t,
        generation_co2_cost_per_t=par.generation_co2_cost_per_t,
        factors={k: v for k, v in inputs.factors.items() if isinstance(v, float)},
        margin_per_kg=None if np.isinf(model.margin_per_kg) else model.margin_per_kg,
        co2_known=inputs.co2_known,
        margin_cost=margin_cost,
        battery_fleet=float(detail.of_batteries("stock").iloc[-1]),
        unserved_mwh=float(unserved_mwh(detail).value),
        steps=inputs.step_count,
        weather_years=sorted(set(inputs.steps.get("weather_year", []))),
        warnings=[
            *inputs.warnings,
            *free_tank_warnings(detail.plants, inputs),
            *_unserved_warnings(detail),
        ],
        parameters=asdict(par),
    )
    audit(detail, headline.objective, inputs)
    if not detail.has_fcvs:
        headline = replace(headline, why_no_fcvs=why_no_fcvs(model, solved.search, result))
    headline = effects(headline, detail, inputs)
    return Plan(asdict(headline), tables)
