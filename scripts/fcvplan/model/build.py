"""Assemble the model. Numbers in brackets are the equations of Hajimiragha et al."""

import pyomo.core as pyo

from fcvplan.model.costs import add_costs
from fcvplan.model.grid import add_grid
from fcvplan.model.hydrogen import add_hydrogen
from fcvplan.model.protection import DEVIATION, add_protection
from fcvplan.model.trucks import add_trucks
from fcvplan.prepare.coefficients import nominal
from fcvplan.prepare.inputs import Inputs


def build_model(
    inputs: Inputs, budget: float | None = None, deviation: float = DEVIATION
) -> pyo.ConcreteModel:
    """The model without loss and route binaries, which `model.exact` adds where they matter.

    With a `budget` (Gamma) it is the robust counterpart. The objective is in units of
    `money_unit`, counted from `baseline`.
    """
    m = pyo.ConcreteModel(name="fcvplan")
    m.inputs = inputs
    m.zones = pyo.Set(initialize=inputs.zones.zone.tolist())
    m.periods = pyo.Set(initialize=inputs.periods.period.tolist())
    m.years = pyo.Set(initialize=inputs.years.year.tolist())
    # Mutable, so that the Monte Carlo draws can see where each one ends up.
    for name, values in nominal(inputs).items():
        m.add_component(
            name, pyo.Param(list(values.index), initialize=values.to_dict(), mutable=True)
        )

    add_trucks(m, inputs)
    add_hydrogen(m, inputs)
    add_grid(m, inputs)
    add_costs(m, inputs)
    add_protection(m, budget, deviation)

    m.total_cost = pyo.Expression(expr=m.nominal_cost + m.protection)
    m.baseline = pyo.Param(initialize=0.0, mutable=True)
    m.objective = pyo.Objective(expr=(m.total_cost - m.baseline) / m.money_unit)
    return m
