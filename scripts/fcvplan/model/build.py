"""Put the subjects together as one model, and compile it."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from fcvplan.inputs.prepare.coefficients import KG_A_YEAR, coefficients
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import SETS, Points
from fcvplan.inputs.prepare.steps import operating_points
from fcvplan.inputs.prepare.uncertain import coefficient_count
from fcvplan.model import (
    balances,
    batteries,
    corridors,
    fleet,
    flexible_charging,
    market,
    plants,
    policies,
    projects,
    protection,
    stations,
    supply,
    tanks,
    trucks,
    turbines,
)
from fcvplan.model.compiled import Compiled
from fcvplan.model.links import add_blends, pieces_of
from fcvplan.model.quantities import Ledger
from fcvplan.model.subject import Decision
from fcvplan.solver.cuts import HeadStart
from fcvplan.solver.problem import Problem, Solution

# Each may use the variables and the quantities of those before it.
_MODULES = (
    *(trucks, fleet, flexible_charging, stations, plants, projects, market),
    *(supply, turbines, tanks, batteries, corridors, policies, balances),
)
SUBJECTS = [module.SUBJECT for module in _MODULES]
DECISIONS = [decision for subject in SUBJECTS for decision in subject.decisions]
LIMITS = [limit for subject in SUBJECTS for limit in subject.limits]
QUANTITIES = {q.name: q for subject in SUBJECTS for q in (*subject.hourly, *subject.yearly)}
COSTS = {name: q for name, q in QUANTITIES.items() if q.side}  # the parts of the objective
LIVES = {quantity: life for subject in SUBJECTS for quantity, life in subject.lives.items()}

Amend = Callable[[pyo.ConcreteModel], None] | None


class Model(Compiled):
    """The planning model. With a `budget` it is the robust counterpart.

    The objective is `total_cost`, plus `grid.total_cost` at every operating point, in units of
    `money_unit`. A candidate for the recommended plan also counts `margin_per_kg` on each kilogram,
    though nobody pays it. An infinite margin rules FCVs out. `amend` may change the Pyomo model
    before it is compiled.
    """

    # Whether the model only runs a plan that is already made, and so must never be infeasible.
    is_elastic = False

    def __init__(
        self,
        inputs: Inputs,
        budget: float | None = None,
        deviation: float = protection.DEVIATION,
        amend: Amend = None,
        points: Points | None = None,
        margin_per_kg: float = 0.0,
    ) -> None:
        self.budget, self.deviation, self.margin_per_kg = budget, deviation, margin_per_kg
        with PauseGC():  # a model is a million objects, and none of them is garbage
            self._build(inputs, points or operating_points(inputs), amend)

    def _build(self, inputs: Inputs, points: Points, amend: Amend) -> None:
        budget, deviation, margin_per_kg = self.budget, self.deviation, self.margin_per_kg
        m = _with_inputs(inputs, points)
        m.is_elastic = self.is_elastic
        for subject in SUBJECTS:
            subject.add(m, inputs)
            for quantity, hourly in subject.hourly.items():
                m.ledger.enter(quantity, hourly(m.grid))
            for quantity, yearly in subject.yearly.items():
                for year in m.years:
                    m.ledger.enter(quantity, yearly(m, year), year)
        _add_costs(m)
        count = coefficient_count(inputs.uncertain.parameter, len(inputs.years))
        protection.add(m, min(budget or 0, count), deviation)
        add_blends(m)
        kg = KG_A_YEAR * sum(m.discount[year] * t for (_, year), t in m.used_t_per_day.items())
        m.margin = pyo.Expression(expr=margin_per_kg * kg if 0 < margin_per_kg < math.inf else 0)
        m.total_cost = pyo.Expression(
            expr=(m.nominal_cost + m.margin) / m.money_unit + m.protection
        )
        g = m.grid
        g.total_cost = pyo.Expression(expr=g.nominal_cost / m.money_unit + g.overflow_cost)
        if amend:
            amend(m)
        super().__init__(m, inputs, points, _coefficients)

    @cached_property
    def decisions(self) -> list[Decision]:
        """Those that are variables here. Electrolysers that must run in full have no own load."""
        families = self.pyomo.component_map(pyo.Var)
        return [decision for decision in decisions_of(self.inputs) if decision.variable in families]

    @cached_property
    def problem(self) -> Problem:
        start = self.inputs.head_start
        problem = Problem(
            master=self.master,
            blocks=self.blocks,
            trucks=trucks.for_solver(self),
            curves=corridors.Losses(self, self.points.numbers, self.chain),
            optional=np.concatenate(
                [self.columns(d.variable) for d in self.decisions if not d.anyway]
            ),
            common=np.concatenate([self.columns(d.variable) for d in self.decisions if d.anyway]),
            waivers=self.columns("policy_waived"),
            money_unit=self.money_unit,
            is_undivided=self.points.periods_in_order,
            head_start=HeadStart.of(start) if "solutions" in start else None,
        )
        return problem.baseline() if math.isinf(self.margin_per_kg) else problem

    def cost(self, solution: Solution) -> float:
        """In money, and without the margin."""
        return self.problem.cost(solution) * self.money_unit - self.values("margin", solution)[0]


def decisions_of(inputs: Inputs) -> list[Decision]:
    """Only those that this case's plan with no FCVs may make have a column for it."""
    idle = not inputs.has_other_users
    return [replace(d, anyway="") if d.hydrogen and idle else d for d in DECISIONS]


def _coefficients(inputs: Inputs) -> dict[str, pd.DataFrame]:
    """The horizon's numbers that a draw may move."""
    return coefficients(inputs) | balances.ceilings(inputs, SUBJECTS)


def _with_inputs(inputs: Inputs, points: Points) -> pyo.ConcreteModel:
    """A model with no variables yet, which has each of its inputs under that input's own name."""
    m = pyo.ConcreteModel(name="fcvplan")
    m.zones = pyo.Set(initialize=points.members["zones"])
    m.periods = pyo.Set(initialize=points.periods)
    m.years = pyo.Set(initialize=inputs.years.year.tolist())
    m.money_unit = pyo.Param(initialize=_money_unit(inputs, points))
    m.discount = pyo.Param(m.years, initialize=inputs.years.set_index("year").discount.to_dict())
    m.points, m.pieces, m.ledger = points, pieces_of(points), Ledger()
    m.least_if_used, m.valid_inequalities, m.assets = pyo.Suffix(), [], []
    for name, table in _coefficients(inputs).items():
        values = table[0]
        # Mutable, so that draws can see where each ends up. A zero cannot move, and drops out.
        by_key, movable = values.to_dict(), bool(values.any()) or values.index.nlevels > 1
        m.add_component(name, pyo.Param(list(by_key), initialize=by_key, mutable=movable))
    for name, value in asdict(inputs.parameters).items():
        if m.component(name) is None:
            m.add_component(name, pyo.Param(initialize=value, within=pyo.Any))

    if points.on_steps:
        hours = points.over("year", points.numbers["hours"] * points.numbers["open_share"])
        by_year = dict(zip(points.blend.index, hours[:, 0], strict=True))
        m.open_hours = pyo.Param(m.years, initialize=by_year, default=0)

    m.grid, m.piece = (g := pyo.Block()), pyo.Block()
    # Of the grid's variables, these are the links, and those that stand for another a step before.
    g.linked, g.before = pyo.Suffix(datatype=None), pyo.Suffix(datatype=None)
    m.piece.placed, g.overflow_cost = pyo.Suffix(datatype=None), pyo.Expression(expr=0)
    indexed_by: dict[str, list[pyo.Set]] = {}
    for name, (key, numbers) in SETS.items():
        g.add_component(name, pyo.Set(dimen=len(key), initialize=points.members[name]))
        indexed_by |= dict.fromkeys(numbers, [g.component(name)])
    for name in points.numbers:
        g.add_component(name, pyo.Param(*indexed_by.get(name, []), initialize=1.0, mutable=True))
    return m


def _add_costs(m: pyo.ConcreteModel) -> None:
    """The objective (20) is the sum of the parts, each discounted to the first year."""
    g, hourly, yearly = m.grid, defaultdict(list), defaultdict(list)
    for quantity, *_, term in m.ledger.each_hourly():
        if quantity.side:
            hourly[quantity.name].append(term)
    for quantity, *_, year, term in m.ledger.each_yearly():
        if quantity.side:
            yearly[quantity.name, year].append(term)
    g.cost = pyo.Expression(list(hourly), rule=lambda g, part: g.hours * sum(hourly[part]))
    g.nominal_cost = pyo.Expression(expr=g.discount * sum(g.cost.values()))
    m.cost = pyo.Expression(list(yearly), rule=lambda m, *key: sum(yearly[key]))
    m.nominal_cost = pyo.Expression(
        expr=sum(m.discount[year] * cost for (_, year), cost in m.cost.items())
    )


def _money_unit(inputs: Inputs, points: Points) -> float:
    """A power of ten that brings a MW's cost near 100 in a period, or 1 in a step."""
    costs, hours = inputs.generation.cost_per_mwh.dropna(), points.numbers["hours"]
    # Free power is left out, as a grid with much of it still has sums as large as any other's.
    own = costs[costs != 0].abs().median()
    price = max(1.0, inputs.prices.internal_per_mwh.abs().median(), own)
    return 10.0 ** round(
        math.log10(price * (hours.mean() if points.on_steps else hours.max() / 100))
    )
