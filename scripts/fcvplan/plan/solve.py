"""From prepared inputs to one checked plan."""

from dataclasses import replace

import pyomo.core as pyo

from fcvplan.errors import InfeasibleError
from fcvplan.model.build import build_model
from fcvplan.model.protection import DEVIATION
from fcvplan.plan.audit import audit
from fcvplan.plan.infeasible import explain
from fcvplan.plan.plan import Plan
from fcvplan.plan.tables import plan_tables
from fcvplan.prepare.inputs import Inputs
from fcvplan.solver.optimise import cost_without_fcvs, optimise
from fcvplan.solver.settings import Settings
from fcvplan.storage import FORMAT_VERSION


def solve(
    inputs: Inputs,
    settings: Settings,
    budget: float | None = None,
    deviation: float = DEVIATION,
) -> Plan:
    return solve_model(build_model(inputs, budget, deviation), settings)


def solve_model(model: pyo.ConcreteModel, settings: Settings) -> Plan:
    """Solve a built model, which keeps the solution."""
    # Counted from the cost with no FCVs, the solver's relative gap is a share of the net benefit.
    without_fcvs = cost_without_fcvs(model, settings)
    model.baseline = without_fcvs or 0.0
    if without_fcvs is None:
        settings = replace(settings, gap_share=0)
    try:
        outcome = optimise(model, settings)
    except InfeasibleError:
        raise InfeasibleError(explain(model.inputs, settings)) from None
    plan = checked_plan(model)
    objective = plan.summary["objective"]
    bound = model.baseline.value + outcome.bound * model.money_unit
    how = {
        "format_version": FORMAT_VERSION,
        "status": outcome.status,
        "gap": round(max(0.0, objective - bound), 2),
        "net_benefit": None if without_fcvs is None else round(without_fcvs - objective, 2),
        "solver": settings.name,
    }
    return Plan(how | plan.summary, plan.tables)


def checked_plan(model: pyo.ConcreteModel) -> Plan:
    """The solution that the model holds, once it has passed the audit."""
    tables = plan_tables(model)
    par = model.inputs.parameters
    last = tables["vehicles"][tables["vehicles"].year == par.last_year]
    summary = {
        "objective": pyo.value(model.total_cost),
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
