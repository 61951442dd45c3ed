"""Each plan's net benefit and fleet, if it is built and the inputs turn out as drawn."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fcvplan.inputs.prepare.coefficients import KG_A_YEAR, coefficients, nominal
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import ON_GRID, period_points
from fcvplan.inputs.prepare.steps import operating_points
from fcvplan.model.fleet import BASIS_POINT
from fcvplan.model.forms import Forms
from fcvplan.plan.bought import Dispatcher, ElasticModel, decided, grid_links, stacks_under
from fcvplan.plan.plan import Plan
from fcvplan.solver.linear import Stack

# It moves the plants' load, and so calls for a new dispatch as the grid's own inputs do.
_EFFICIENCY = "plant_efficiency_gain"
# Draws are taken in batches that need about this many numbers,
_NUMBERS = 2_000_000
# and their grids are made for about this many operating points at a time.
_POINTS = 1500


def outcomes(
    inputs: Inputs,
    plans: Mapping[str, Plan],
    draws: pd.DataFrame,
    middles: Mapping[str, float] = {},
) -> pd.DataFrame:
    """A row for each plan and each row of `draws`, which has a factor for each input.

    `middles` has the middle of each factor's range, where that is not 1.
    """
    built = _BuiltPlans(inputs, plans, middles)
    # Draws that the grid cannot tell apart go side by side, and are dispatched once.
    kinds = (*ON_GRID, _EFFICIENCY)
    on_grid = [name for kind in kinds for name in draws if name.partition(".")[0] == kind]
    ordered = draws.sort_values(on_grid, kind="stable") if on_grid else draws
    size = max(_NUMBERS // (built.loads.size + built.x[0].size), 1)
    parts = [built.under(ordered[n : n + size], on_grid) for n in range(0, len(draws), size)]
    return pd.concat(parts).sort_index(kind="stable").reset_index()


class _BuiltPlans:
    """Arrays here have a first axis of plans."""

    def __init__(
        self, inputs: Inputs, plans: Mapping[str, Plan], middles: Mapping[str, float]
    ) -> None:
        means = period_points(inputs, batteries=bool(inputs.parameters.steps_per_year))
        self.m = m = ElasticModel(inputs, means)
        self.points, self.names, self.middles = operating_points(inputs), list(plans), middles
        self.x = np.array([decided(plan, m) for plan in plans.values()])
        self.x_without = np.array([decided(plan, m, fcvs=False) for plan in plans.values()])
        details = [plan.detail for plan in plans.values()]
        loads = (detail.at_points().plant_loads for detail in details)
        self.loads = np.array([self.points.read(table, "zones", "load_mw") for table in loads])
        self.tanks_kg = np.array([self._by_zone(d.plants, "tank_kg") for d in details])
        self.used_t = np.array([self._by_zone(d.vehicles, "hydrogen_t_per_day") for d in details])
        as_planned = (m.inputs.scaled(plan.headline.factors) for plan in plans.values())
        self.efficiency = np.array([nominal(inputs)["efficiency"] for inputs in as_planned])
        self.unserved_cost = inputs.parameters.unserved_cost_per_mwh or 0
        self.cost = Forms([m.pyomo.nominal_cost], m.horizon)

    def _by_zone(self, table: pd.DataFrame, column: str) -> np.ndarray:
        by_zone = table.pivot(index="zone", columns="year", values=column)
        return by_zone.loc[self.m.inputs.zones.zone].to_numpy()

    def under(self, draws: pd.DataFrame, on_grid: list[str]) -> pd.DataFrame:
        m, count, shape = self.m, len(draws), self.used_t.shape[1:]
        drawn = {
            name: np.broadcast_to(table.to_numpy().T, (count, len(table)))
            for name, table in coefficients(m.inputs.scaled(_factors(draws))).items()
        }
        added, mean_mw = self._dispatched(draws[on_grid], drawn["efficiency"])
        output = drawn["t_per_day_per_mw"][:, None, :]
        full_t, fleet = (
            drawn[name].reshape(count, *shape) for name in ("full_use_t_per_day", "fleet")
        )
        found = []
        for plan, name in enumerate(self.names):
            # Hydrogen that is not made is missed in every zone alike.
            made_t = (mean_mw[:, plan] * output).sum(axis=1)
            planned_t = self.used_t[plan].sum(axis=0)
            share = made_t / np.where(planned_t > 0, planned_t, np.inf)
            used_t = self.used_t[plan] * share[:, None, :]
            penetration = np.minimum(used_t / np.where(full_t > 0, full_t, np.inf), 1)
            x = np.tile(self.x[plan], (count, 1))
            x[:, m.columns("penetration_bp")] = penetration.reshape(count, -1) / BASIS_POINT
            x[:, m.columns("mean_load_mw")] = mean_mw[:, plan].reshape(count, -1)
            if (tanks := m.columns("tank_mw")).size:
                x[:, tanks] = (self.tanks_kg[plan] / output / KG_A_YEAR).reshape(count, -1)
            cost = self.cost.at(drawn, x)[:, 0] + added[:, plan]
            cost -= self.cost.at(drawn, np.tile(self.x_without[plan], (count, 1)))[:, 0]
            short = 1 - made_t.sum(axis=1) / planned_t.sum() if planned_t.any() else np.zeros(count)
            columns = {
                "plan": name,
                "net_benefit": -cost.round(2) + 0.0,
                "vehicles": (fleet * penetration)[:, :, -1].sum(axis=1),
                "hydrogen_short_share": short.round(9).clip(min=0),
            }
            found.append(pd.DataFrame(columns, draws.index))
        return pd.concat(found)

    def _dispatched(
        self, draws: pd.DataFrame, efficiency: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By draw and plan: the grid's added cost, and the mean load by zone and year."""
        m, points = self.m, self.points
        _, first, draw_of = np.unique(draws.assign(one=1).to_numpy(), True, True, axis=0)
        capacity = self.x[:, m.columns("plant_mw")].reshape(self.used_t.shape).transpose(0, 2, 1)
        plans = [self.loads, capacity, self.efficiency[:, :, None] + 0 * capacity]
        plans += [x[:, m.problem.common] for x in (self.x, self.x_without)]
        flat = np.hstack([values.reshape(len(values), -1) for values in plans])
        _, distinct, plan_of = np.unique(flat.round(7), True, True, axis=0)
        # The same hydrogen takes more power at a lower efficiency, up to the plants' capacity.
        year = (points.keys.year - m.inputs.parameters.first_year).to_numpy()
        more = (self.efficiency[distinct] / efficiency[first, None])[..., year, None]
        most = capacity[distinct][:, year] * points.numbers.get("open_share", 1)
        loads = np.minimum(self.loads[distinct] * more, most)
        added, got = self._run(draws.iloc[first], distinct, loads)
        shares = points.numbers["hours"] / m.inputs.periods.hours_per_year.sum()
        by_stage = (
            (got * shares).reshape(*added.shape, -1, points.a_year, got.shape[-1]).sum(axis=3)
        )
        mean_mw = by_stage[:, :, pd.factorize(points.stages)[0]].swapaxes(2, 3)
        return added[np.ix_(draw_of, plan_of)], mean_mw[np.ix_(draw_of, plan_of)]

    def _run(
        self, draws: pd.DataFrame, plans: np.ndarray, loads: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By draw and plan: what it adds to the grid's cost, and how much of its loads is met."""
        m, added, got, grid = self.m, np.zeros(loads.shape[:2]), np.zeros(loads.shape), None
        own = draws.drop(columns=_EFFICIENCY, errors="ignore").to_numpy()
        given, chain = self.points.numbers, m.tied(self.points.a_year)
        unserved = given["hours"] * given["discount"] * given["years"] * self.unserved_cost
        ours, theirs = (
            [grid_links(x[plan], m, self.points.keys.year) for plan in plans]
            for x in (self.x, self.x_without)
        )
        for draw, stack in enumerate(self._stacks(draws)):
            if grid is None or (own[draw] != own[draw - 1]).any():
                grid, without = Dispatcher(m, given, stack, chain, like=grid), {}
            costs = stack.costs * m.money_unit
            costs[:, m.at["short_mw"]] = unserved
            for plan, load_mw in enumerate(loads[draw]):
                if load_mw.any() or m.problem.common.size:
                    if (bare := self.x_without[plans[plan]].tobytes()) not in without:
                        y = grid.run(**theirs[plan], plant_load_mw=0 * load_mw)
                        without[bare] = (costs * y).sum()
                    y = grid.run(**ours[plan], plant_load_mw=load_mw)
                    added[draw, plan] = (costs * y).sum() - without[bare]
                    got[draw, plan] = (load_mw - y[:, m.at["missed_mw"]]).clip(min=0)
        return added, got

    def _stacks(self, draws: pd.DataFrame) -> Iterator[Stack]:
        size = max(_POINTS // len(self.points), 1)
        for some in (draws[start : start + size] for start in range(0, len(draws), size)):
            moved = self.points.under(self.m.inputs.scaled(_factors(some)), self.middles)
            yield from stacks_under(self.m, self.points, moved, len(some))


def _factors(draws: pd.DataFrame) -> dict[str, np.ndarray]:
    return {name: draws[[name]].to_numpy() for name in draws}
