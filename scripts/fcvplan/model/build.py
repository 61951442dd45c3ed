"""Assemble the Pyomo model. Numbers in brackets are the equations of Hajimiragha et al.

The plants and trucks are written for all years. The grid is written once, as the block `grid`,
for one operating point: `model.compiled` repeats it with each point's numbers.
"""

import math
from typing import Any

import pyomo.core as pyo

from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.inputs.prepare.points import Points
from fcvplan.model.costs import add_costs
from fcvplan.model.grid import add_grid
from fcvplan.model.hydrogen import add_hydrogen
from fcvplan.model.protection import add_protection
from fcvplan.model.trucks import add_trucks


def build_model(
    inputs: Inputs, points: Points, budget: float | None, deviation: float
) -> pyo.ConcreteModel:
    """With a `budget` (Gamma) it is the robust counterpart.

    The objective is `total_cost`, plus `grid.total_cost` at every point, in units of `money_unit`.
    """
    m = pyo.ConcreteModel(name="fcvplan")
    m.zones = pyo.Set(initialize=points.zones)
    m.years = pyo.Set(initialize=inputs.years.year.tolist())
    m.money_unit = pyo.Param(initialize=_money_unit(inputs))
    m.grid = pyo.Block()
    # Mutable, so that the Monte Carlo draws can see where each one ends up.
    for name, values in nominal(inputs).items():
        if "period" in values.index.names:
            index = [values.index.unique(0).tolist()] if values.index.nlevels > len(POINT) else []
            m.grid.add_component(name, pyo.Param(*index, initialize=1.0, mutable=True))
        else:
            by_key = values.to_dict()
            m.add_component(name, pyo.Param(list(by_key), initialize=by_key, mutable=True))

    add_trucks(m, inputs)
    add_hydrogen(m, inputs)
    add_grid(m.grid, points)
    add_costs(m, inputs)
    add_protection(m, budget, deviation)
    for part in (m, m.grid):
        part.total_cost = pyo.Expression(expr=part.nominal_cost / m.money_unit + part.protection)
    return m


def linked_at(m: pyo.ConcreteModel, period: str, year: int) -> list[tuple[Any, Any]]:
    """The grid's variables that stand for the model's own at one point. The plants' come first."""
    g, flexible = m.grid, m.load_mw.ctype is pyo.Var
    pairs = [
        (g.plant_load_mw[z], m.load_mw[z, period, year] if flexible else m.plant_mw[z, year])
        for z in m.zones
    ]
    if m.component("threshold") is not None:
        pairs += [(g.threshold, m.threshold)]
        pairs += [
            (g.fuel_threshold[fuel], m.fuel_threshold[fuel, period, year]) for fuel in g.fuels
        ]
    return pairs


def _money_unit(inputs: Inputs) -> float:
    """A power of ten that brings the cost of a MW-year near 100, in any currency."""
    costs = inputs.generation.cost_per_mwh.dropna()
    price = max(1.0, inputs.prices.internal_per_mwh.abs().median(), costs.abs().quantile(0.5))
    return 10.0 ** round(math.log10(price * inputs.periods.hours_per_year.max() / 100))
