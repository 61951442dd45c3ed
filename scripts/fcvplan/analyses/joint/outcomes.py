"""Each plan's net benefit and fleet, if it is built and the inputs turn out as drawn."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from fcvplan.analyses.joint.weather import in_weather, picked, sees_all_weather
from fcvplan.inputs.prepare.coefficients import coefficients
from fcvplan.inputs.prepare.hours import with_reach
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import period_points
from fcvplan.inputs.prepare.steps import operating_points, step_sizes
from fcvplan.inputs.prepare.uncertain import (
    BATTERY_USE,
    EFFICIENCY,
    WEATHER,
    moves_grid_limits,
)
from fcvplan.model.fleet import BASIS_POINT
from fcvplan.model.forms import Forms, Numbers
from fcvplan.plan.bought import (
    Dispatcher,
    ElasticModel,
    allowance,
    decided,
    grid_links,
    planned_operation,
    stacks_under,
)
from fcvplan.plan.plan import Plan
from fcvplan.plan.value import Valuer
from fcvplan.solver.linear import Stack

# These move the loads of vehicles that were bought, and so call for a new dispatch.
_DRIVING = ("annual_mileage", "fcv_fuel_economy", BATTERY_USE)
_LOADS, _TURBINES = "plant_load_mw", "planned_turbine_mw"
# Draws are taken in batches that need about this many numbers,
_NUMBERS = 2_000_000
# and their grids are made for about this many operating points at a time.
_POINTS = 1500


def outcomes(
    inputs: Inputs,
    plans: Mapping[str, Plan],
    draws: pd.DataFrame,
    middles: Mapping[str, float] = {},
    weather: Mapping[str, pd.DataFrame] = {},
) -> pd.DataFrame:
    """A row for each plan and each row of `draws`, which has a factor for each input.

    `middles` has the middle of each factor's range, where that is not 1. If the year of weather is
    drawn, and the plans did not see them all, `weather` has each plan's `weather_effects`.
    """
    return BuiltPlans(inputs, plans, middles, weather).outcomes(draws)


class BuiltPlans:
    """Runs plans under draws. Each keeps what it bought, and makes the hydrogen that it planned.

    Arrays here have a first axis of *sides*: the plans, and then each one's plan with no FCVs.
    """

    def __init__(
        self,
        inputs: Inputs,
        plans: Mapping[str, Plan],
        middles: Mapping[str, float],
        weather: Mapping[str, pd.DataFrame] = {},
    ) -> None:
        if most := [2 * middle for name, middle in middles.items() if moves_grid_limits(name)]:
            inputs = with_reach(inputs, max(most))
        self.m = m = ElasticModel(inputs, period_points(inputs, batteries=inputs.on_steps))
        self.points, self.middles, self.weather = operating_points(inputs), middles, weather
        self.fcvs = {name: plan.headline.vehicles for name, plan in plans.items()}
        sides = [(plan, fcvs) for fcvs in (True, False) for plan in plans.values()]
        self.x = np.array([decided(plan, m, fcvs) for plan, fcvs in sides])
        held = [
            planned_operation(plan.detail.at_points(), self.points, fcvs) for plan, fcvs in sides
        ]
        self.held = {name: np.array([own[name] for own in held]) for name in held[0]}
        self.held["rule_allowance"] = np.array([self._allowances(*side) for side in sides])
        self.unserved_cost = inputs.parameters.unserved_cost_per_mwh or 0
        self.valuer, self.used = Valuer(m), Forms(m.pyomo.used_t_per_day.values(), m.horizon)
        self.used_t = np.array([self._used_t(plan) * fcvs for plan, fcvs in sides])
        self.last_fcvs = Forms([m.pyomo.vehicles[inputs.parameters.last_year]], m.horizon)
        # By side, zone and year, the electrolysers' mean load.
        burnt_mw = [self.points.burnt_mw(own) for own in self.held[_TURBINES]]
        self.made_mw = self.x[:, m.columns("mean_load_mw")].reshape(self.used_t.shape)
        self.made_mw = self.made_mw + self._yearly_mwh(np.array(burnt_mw)) / m.pyomo.all_hours.value
        if inputs.has_drivetrains:
            self.charging = {
                link: Forms(m.family(name).values(), m.horizon)
                for link, name in (("charging_mw", "charged_mw"), ("flexible_mw", "flexed_mw"))
            }

    def _used_t(self, plan: Plan) -> np.ndarray:
        used = plan.detail.vehicles.pivot(index="zone", columns="year", values="hydrogen_t_per_day")
        return used.loc[self.m.inputs.zones.zone].to_numpy()

    def _allowances(self, plan: Plan, fcvs: bool) -> np.ndarray:
        """By point and yearly rule, an even share of what the plan left for the grid's own sum."""
        points, m = self.points, self.m.pyomo
        cycles = (
            list(step_sizes(self.m.inputs)) if points.on_steps else [(y, 0) for y in points.blend]
        )
        rows = [[m.rule_in.get((rule, year)) for rule in m.allowed_rules] for year, _ in cycles]
        amounts = [
            [allowance(plan.detail, row, weather_year, fcvs) if row else 0.0 for row in own]
            for own, (_, weather_year) in zip(rows, cycles, strict=True)
        ]
        hours = points.cycles * points.by_cycle(points.numbers["hours"]).sum(axis=1)
        return (np.reshape(amounts, (len(cycles), -1)) / hours).repeat(points.a_cycle, axis=0)

    def _yearly_mwh(self, mw: np.ndarray) -> np.ndarray:
        """From last axes of point and zone, to zone and year."""
        points = self.points
        mwh = (mw * points.numbers["hours"]).swapaxes(-1, -2)
        return mwh.reshape(*mwh.shape[:-1], -1, points.a_year).sum(axis=-1) @ points.blend.T.values

    def on_grid(self, names: Iterable[str]) -> list[str]:
        """Those of these inputs that call for a new dispatch."""
        driving = _DRIVING if self.m.inputs.has_drivetrains else ()
        weather = [WEATHER] if sees_all_weather(self.m.inputs) else []
        kinds = dict.fromkeys([*self.points.moved_by, EFFICIENCY, *driving, *weather])
        return [name for kind in kinds for name in names if name.partition(".")[0] == kind]

    def outcomes(self, draws: pd.DataFrame) -> pd.DataFrame:
        # Draws that the grid cannot tell apart go side by side, and are dispatched once.
        on_grid, own = self.on_grid(draws.columns), draws
        if WEATHER in on_grid:
            years = self.m.inputs.weather.planned(self.m.inputs.parameters.last_year)
            own = draws.assign(**{WEATHER: picked(draws[WEATHER], years)})
        ordered = own.sort_values(on_grid, kind="stable") if on_grid else own
        size = max(_NUMBERS // (self.held[_LOADS].size + self.x.size), 1)
        parts = [self._under(ordered[n : n + size], on_grid) for n in range(0, len(draws), size)]
        found = pd.concat(parts).sort_index(kind="stable")
        if WEATHER in draws and WEATHER not in on_grid:
            found = in_weather(found, draws[WEATHER].reindex(found.index), self.weather)
        return found.reset_index()

    def _under(self, draws: pd.DataFrame, on_grid: list[str]) -> pd.DataFrame:
        m, count = self.m, len(draws)
        drawn = {
            name: np.broadcast_to(table.to_numpy().T, (count, len(table)))
            for name, table in coefficients(m.inputs.scaled(_factors(draws))).items()
        }
        valuer, loads = self.valuer.under(drawn, count), m.columns("mean_load_mw")
        x = self._with_fleet(drawn)
        made_t = self.made_mw.sum(axis=1)[:, None] * drawn["t_per_day_per_mw"]
        lacking_t = np.array([valuer.hydrogen_lacking_t(own) for own in x])
        # The electrolysers draw so much more than was planned, to make what is needed.
        more = (1 + lacking_t / np.where(made_t > 1e-9, made_t, np.inf)).clip(min=0).round(9)
        grid_costs, got = self._dispatched(draws[on_grid], more, x)
        added_mw = self.made_mw[:, None] * (more[:, :, None] * got - 1)
        x[..., loads] += added_mw.reshape(len(x), count, -1)
        found, fcvs_of = [], self.last_fcvs.under(drawn, count)
        for side, name in enumerate(self.fcvs):
            run, bare = x[side], x[side + len(self.fcvs)]
            added = grid_costs[side] - grid_costs[side + len(self.fcvs)]
            ours, theirs = valuer.value(run, run, added), valuer.value(bare, bare, 0 * added)
            needed_t = ours.needed_t.sum(axis=1)
            short_t = (ours.needed_t * (1 - ours.fuelled)).sum(axis=1)
            fcvs = self.fcvs[name] if m.inputs.has_drivetrains else fcvs_of(run)[:, 0]
            columns = {
                "plan": name,
                "net_benefit": (theirs.present_cost - ours.present_cost).round(2) + 0.0,
                "vehicles": fcvs * ours.fuelled[:, -1],
                "hydrogen_short_share": (short_t / np.where(needed_t > 0, needed_t, 1)).round(9),
            }
            found.append(pd.DataFrame(columns, draws.index))
        return pd.concat(found)

    def _with_fleet(self, drawn: Numbers) -> np.ndarray:
        """A copy of the decisions for each draw.

        Vehicles that were bought charge as much as they then need. The paper's fleet is instead as
        large as the planned hydrogen allows.
        """
        m, count = self.m, len(drawn["fleet"])
        x, shares = np.tile(self.x[:, None], (1, count, 1)), m.columns("penetration_bp")
        for own, planned_t in zip(x, self.used_t, strict=True):
            if m.inputs.has_drivetrains:
                for link, load in self.charging.items():
                    own[:, m.columns(link)] = load.at(drawn, own)
            else:
                needed_t = self.used.at(drawn, own)
                fed = planned_t.ravel() / np.where(needed_t > 0, needed_t, np.inf)
                own[:, shares] = np.minimum(own[:, shares] * fed, 1 / BASIS_POINT)
        return x

    def _dispatched(
        self, draws: pd.DataFrame, more: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By side and draw: each year's cost of the grid, and the share of the loads that is met.

        The shares are by zone and year. Draws and sides that are alike are dispatched only once.
        """
        m, points = self.m, self.points
        alike = np.hstack([draws.to_numpy(), *more])
        _, first, draw_of = np.unique(alike, True, True, axis=0)
        capacity = self.x[:, m.columns("plant_mw")].reshape(self.used_t.shape).transpose(0, 2, 1)
        sides = [*self.held.values(), capacity, more, self.x[:, m.problem.common]]
        flat = np.hstack([values.reshape(len(values), -1) for values in sides])
        _, distinct, side_of = np.unique(flat.round(7), True, True, axis=0)
        more, x = (values[np.ix_(distinct, first)] for values in (more, x))
        year = (points.keys.year - m.inputs.parameters.first_year).to_numpy()
        wanted = self.held[_LOADS][distinct, None] * more[..., year, None]
        most = capacity[distinct][:, None, year] * points.numbers.get("open_share", 1)
        costs, got = np.zeros(wanted.shape[:3]), np.minimum(wanted, most)
        # A plan that is the same as its plan with no FCVs adds nothing, whatever the grid costs.
        pairs = side_of.reshape(2, -1)
        if (needed := np.unique(pairs[:, pairs[0] != pairs[1]])).size:
            runs = distinct[needed], got[needed], x[needed]
            costs[needed], got[needed] = self._run(draws.iloc[first], *runs)
        wanted, got = self._yearly_mwh(wanted), self._yearly_mwh(got)
        shares = np.divide(got, wanted, out=np.ones(got.shape), where=wanted > 1e-9)
        return points.yearly_costs(costs)[np.ix_(side_of, draw_of)], shares[
            np.ix_(side_of, draw_of)
        ]

    def _run(
        self, draws: pd.DataFrame, sides: np.ndarray, loads: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By side, draw and point: the grid's cost, and how much of each zone's load is met."""
        m, costs, got, grid = self.m, np.zeros(loads.shape[:3]), np.zeros(loads.shape), None
        own = draws[
            [n for n in draws if n.partition(".")[0] in (*self.points.moved_by, WEATHER)]
        ].to_numpy()
        given, chain = self.points.numbers, m.tied(self.points.a_cycle)
        unserved = given["hours"] * given["discount"] * self.unserved_cost
        weather_years = m.inputs.steps.reindex(columns=[WEATHER]).to_numpy()
        columns = grid_links(np.arange(m.master.width), m, self.points.keys.year)
        for draw, stack in enumerate(self._stacks(draws)):
            if is_new := grid is None or (own[draw] != own[draw - 1]).any():
                grid = Dispatcher(m, given, stack, chain, warm_start=grid)
            assert grid
            prices = stack.costs * m.money_unit
            prices[:, m.at["short_mw"]] = unserved
            # A draw's own year of weather is run alone, and stands for them all.
            weights = np.ones((len(self.points), 1))
            if WEATHER in draws:
                weights = self.points.cycles * (weather_years == draws[WEATHER].iloc[draw])
            for at, side in enumerate(sides):
                now, before = (at, draw), (at, draw - 1)
                if not is_new and all((v[now] == v[before]).all() for v in (loads, x)):
                    costs[now], got[now] = costs[before], got[before]
                    continue
                links = {name: x[now][places] for name, places in columns.items()}
                links |= {name: values[side] for name, values in self.held.items()}
                y = grid.run(weights[:, 0] > 0, **links | {_LOADS: loads[now]})
                costs[now] = (weights * prices * y).sum(axis=1)
                got[now] = loads[now] - weights * np.minimum(y[:, m.at["missed_mw"]], loads[now])
        return costs, got

    def _stacks(self, draws: pd.DataFrame) -> Iterator[Stack]:
        size = max(_POINTS // len(self.points), 1)
        for some in (draws[start : start + size] for start in range(0, len(draws), size)):
            moved = self.points.under(self.m.inputs.scaled(_factors(some)), self.middles)
            yield from stacks_under(self.m, self.points, moved, len(some))


def _factors(draws: pd.DataFrame) -> dict[str, np.ndarray]:
    draws = draws.drop(columns=WEATHER, errors="ignore")
    return dict(zip(draws, draws.to_numpy(float).T[:, :, None], strict=True))
