"""Read a stored plan's decisions back into a model, and run what it has bought.

`Operator` holds the purchases and chooses everything else again, as regret needs. `Dispatcher`
holds all the decisions and runs only the grid, as the joint draws and the replay need. What either
finds is valued by `plan.value`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.errors import SolveError
from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import Points
from fcvplan.model.balances import add_slack, drop_implied_rows, ease
from fcvplan.model.build import DECISIONS, SUBJECTS, Model
from fcvplan.model.chain import Chain
from fcvplan.model.corridors import Losses
from fcvplan.model.forms import Numbers
from fcvplan.model.quantities import CO2
from fcvplan.plan.plan import Detail, Plan
from fcvplan.plan.value import Valuer
from fcvplan.solver.blocks import Blocks
from fcvplan.solver.linear import Stack
from fcvplan.solver.master import Master
from fcvplan.solver.problem import NO_SOLUTION, Trucks
from fcvplan.solver.search import Search
from fcvplan.solver.settings import AUTO, OPTIMAL, Clock, Settings, status_of

# The values of each decision's variables, or of each of the grid's links, by name.
Decisions = Mapping[str, np.ndarray]
Links = Mapping[str, np.ndarray]

_WITHOUT_FCVS = "load_without_fcvs_mw", "generation_without_fcvs_mw"
NO_LIMIT = 1e12
BOUGHT = [decision.variable for decision in DECISIONS if decision.bought]
# The penalties for a MW, as multiples of the dearest power's cost. They make the grid serve its
# other demand first, and the electrolysers next.
_PENALTIES = {"surplus_mw": 2.0, "missed_mw": 100.0, "short_mw": 30_000.0}
# The pieces of a year agree on their storage levels sooner if the penalties are closer together.
_PENALTIES_IN_PIECES = {"surplus_mw": 2.0, "missed_mw": 10.0, "unmade_mw": 10.0, "short_mw": 50.0}
# A strict policy comes before all of those, as it does in the plan.
_STRICT, _STRICT_IN_PIECES = 150_000.0, 60.0
_LINK_PENALTY, _MOST_ROUNDS = 80.0, 80
_DEAREST = 100.0  # the costs are scaled to this, which suits the solver
# A point that burns power in losses that no flow causes is charged each of these in turn for a MW.
_LOSS_PENALTIES = (0.1, 2.5, 110.0, 33_000.0)
# A MW lost or a tonne emitted costs this much more, which breaks ties but changes no other choice.
_TIE = 1e-5


def decided(plan: Plan, m: Model, fcvs: bool = True) -> np.ndarray:
    """The master's columns, with the decisions of the plan, or of its plan with no `fcvs`."""
    x, tables = np.zeros(m.master.width), plan.tables | vars(plan.detail)
    as_made = nominal(m.inputs.scaled(plan.headline.factors))
    for decision in m.decisions:
        table, column = tables.get(decision.table, ()), decision.column if fcvs else decision.anyway
        if len(table) and column in table:
            rows = m.keys(decision.variable, list(decision.key)).merge(table, how="left")
            per = (
                rows.year.map(as_made[decision.per])
                if isinstance(decision.per, str)
                else decision.per
            )
            x[m.columns(decision.variable)] = (rows[column] / per).fillna(0)
    return x


def with_levels(
    x: np.ndarray, plan: Plan, m: Model, cycles: Sequence[tuple[int, int]]
) -> np.ndarray:
    """Add the plan's storage levels, for a model whose steps are of these years and weather.

    They are only a start for the search, so those of the nearest operated year will do.
    """
    x, steps, as_made = x.copy(), plan.detail.steps, nominal(m.inputs)
    if "weather_year" not in steps:
        return x
    ends = m.points.by_cycle(m.points.numbers["series_hours"])[..., 0].cumsum(axis=1)
    ends = ends[:, m.points.a_piece - 1 :: m.points.a_piece]
    for level in (level for subject in SUBJECTS for level in subject.levels):
        table, columns = plan.tables.get(level.table, ()), m.columns(level.variable)
        if not (len(table) and columns.size):
            continue
        members = list(dict.fromkeys(key[:-1] for key in m.members(level.variable)))
        found = np.zeros((len(members), *ends.shape))
        for cycle, (year, weather_year) in enumerate(cycles):
            apart = 1000 * (steps.year - year).abs() + (steps.weather_year - weather_year).abs()
            nearest = steps.loc[apart.idxmin()]
            own = steps[(steps.year == nearest.year) & (steps.weather_year == nearest.weather_year)]
            rows = table.merge(own.assign(end=own.hours.cumsum()))
            per = as_made[level.per][year] if isinstance(level.per, str) else level.per
            for key, path in rows.groupby(list(level.key)):
                if key in members:  # a scenario may lack some of the base plan's stores
                    at = np.interp(
                        ends[cycle], path.end, path[level.column], period=own.hours.sum()
                    )
                    found[members.index(key), cycle] = at / per
        x[columns] = found.ravel()
    return x


def grid_links(x: np.ndarray, m: Model, years: np.ndarray | pd.Series) -> dict[str, np.ndarray]:
    """What those decisions give the grid, at a point in each of these operated years."""
    first = m.points.keys.year.searchsorted(years)
    return {name: x[at[first]] for name, at in m.links.items()}


def planned_operation(detail: Detail, points: Points, fcvs: bool = True) -> dict[str, np.ndarray]:
    """By point: the electrolysers' loads, and the output of the generators that burn hydrogen."""

    def read(table: pd.DataFrame, members: str, column: str) -> np.ndarray:
        mw = points.read(table if column in table else table[:0], members, column)
        return np.nan_to_num(mw).clip(min=0)  # a trace below zero would leave no dispatch

    load, output = ("load_mw", "generation_mw") if fcvs else _WITHOUT_FCVS
    return {
        "plant_load_mw": read(detail.plant_loads, "zones", load),
        "planned_turbine_mw": points.of_turbines(read(detail.turbines, "generators", output)),
    }


def allowance(detail: Detail, rule: Any, weather_year: int = 0, fcvs: bool = True) -> float:
    """What a plan left for the grid's part of a yearly rule, in that weather or else on average."""
    rows, column = detail.allowances, "allowance" if fcvs else "allowance_without_fcvs"
    if len(rows):
        rows = rows[
            (rows.policy == rule.policy) & (rows.sign == rule.sign) & (rows.year == rule.year)
        ]
    by_weather = rows.set_index("weather_year")[column].dropna() if len(rows) else pd.Series()
    return float(by_weather.get(weather_year, by_weather.get(0, NO_LIMIT)))


def plant_loads(plan: Plan, inputs: Inputs) -> pd.DataFrame:
    """A plan of release 1.0 has no such table, as its electrolysers always ran in full."""
    if len(plan.detail.plant_loads):
        return plan.detail.plant_loads
    plants = plan.detail.plants
    return plants.assign(load_mw=plants.plant_mw).merge(inputs.periods.period, how="cross")


def as_planned(inputs: Inputs, plan: Plan) -> Inputs:
    """With the values that a study changes from one plan to the next."""
    said = plan.headline
    return inputs.with_parameters(
        urban_co2_cost_per_t=said.urban_co2_cost_per_t,
        generation_co2_cost_per_t=said.generation_co2_cost_per_t,
    ).scaled(said.factors)


@dataclass(frozen=True)
class Operation:
    """The numbers are NaN where there is no operation, and the `status` then says why."""

    cost: float = np.nan
    gap: float = np.nan
    vehicles: float = np.nan
    status: str = ""


class Operator:
    """Runs purchases as well as these inputs allow. An asset costs the same whether or not it runs.

    The capacity in use keeps to the rules of planning: it never falls, nor rises faster than the
    build rate. So no operation can beat the optimal plan for these inputs.
    """

    def __init__(self, inputs: Inputs, settings: Settings, without_fcvs: float | None) -> None:
        self._model = m = Model(inputs)
        self._valuer = Valuer(m)
        self._vehicles = m.weights("vehicles", {inputs.parameters.last_year: 1})
        self._columns = np.concatenate([m.columns(name) for name in BOUGHT])
        self._assets = [
            [m.columns(family.name) for family in (assets.size_mw, assets.built_mw)]
            for assets in m.pyomo.assets
        ]
        running = replace(m.master, costs=m.master.costs - self._valuer.sunk_costs / m.money_unit)
        own = settings.by_highs(search_limit=AUTO)
        self._search = Search(replace(m.problem, master=running), own)
        self._search.baseline = -np.inf if without_fcvs is None else without_fcvs / m.money_unit
        self.allow_searches()

    def allow_searches(self) -> None:
        """After as many searches as a shard may make, an operation keeps its first good trucks."""
        self._searches = self._search.settings.searches(self._model.master.height)

    def operate(self, bought: Decisions) -> Operation:
        m, search, x = self._model, self._search, np.zeros(self._model.master.width)
        values = np.concatenate([bought[name] for name in BOUGHT])
        columns, whole = self._columns, m.master.whole[self._columns]
        x[columns] = np.where(whole, values.round(), values.clip(min=0))
        # Trucks are used as they were bought. A capacity is only an upper limit.
        search.set_bounds(columns, whole * x[columns], x[columns])
        try:
            result = search.run(prove=False)
            if result.status != OPTIMAL and self._searches > 0:
                self._searches -= 1
                result = search.run(result.solution, result.bound)
        except SolveError as error:
            return Operation(status=status_of(error))
        for size, built in self._assets:
            x[built] = np.diff(x[size].reshape(-1, len(m.inputs.years)), prepend=0).ravel()
        found = result.solution
        at_points = (m.at_points.costs * m.chain.split(found.y)).sum(axis=1) * m.money_unit
        value = self._valuer.value(x[None], found.x[None], m.points.yearly_costs(at_points))
        return Operation(
            float(value.present_cost[0]),
            result.gap * m.money_unit,
            round(self._vehicles @ found.x, 6) + 0.0,
            result.status,
        )


class ElasticModel(Model):
    """A model that any plan can be put in, and whose grid can always be balanced.

    On the periods' `points`, its electrolysers draw the loads that they are given. On a year's
    hours, they choose their loads and fill their tanks.
    """

    is_elastic = True

    def __init__(self, inputs: Inputs, points: Points) -> None:
        # A plan on steps has paid for the demand that goes unserved to keep the least load.
        self.keeps_least_load = (
            inputs.on_steps and inputs.parameters.unserved_cost_per_mwh is not None
        )
        free = inputs.with_parameters(uniform_penetration=False, unserved_cost_per_mwh=None)
        if not points.on_steps:
            free = free.with_parameters(plant_min_load=0.0)
        super().__init__(free, amend=_make_elastic, points=points)

    def tied(self, size: int) -> Chain:
        """For so many points in a row, each with its own links. Stores and yearly sums tie them."""
        m = self.pyomo
        is_tied = self.points.members["batteries"] or m.flexible_types or m.allowed_rules
        return self.chain_of(size if is_tied else 1, own_links=True)

    @cached_property
    def at(self) -> dict[str, np.ndarray]:
        """The columns of each of the grid's variables."""
        families = self.pyomo.grid.component_map(pyo.Var)
        return {name: self.columns(f"grid.{name}") for name in families}


def _make_elastic(m: pyo.ConcreteModel) -> None:
    """Zones may go short or spill, and electrolysers may go without some of their load."""
    g = m.grid
    add_slack(g)
    drop_implied_rows(m)
    if m.points.on_steps:
        g.unmade_mw = pyo.Var(g.zones, within=pyo.NonNegativeReals)
        ease(g.least_load, g.missed_mw.__getitem__)
        ease(g.step_balance, lambda zone: g.series_hours * g.unmade_mw[zone])
        return
    g.missed_of_load = pyo.Constraint(
        g.zones, rule=lambda g, z: g.missed_mw[z] <= g.plant_load_mw[z]
    )


class Dispatcher:
    """Runs a `stack` of copies of the grid, made with these `numbers`, at least cost.

    The copies are joined into subproblems by a `chain`. If `cleanest`, it takes the dispatch with
    the least CO2 of those that cost the same. It takes over the bases of its `warm_start`.
    """

    def __init__(
        self,
        m: ElasticModel,
        numbers: Numbers,
        stack: Stack,
        chain: Chain | None = None,
        cleanest: bool = False,
        warm_start: "Dispatcher | None" = None,
    ) -> None:
        self._model, self.stack, self._chain = m, stack, chain or m.chain
        self._losses, self._scale = Losses(m, numbers, self._chain), 1.0
        dearest = np.abs(stack.costs).max(axis=1, keepdims=True).clip(min=1)
        if self._chain.size > 1 or m.points.on_steps:  # what is stored is as precious in any hour
            hours = (numbers["hours"] / numbers["hours"].max()).clip(min=1e-4)
            self._scale = _DEAREST / (np.abs(stack.costs / hours).max() or 1)
            dearest = _DEAREST * hours
        costs = stack.costs * self._scale
        # A negative price would pay for every MW that is burnt in losses.
        supply = np.append(m.at["generation_mw"], m.at["import_mw"])
        paid = -costs[:, supply].min(axis=1, initial=0, keepdims=True)
        self._heights, self._dearest = self._chain.split(self._losses.heights), dearest
        self._costs = costs = costs + (1.01 * paid + _TIE * dearest) * self._heights
        if cleanest:
            costs += _TIE * dearest * m.rates(CO2, numbers)
        penalties = _PENALTIES_IN_PIECES if m.points.on_steps else _PENALTIES
        if m.points.on_steps and m.keeps_least_load:
            penalties = penalties | {"missed_mw": 1.2 * penalties["short_mw"]}
        for name, penalty in penalties.items():
            costs[:, m.at[name]] = penalty * dearest
        if m.at["rule_missed"].size:
            rules = [m.points.members["rules"].index(r) for (r,) in m.members("grid.rule_missed")]
            strict = _STRICT_IN_PIECES if m.points.on_steps else _STRICT
            costs[:, m.at["rule_missed"]] += strict * dearest * numbers["rule_is_strict"][:, rules]
        joined = self._chain.joined(replace(stack, costs=costs))
        self._blocks: Blocks = Blocks(joined, warm_start._blocks if warm_start else None)
        self._pieces = joined
        self._master: Master | None = None
        self.gap = 0.0  # of the latest year that was run, as a present value

    def run(self, wanted: np.ndarray | None = None, /, **links: np.ndarray) -> np.ndarray:
        """The variables of each copy, or of those `wanted`. A link has a row by block or copy."""
        values = self._model.link_values(links).reshape(len(self._blocks.stack), -1)
        return self._with_true_losses(values, Clock(), wanted)

    def run_year(
        self,
        x: np.ndarray,
        allowed: Mapping[int, float],
        gap: Callable[[float], float],
        clock: Clock,
        threads: int,
        bases: Mapping[int, Any],
    ) -> np.ndarray:
        """The same for the model's own steps, with the decisions `x`, to within a `gap`.

        The gap is a function of the cost, and both are present values. The storage levels between
        the pieces are chosen as in a plan. They start from those in `x`, or in a second call from
        those that the first found. Each yearly rule on the grid is `allowed` so much more. The
        pieces start from the `bases` of another year's run, if there are any.
        """
        m, free = self._model, self._model.operating_columns.copy()
        dearest = (self._dearest / m.points.numbers["hours"].clip(min=1e-9)).min()
        dearest_mwh = dearest * m.money_unit / m.points.numbers["discount"].max()
        costs, limits = np.zeros(m.master.width), m.master.row_upper.copy()
        for rule, more in allowed.items():
            row = m.pyomo.rule_in[key := (rule, m.points.blend.index[0])]
            missed = m.horizon.column_of[id(m.pyomo.policy_missed[row.policy, row.year])]
            fine = self._scale * m.master.costs[missed]
            free[missed], costs[missed] = (
                True,
                _STRICT_IN_PIECES * dearest if np.isnan(row.price) else fine,
            )
            limits[m.horizon.row_of[id(m.pyomo.yearly_policy[key])]] += more
        held = replace(m.master, costs=costs, row_upper=limits).with_bounds(
            ~free, x[~free], x[~free]
        )
        held = held.part(slice(None), np.diff(held.matrix[:, free].indptr) > 0)
        pieces = replace(self._pieces, penalties=m.link_penalties(_LINK_PENALTY * dearest_mwh))
        problem = replace(
            m.problem, master=held, blocks=pieces, trucks=Trucks.none(), head_start=None
        )
        none = np.zeros((len(pieces), problem.curves.count), bool)
        if self._master:
            x = np.where(free, self._master.starts[0].x, x)
        master = Master(problem, self._master, np.zeros(len(none), bool), none)
        master.clock, master.blocks.threads, master.hints = clock, threads, [x]
        master.blocks.first_bases = dict(bases)
        master.rounds_left, money = _MOST_ROUNDS, m.money_unit / self._scale
        found = master.solve(lambda value: gap(value * money) / money)
        if found is NO_SOLUTION:
            raise SolveError("The solver failed: the plan could not be run on the hours.")
        self.gap = (found.value - master.bound) * money
        self._master, self._blocks, master.starts = master, master.blocks, [found]
        return self._with_true_losses(found.x[pieces.links], clock)

    def bases(self) -> dict[int, Any]:
        return self._blocks.bases()

    def prices(self) -> np.ndarray:
        """What a MW more of demand would have cost at each point and zone, with the penalties."""
        rows = self._model.rows("grid.power_balance")
        return self._chain.split_rows(self._blocks.row_duals)[:, rows] / self._scale

    def _with_true_losses(
        self, links: np.ndarray, clock: Clock, wanted: np.ndarray | None = None
    ) -> np.ndarray:
        blocks, chain, costs = self._blocks, self._chain, self._costs.copy()
        every = np.arange(len(blocks.stack))
        wanted = np.ones(len(costs), bool) if wanted is None else wanted
        for penalty in (*_LOSS_PENALTIES, None):
            blocks.solve(links, wanted[:: chain.size], clock)
            wrong = (
                self._losses.missed(blocks.y, every).reshape(len(costs), -1).any(axis=1) & wanted
            )
            if not wrong.any():
                return chain.split(blocks.y).copy()
            if penalty:
                costs[wrong] = (self._costs + penalty * self._dearest * self._heights)[wrong]
                again = np.unique(np.flatnonzero(wrong) // chain.size)
                blocks.set_costs(again, np.arange(blocks.stack.width), chain.summed(costs)[again])
        raise SolveError("The solver failed: the grid's losses could not be kept true.")


def stacks_under(m: Model, points: Points, moved: Numbers, draws: int) -> Iterator[Stack]:
    """The grid at these points, for each draw of the `moved` numbers."""
    count = len(points)
    numbers = {
        name: np.broadcast_to(values, (draws, *values.shape[-2:])).reshape(draws * count, -1)
        for name, values in {**points.numbers, **moved}.items()
        if values.size
    }
    stack = m.grid.stack(numbers, np.tile(m.at_points.links[0], (draws * count, 1)))
    return (stack[draw * count : (draw + 1) * count] for draw in range(draws))
