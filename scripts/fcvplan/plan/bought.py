"""Run what a plan has bought under other numbers or hours.

The subjects declare a plan's decisions by name. `Operator` holds those that are bought and chooses
the rest again. `Dispatcher` keeps the plants' loads too, and only runs the grid.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.errors import SolveError
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.balances import add_slack, ease
from fcvplan.model.build import DECISIONS, Model
from fcvplan.model.forms import Numbers
from fcvplan.plan.plan import Plan
from fcvplan.solver.blocks import Blocks
from fcvplan.solver.linear import Stack
from fcvplan.solver.search import Search
from fcvplan.solver.settings import AUTO, OPTIMAL, Clock, Settings, status_of

# The values of each decision's variables, by its name.
Decisions = Mapping[str, np.ndarray]

BOUGHT = [decision.variable for decision in DECISIONS if decision.bought]
# Costs for a MW, over the dearest power's. So other demand is served first, and the plants next.
_PENALTIES = {"surplus_mw": 2.0, "missed_mw": 100.0, "short_mw": 30_000.0}
# The same for a MW lost, raised in turn at a point that burns power in losses that no flow causes.
_LOSS_PENALTIES = (0.1, 2.5, 110.0, 33_000.0)
# For a MW lost or a tonne emitted: too small to change a choice, but enough to break a tie.
_TIE = 1e-5


def decided(plan: Plan, m: Model) -> np.ndarray:
    """The master's columns, with the plan's decisions in them and zero elsewhere."""
    x = np.zeros(m.master.width)
    for decision in DECISIONS:
        rows = m.keys(decision.variable, list(decision.key))
        rows = rows.merge(getattr(plan.detail, decision.table), how="left")
        x[m.columns(decision.variable)] = rows[decision.column].fillna(0)
    return x


def plant_loads(plan: Plan, inputs: Inputs) -> pd.DataFrame:
    """A plan of release 1.0 has no such table, as its plants always ran in full."""
    if len(plan.detail.plant_loads):
        return plan.detail.plant_loads
    plants = plan.detail.plants
    return plants.assign(load_mw=plants.plant_mw).merge(inputs.periods.period, how="cross")


@dataclass(frozen=True)
class Operation:
    """The numbers are NaN where there is no operation, and the `status` then says why."""

    cost: float = np.nan
    gap: float = np.nan
    vehicles: float = np.nan
    status: str = ""


class Operator:
    """Runs purchases as well as these inputs allow. Plants cost the same whether or not they run.

    Capacity in use keeps to the rules of planning: it never falls, nor rises faster than the
    build rate. So the best plan under these rules is the optimum for these inputs itself.
    """

    def __init__(self, inputs: Inputs, settings: Settings, without_fcvs: float | None) -> None:
        self._model = m = Model(inputs)
        discount = inputs.years.set_index("year").discount / m.money_unit
        self._sunk = sum(m.weights(p, discount) for p in ("plant_investment", "plant_upkeep"))
        self._vehicles = m.weights("vehicles", {inputs.parameters.last_year: 1})
        self._columns = {name: m.columns(name) for name in (*BOUGHT, "plant_built_mw")}
        running = replace(m.master, costs=m.master.costs - self._sunk)
        own = settings.by_highs(search_limit=AUTO)
        self._search = Search(replace(m.problem, master=running), own)
        self._search.baseline = -np.inf if without_fcvs is None else without_fcvs / m.money_unit
        self.allow_searches()

    def allow_searches(self) -> None:
        """After as many searches as a shard may make, an operation keeps its first good trucks."""
        self._searches = self._search.settings.searches(self._model.master.height)

    def operate(self, bought: Decisions) -> Operation:
        m, search, x = self._model, self._search, np.zeros(self._model.master.width)
        columns = np.concatenate([self._columns[name] for name in BOUGHT])
        values, whole = np.concatenate([bought[name] for name in BOUGHT]), m.master.whole[columns]
        x[columns] = np.where(whole, values.round(), values.clip(min=0))
        # Trucks are paid for as they were bought. Capacity is only a limit, and is paid for below.
        search.set_bounds(columns, whole * x[columns], x[columns])
        try:
            result = search.run(prove=False)
            if result.status != OPTIMAL and self._searches > 0:
                self._searches -= 1
                result = search.run(result.solution, result.bound)
        except SolveError as error:
            return Operation(status=status_of(error))
        plant_mw = x[self._columns["plant_mw"]].reshape(len(m.inputs.zones), -1)
        x[self._columns["plant_built_mw"]] = np.diff(plant_mw, prepend=0).ravel()
        return Operation(
            float(result.solution.value + self._sunk @ x) * m.money_unit,
            result.gap * m.money_unit,
            round(self._vehicles @ result.solution.x, 6) + 0.0,
            result.status,
        )


class ElasticModel(Model):
    """A model that any plan can be put in, and whose grid can always be balanced."""

    def __init__(self, inputs: Inputs) -> None:
        free = inputs.with_parameters(plant_min_load=0.0, uniform_penetration=False)
        super().__init__(free, amend=_make_elastic)

    @cached_property
    def at(self) -> dict[str, np.ndarray]:
        """The columns of each of the grid's variables."""
        families = self.pyomo.grid.component_map(pyo.Var)
        return {name: self.columns(f"grid.{name}") for name in families}


def _make_elastic(m: pyo.ConcreteModel) -> None:
    """Zones may go short or spill, and plants may go without some of their load."""
    g = m.grid
    add_slack(g)
    g.missed_mw = pyo.Var(g.zones, within=pyo.NonNegativeReals)
    g.missed_of_load = pyo.Constraint(
        g.zones, rule=lambda g, z: g.missed_mw[z] <= g.plant_load_mw[z]
    )
    ease(g.power_balance, g.missed_mw.__getitem__)


class Dispatcher:
    """Copies of the grid under some numbers, each with the loss blocks of one of the `points`.

    Of equal choices it takes the one with the least `co2_rates`. One `like` it gives up its bases.
    """

    def __init__(
        self,
        m: ElasticModel,
        stack: Stack,
        points: np.ndarray,
        co2_rates: np.ndarray | None = None,
        like: "Dispatcher | None" = None,
    ) -> None:
        self._model, self.stack, self._points = m, stack, points
        self._dearest = dearest = np.abs(stack.costs).max(axis=1, keepdims=True).clip(min=1)
        # A negative price would pay for every MW that is burnt in losses.
        supply = np.append(m.at["generation_mw"], m.at["import_mw"])
        paid = -stack.costs[:, supply].min(axis=1, initial=0, keepdims=True)
        self._heights = m.problem.curves.heights[points]
        self._costs = costs = stack.costs + (1.01 * paid + _TIE * dearest) * self._heights
        if co2_rates is not None:
            costs[:, m.at["generation_mw"]] += _TIE * dearest * co2_rates
        for name, penalty in _PENALTIES.items():
            costs[:, m.at[name]] = penalty * dearest
        self._blocks: Blocks = Blocks(replace(stack, costs=costs), like._blocks if like else None)

    def run(self, load_mw: np.ndarray) -> np.ndarray:
        """Each copy's variables, with the plants asking for these loads."""
        m, blocks, clock = self._model, self._blocks, Clock()
        every, columns = np.ones(len(load_mw), bool), np.arange(blocks.stack.width)
        for penalty in (*_LOSS_PENALTIES, None):
            blocks.solve(m.link_values({"plant_load_mw": load_mw}), every, clock)
            wrong = np.flatnonzero(m.problem.curves.missed(blocks.y, self._points).any(axis=1))
            if not wrong.size:
                return blocks.y.copy()
            if penalty:
                extra = penalty * self._dearest[wrong] * self._heights[wrong]
                blocks.set_costs(wrong, columns, self._costs[wrong] + extra)
        raise SolveError("The solver failed: the grid's losses could not be kept true.")


def stacks_under(m: Model, moved: Numbers, draws: int) -> Iterator[Stack]:
    """The grid at all its points, for each draw of the `moved` numbers."""
    count = len(m.points)
    numbers = {
        name: np.broadcast_to(values, (draws, *values.shape[-2:])).reshape(draws * count, -1)
        for name, values in {**m.points.numbers, **moved}.items()
        if values.size
    }
    stack = m.grid.stack(numbers, np.tile(m.blocks.links, (draws, 1)))
    return (stack[draw * count : (draw + 1) * count] for draw in range(draws))
