"""Run what a plan has bought on all the hours of a year, against its plan with no FCVs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.inputs.prepare.hours import Hours, with_room
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import period_points
from fcvplan.inputs.prepare.steps import hourly_points
from fcvplan.memory import release_memory
from fcvplan.model.forms import Forms
from fcvplan.model.policies import by_year, yearly_excess
from fcvplan.model.protection import grid_exposure, protection_for, sources_exposure
from fcvplan.model.quantities import CO2
from fcvplan.plan.bought import Dispatcher, ElasticModel, allowance, decided, with_levels
from fcvplan.plan.plan import Plan
from fcvplan.plan.value import Valuer
from fcvplan.solver.problem import Solution
from fcvplan.solver.settings import Clock

# A plan does not hold if it misses a strict policy on the hours by more than this share.
MOST_MISSED = 0.001
RUN = ["year", "weather_year"]
# All the years together are run to within this share of the net benefit. If the plan itself is
# known less closely, twice its gaps will do, up to this share of its cost.
_GAP_SHARE, _COST_SHARE = 0.02, 1e-4
# A run may also end within this share of what it costs more than was hoped for.
_ROUGH = 0.5
_MANY_ZONE_HOURS = 20_000
_EXPOSURE, _WITHOUT = "exposure ", "_without"


@dataclass(frozen=True)
class Signal:
    """By hour and zone: the price of power, the net load, and the load that follows the price."""

    price: np.ndarray
    net_load_mw: np.ndarray
    flexible_mw: np.ndarray


@dataclass(frozen=True)
class YearRun:
    """`totals` has each figure for the plan, and with `_without` for its plan with no FCVs.

    A run `is_rough` if it was cut short before its usual gap.
    """

    totals: dict[str, float]
    signals: list[Signal]
    bases: dict[int, Any]
    is_rough: bool


def run_year(
    inputs: Inputs,
    hours: Hours,
    plan: Plan,
    steps: int = 0,
    threads: int = 1,
    clock: Clock | None = None,
    hoped_for: Sequence[float] | np.ndarray = (np.inf, np.inf),
    after: YearRun | None = None,
) -> YearRun:
    """On each hour, or else on so many `steps`.

    A run is cut short if the grid's cost is well above what is `hoped_for` with and without FCVs.
    It takes half the time if it starts `after` the run of a nearby year in the same weather.
    """
    said, gap = plan.headline, _gap(inputs, plan, hours.year)
    inputs = with_room(inputs.operating([hours.year]), hours)
    if len(hours) * len(inputs.zones) > _MANY_ZONE_HOURS:
        release_memory()
    m = ElasticModel(inputs, hourly_points(inputs, hours, steps))
    ours, theirs = decided(plan, m), decided(plan, m, fcvs=False)
    discount = m.points.numbers["discount"].max()
    grid = Dispatcher(m, m.points.numbers, m.at_points, cleanest=True)
    gaps: list[float] = []

    def run(x: np.ndarray, fcvs: bool, hope: float) -> tuple[dict[str, float], Signal]:
        rules = [m.pyomo.rule_in.get((rule, hours.year)) for rule in m.pyomo.summed_rules]
        allowed = {
            rule.rule: allowance(plan.detail, rule, hours.weather_year, fcvs)
            - allowance(plan.detail, rule, 0, fcvs)
            for rule in filter(None, rules)
        }
        y = grid.run_year(
            x,
            allowed,
            lambda cost: max(gap * discount, _ROUGH * (cost - hope * discount)),
            clock or Clock(),
            threads,
            after.bases if after else {},
        )
        gaps.append(grid.gap / discount)
        totals, signal = _figures(m, inputs, x, y, grid.prices(), bool(said.budget))
        fines, totals["policy_missed_share"] = _policies_missed(m, plan, x, y, allowed)
        return totals | {"grid_cost": totals["grid_cost"] + fines}, signal

    runs = [run(with_levels(ours, plan, m, [(hours.year, hours.weather_year)]), True, hoped_for[0])]
    if said.net_benefit is not None and (
        m.pyomo.summed_rules or not np.allclose(ours[m.blocks.links], theirs[m.blocks.links])
    ):
        runs.append(run(theirs, False, hoped_for[1]))
    totals = {"year": hours.year, "weather_year": hours.weather_year, **runs[0][0]}
    totals |= {name + _WITHOUT: value for name, value in runs[-1][0].items()}
    return YearRun(
        totals,
        [signal for _, signal in runs],
        grid.bases(),
        max(gaps) > gap and min(hoped_for) < np.inf,
    )


def _gap(inputs: Inputs, plan: Plan, year: int) -> float:
    """In the year's own money. Years with much hydrogen are the hardest, and get the most."""
    said, discount = plan.headline, inputs.years.set_index("year").discount
    made_t = plan.detail.plants.groupby("year").hydrogen_t_per_day.sum()
    weights = 1 + 3 * made_t / (made_t.mean() or 1)
    known = min(2 * (said.gap + (said.net_benefit_gap or 0)), _COST_SHARE * abs(said.objective))
    whole = max(_GAP_SHARE * abs(said.net_benefit or 0), known, 1)
    return float(whole * weights[year] / (weights @ discount))


def _figures(
    m: ElasticModel,
    inputs: Inputs,
    x: np.ndarray,
    y: np.ndarray,
    prices: np.ndarray,
    is_robust: bool,
) -> tuple[dict[str, float], Signal]:
    given, hours = m.points.numbers, m.points.numbers["hours"]
    found = Solution(0, x, m.chain.joined_values(y))
    short_mwh, unmade_mwh = ((y[:, m.at[name]] * hours).sum() for name in ("short_mw", "unmade_mw"))
    unserved = short_mwh * (inputs.parameters.unserved_cost_per_mwh or 0)
    totals = {
        "grid_cost": m.values("grid.cost", found).sum() + unserved,
        "co2_t": (m.rates(CO2, given) * y * hours).sum(),
        "unmade_mwh": unmade_mwh,
        "unserved_mwh": round(short_mwh, 3) + 0.0,
    }
    if is_robust:
        exposures = grid_exposure(m, found).set_index("parameter").exposure
        totals |= (exposures / given["discount"].max()).add_prefix(_EXPOSURE).to_dict()
    by_zone, traded = m.points.by_zone, y[:, m.at["export_mw"]] - y[:, m.at["import_mw"]]
    charging = m.values("grid.charging_mw", found).reshape(len(y), len(inputs.zones), -1)
    net_load = given["demand_mw"] + (charging * given["charging_shape"][:, None]).sum(axis=2)
    net_load -= by_zone("generators", m.values("grid.available_mw", found))
    flexible = y[:, m.at["plant_load_mw"]] + by_zone("interties", traded)
    if m.pyomo.flexible_types:
        flexible += y[:, m.at["shift_mw"]]
    real = hours[:, 0] > 0
    return totals, Signal(prices[real], net_load[real], flexible[real])


def _policies_missed(
    m: ElasticModel, plan: Plan, x: np.ndarray, y: np.ndarray, allowed: Mapping[int, float]
) -> tuple[float, float]:
    """What missing the policies adds to the grid's cost, and the most of any strict one missed.

    A strict policy has no fine, so what is missed of it counts at the plan's shadow price.
    """
    year, found, costs, most = (
        m.points.blend.index[0],
        Solution(0, x, m.chain.joined_values(y)),
        0,
        0,
    )
    hours, of_year = m.points.numbers["hours"], m.inputs.policies.year == year
    if not (m.pyomo.hourly_rules or allowed):
        return 0.0, 0.0
    excess = pd.DataFrame(
        m.values("grid.rule_excess", found) * hours, columns=list(m.pyomo.grid.rule_excess)
    )
    sizes = np.abs(by_year(m, "grid.rule_value", found) + m.values("rule_value", found))
    stated = plan.detail.policies.reindex(columns=["policy", "year", "shadow_price"]).fillna(0)
    prices = stated[stated.year == year].set_index("policy").shadow_price
    for row, size in zip(m.inputs.policies[of_year].itertuples(), sizes[of_year], strict=True):
        if row.is_hourly:
            missed = excess[row.rule].clip(lower=0).sum()
        elif row.rule in allowed:
            others = Forms([yearly_excess(m.pyomo, row.rule, year)], m.horizon).at({}, x[None])
            missed = max(excess[row.rule].sum() + others.item() - allowed[row.rule], 0)
        else:
            continue
        if np.isnan(row.price):
            costs, most = (
                costs + missed * prices.get(row.policy, 0),
                max(most, missed / max(size, 1)),
            )
        elif not row.is_hourly:  # an hourly fine is among the grid's own costs
            costs += missed * row.price
    return costs, round(most, 7)


def valued(runs: pd.DataFrame, inputs: Inputs, plan: Plan, in_hindsight: bool) -> pd.DataFrame:
    """Every year in every year of weather, from the `totals` of some runs.

    The operated years must have been run in all the weather. Another year is their blend, moved by
    as much as its own run, if it has one, differs from the blend. In hindsight, each year has only
    its own weather, and the result's `weather_year` is 0.
    """
    runs = runs.assign(weather_year=0) if in_hindsight else runs
    runs, blend = runs.set_index(RUN[::-1]).sort_index(), inputs.blend
    weather = runs.index.unique("weather_year")
    blends = pd.concat(
        {w: blend @ runs.loc[w].loc[blend.columns] for w in weather}, names=RUN[::-1]
    )
    table = blends + (runs - blends).groupby("year").mean().fillna(0)

    def column(name: str) -> np.ndarray:
        return table[name].to_numpy().reshape(len(weather), -1)

    m = ElasticModel(inputs, period_points(inputs.operating([inputs.parameters.last_year])))
    valuer, said, values, costs = Valuer(m), plan.headline, [], []

    def protection(savings: np.ndarray, bought: np.ndarray, suffix: str) -> np.ndarray:
        names = [n for n in runs if n.startswith(_EXPOSURE) and not n.endswith(_WITHOUT)]
        bills = {name: column(name + suffix) * inputs.years.discount.to_numpy() for name in names}
        for name, own in sources_exposure(m, bought).groupby("parameter"):
            bills[_EXPOSURE + name] += own.to_numpy()
        exposures = map(pd.Series, np.hstack([savings, *bills.values()]))
        return np.sum([protection_for(e, said.budget or 0, said.deviation) for e in exposures], 1)

    for fcvs, suffix in ((True, ""), (False, _WITHOUT)):
        bought = np.tile(decided(plan, m, fcvs), (len(weather), 1))
        # A shortage is shared by all the zones, so it does not matter from which it is taken.
        run, loads = bought.copy(), m.columns("mean_load_mw")[: len(inputs.years)]
        run[:, loads] -= column("unmade_mwh" + suffix).clip(min=0) / m.pyomo.all_hours.value
        value = valuer.value(bought, run, column("grid_cost" + suffix), column("co2_t" + suffix))
        values.append(value)
        protected = protection(value.savings, bought[0], suffix) if said.budget else 0
        costs.append(value.present_cost + protected)
    ours, theirs, count = *values, len(inputs.years)
    return table.index.to_frame(index=False)[RUN].assign(
        grid_cost_added=(column("grid_cost") - column("grid_cost" + _WITHOUT)).ravel(),
        co2_added_t=(column("co2_t") - column("co2_t" + _WITHOUT)).ravel(),
        hydrogen_short_share=(1 - ours.fuelled).ravel(),
        unserved_mwh=column("unserved_mwh").clip(min=0).ravel(),
        unserved_mwh_without_plants=column("unserved_mwh" + _WITHOUT).clip(min=0).ravel(),
        policy_missed_share=column("policy_missed_share").clip(min=0).ravel(),
        net_benefit=(theirs.cost - ours.cost).ravel() + 0.0,
        net_co2_t=(ours.net_co2_t - theirs.net_co2_t).ravel(),
        needed_t=ours.needed_t.ravel(),
        # These two are for all the years together, and have a robust plan's protection.
        whole_cost=costs[0].repeat(count),
        whole_net_benefit=(costs[1] - costs[0]).repeat(count),
    )
