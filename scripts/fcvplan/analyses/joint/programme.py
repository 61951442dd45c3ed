"""Each plan's net benefit and fleet, if it is built and the inputs turn out as drawn."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fcvplan.analyses.joint.grid import ON_GRID, dispatch_draws
from fcvplan.inputs.case.parameters import costs_of
from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR, coefficients, nominal
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.model.compiled import Model
from fcvplan.model.costs import PARTS
from fcvplan.model.elastic import make_elastic
from fcvplan.model.forms import Forms
from fcvplan.model.hydrogen import BASIS_POINT
from fcvplan.plan.plan import Plan

# The plan's table and column that give each of the variables that it keeps.
_KEPT = {
    "plant_mw": ("plants", ["zone", "year"]),
    "built_mw": ("plants", ["zone", "year"]),
    "trucks": ("routes", ["from_zone", "to_zone", "year"]),
    "cabs_bought": ("trucks", ["year"]),
    "trailers_bought": ("trucks", ["year"]),
}
# Draws are taken in batches that need about this many numbers.
_NUMBERS = 2_000_000


def outcomes(
    inputs: Inputs,
    plans: Mapping[str, Plan],
    draws: pd.DataFrame,
    middles: Mapping[str, float] = {},
) -> pd.DataFrame:
    """A row for each plan and each row of `draws`, which has a factor for each input.

    `middles` has the middle of each factor's range, where that is not 1.
    """
    # With loads and penetrations that are variables of their own, any plan can be put in.
    free = inputs.with_parameters(plant_min_load=0.0, uniform_penetration=False)
    programme = _Programme(Model(free, amend=make_elastic), plans, middles)
    # Draws that the grid cannot tell apart go side by side, and are dispatched once.
    felt = [name for kind in ON_GRID for name in draws if name.partition(".")[0] == kind]
    ordered = draws.sort_values(felt, kind="stable") if felt else draws
    size = max(_NUMBERS // (len(plans) * programme.loads[0].size + programme.x[0].size), 1)
    parts = [programme.at(ordered[n : n + size], felt) for n in range(0, len(draws), size)]
    return pd.concat(parts).sort_index(kind="stable").reset_index()


class _Programme:
    def __init__(self, m: Model, plans: Mapping[str, Plan], middles: Mapping[str, float]) -> None:
        self.m, self.names, self.middles = m, list(plans), middles
        self.x = np.array([self._kept(plan) for plan in plans.values()])
        self.loads = np.array([self._loads(plan) for plan in plans.values()])
        self.tanks_kg, self.used_t = (
            np.array([_by_zone(m, plan.tables[table], column) for plan in plans.values()])
            for table, column in (("plants", "tank_kg"), ("vehicles", "hydrogen_t_per_day"))
        )
        self.planned_efficiency = np.array(
            [
                nominal(m.inputs.scaled(plan.summary["factors"]))["efficiency"]
                for plan in plans.values()
            ]
        )
        discount = m.pyomo.discount
        costs = (sum(discount[y] * m.pyomo.cost[part, y] for y in discount) for part in PARTS)
        self.costs = Forms(costs, m.own.column_of)

    def _kept(self, plan: Plan) -> np.ndarray:
        x = np.zeros(self.m.problem.master.width)
        for name, (table, key) in _KEPT.items():
            rows = self.m.keys(name, key).merge(plan.tables[table], how="left")
            x[self.m.columns(name)] = rows[name].fillna(0)
        return x

    def _loads(self, plan: Plan) -> np.ndarray:
        table = plan.tables["plant_loads"].pivot(index=POINT, columns="zone", values="load_mw")
        return table.loc[
            pd.MultiIndex.from_frame(self.m.points.keys), self.m.points.zones
        ].to_numpy()

    def at(self, draws: pd.DataFrame, felt: list[str]) -> pd.DataFrame:
        m, count, shape = self.m, len(draws), self.used_t.shape[1:]
        tables = coefficients(m.inputs.scaled({name: draws[[name]].to_numpy() for name in draws}))
        drawn = {
            name: np.broadcast_to(t.to_numpy().T, (count, len(t))) for name, t in tables.items()
        }
        values = {
            id(parameter): column
            for name, table in tables.items()
            if "period" not in table.index.names
            for parameter, column in zip(
                m.pyomo.component(name).values(), drawn[name].T, strict=True
            )
        }
        scale = np.ones((count, len(PARTS)))
        for name, price in costs_of("credit", "hydrogen", "vehicles").items():
            if name in draws:
                scale[:, np.isin(list(PARTS), list(price.parts))] = draws[[name]].to_numpy()

        added, mean_mw = self._dispatched(draws, felt, drawn["efficiency"])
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
                tank_mw = self.tanks_kg[plan] / output / 1000 / DAYS_PER_YEAR
                x[:, tanks] = tank_mw.reshape(count, -1)
            cost = (self.costs.at(values, x) * scale).sum(axis=1) + added[:, plan]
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
        self, draws: pd.DataFrame, felt: list[str], efficiency: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By draw and plan: the grid's added cost, and the mean load by zone and year."""
        m, periods = self.m, self.m.inputs.periods
        _, first, draw_of = np.unique(draws[felt].assign(one=1).to_numpy(), True, True, axis=0)
        capacity = self.x[:, m.columns("plant_mw")].reshape(self.used_t.shape).transpose(0, 2, 1)
        plans = np.concatenate(
            [self.loads, capacity, self.planned_efficiency[:, :, None] + 0 * capacity], axis=1
        )
        _, distinct, plan_of = np.unique(plans.round(7), True, True, axis=0)
        # The same hydrogen takes more power at a lower efficiency, up to the plants' capacity.
        more = (self.planned_efficiency[distinct] / efficiency[first, None]).repeat(
            len(periods), axis=2
        )
        wanted = np.minimum(
            self.loads[distinct] * more[..., None], capacity[distinct].repeat(len(periods), axis=1)
        )
        added, got = dispatch_draws(m, draws[felt].iloc[first], self.middles, wanted)
        got = got.reshape(*added.shape, -1, len(periods), len(m.points.zones))
        mean_mw = np.average(got, axis=3, weights=periods.hours_per_year).swapaxes(2, 3)
        return added[np.ix_(draw_of, plan_of)], mean_mw[np.ix_(draw_of, plan_of)]


def _by_zone(m: Model, table: pd.DataFrame, column: str) -> np.ndarray:
    return table.pivot(index="zone", columns="year", values=column).loc[m.points.zones].to_numpy()
