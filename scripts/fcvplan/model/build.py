"""Put the subjects together as one model, and compile it."""

import math
from collections.abc import Callable
from dataclasses import asdict

import numpy as np
import pyomo.core as pyo

from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import SETS, Points, operating_points
from fcvplan.inputs.prepare.uncertain import coefficient_count
from fcvplan.model import balances, corridors, fleet, plants, protection, supply, tanks, trucks
from fcvplan.model.compiled import Compiled
from fcvplan.solver.problem import Problem

# Each may use the variables of those before it.
SUBJECTS = [s.SUBJECT for s in (trucks, fleet, plants, tanks, supply, corridors, balances)]
DECISIONS = [decision for subject in SUBJECTS for decision in subject.decisions]
LIMITS = {limit.name: limit for subject in SUBJECTS for limit in subject.limits}

Amend = Callable[[pyo.ConcreteModel], None] | None


class Model(Compiled):
    """With a `budget` it is the robust counterpart. `amend` may change the Pyomo model first.

    The objective is `total_cost`, plus `grid.total_cost` at every point, in units of `money_unit`.
    """

    def __init__(
        self,
        inputs: Inputs,
        budget: float | None = None,
        deviation: float = protection.DEVIATION,
        amend: Amend = None,
    ) -> None:
        self.budget, self.deviation = budget, deviation
        points = operating_points(inputs)
        m = _with_inputs(inputs, points)
        for subject in SUBJECTS:
            subject.add(m, inputs)
        _add_costs(m)
        count = coefficient_count(inputs.uncertain.parameter, len(inputs.years))
        protection.add(m, min(budget or 0, count), deviation)
        for part in (m, m.grid):
            part.total_cost = pyo.Expression(
                expr=part.nominal_cost / m.money_unit + part.protection
            )
        if amend:
            amend(m)
        super().__init__(m, inputs, points)
        optional = [self.columns(d.variable) for d in DECISIONS if d.for_fcvs]
        optional += [self.columns("penetration_bp"), self.links["plant_load_mw"].ravel()]
        self.problem = Problem(
            master=self.master,
            blocks=self.blocks,
            trucks=trucks.for_solver(self),
            curves=corridors.Losses(self),
            optional=np.unique(np.concatenate(optional)),
            money_unit=self.money_unit,
        )


def _with_inputs(inputs: Inputs, points: Points) -> pyo.ConcreteModel:
    """A model with no variables yet, which has each of its inputs under that input's own name."""
    m = pyo.ConcreteModel(name="fcvplan")
    m.zones = pyo.Set(initialize=points.members["zones"])
    m.periods = pyo.Set(initialize=points.periods)
    m.years = pyo.Set(initialize=inputs.years.year.tolist())
    m.money_unit = pyo.Param(initialize=_money_unit(inputs))
    m.discount = pyo.Param(m.years, initialize=inputs.years.set_index("year").discount.to_dict())
    m.least_if_used = pyo.Suffix()
    for name, values in nominal(inputs).items():
        # Mutable, so that draws can see where each ends up. A zero cannot move, and drops out.
        by_key, movable = values.to_dict(), bool(values.any()) or values.index.nlevels > 1
        m.add_component(name, pyo.Param(list(by_key), initialize=by_key, mutable=movable))
    for name, value in asdict(inputs.parameters).items():
        if m.component(name) is None:
            m.add_component(name, pyo.Param(initialize=value, within=pyo.Any))

    m.grid = g = pyo.Block()
    g.stands_for = pyo.Suffix(datatype=None)
    indexed_by: dict[str, list[pyo.Set]] = {}
    for name, (key, numbers) in SETS.items():
        g.add_component(name, pyo.Set(dimen=len(key), initialize=points.members[name]))
        indexed_by |= dict.fromkeys(numbers, [g.component(name)])
    for name in points.numbers:
        g.add_component(name, pyo.Param(*indexed_by.get(name, []), initialize=1.0, mutable=True))
    return m


def _add_costs(m: pyo.ConcreteModel) -> None:
    """The objective (20) is the sum of the parts, each discounted to the first year."""
    g = m.grid
    at_point = {part.__name__: part for subject in SUBJECTS for part in subject.point_costs}
    g.cost = pyo.Expression(list(at_point), rule=lambda g, part: at_point[part](g))
    g.nominal_cost = pyo.Expression(expr=g.discount * sum(g.cost.values()))
    yearly = {part.__name__: part for subject in SUBJECTS for part in subject.costs}
    m.cost = pyo.Expression(list(yearly), m.years, rule=lambda m, part, y: yearly[part](m, y))
    m.nominal_cost = pyo.Expression(
        expr=sum(m.discount[year] * cost for (_, year), cost in m.cost.items())
    )


def _money_unit(inputs: Inputs) -> float:
    """A power of ten that brings the cost of a MW-year near 100, in any currency."""
    costs = inputs.generation.cost_per_mwh.dropna()
    price = max(1.0, inputs.prices.internal_per_mwh.abs().median(), costs.abs().quantile(0.5))
    return 10.0 ** round(math.log10(price * inputs.periods.hours_per_year.max() / 100))
