"""Refine a plan's steps until it holds on all the hours.

The plan is run on the hours, and its steps are split where they hid the most. That is where the
hourly price of power and the net load move together within a step, as a step's mean hour has only
the product of their means.
"""

import heapq
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from fcvplan.errors import StoppedError
from fcvplan.inputs.case.parameters import AUTO
from fcvplan.inputs.prepare.hours import hours_of
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.steps import step_sizes, step_table
from fcvplan.memory import release_memory
from fcvplan.model.build import COSTS, Model
from fcvplan.plan.on_hours import MOST_MISSED, RUN, Signal, YearRun, run_year, valued
from fcvplan.plan.plan import Headline, Plan
from fcvplan.plan.solve import Solved, plan_of, solve_inputs
from fcvplan.solver.cuts import HeadStart, digests
from fcvplan.solver.settings import TIME_LIMIT, Clock, Settings

log = logging.getLogger("fcvplan")

# A plan's own net benefit holds if it is within this share of that on the hours.
_NEAR = 0.1
# The steps are fine enough if more could lower the cost on the hours by less than this share.
_SETTLED = 0.005
# While the next solve has so few zones x steps, that must be under this share of the benefit too.
_FEW_ZONE_STEPS, _CLOSE = 25_000, 0.02
# Each refinement has so many times the steps, or every hour if that would be this share of them.
_MORE_STEPS, _NEARLY_ALL = 2, 0.5
# A solve leaves this share of the time that is left for running its plan on the hours.
_FOR_THE_HOURS = 0.4
_LEAST_GAP = 100.0
# Steps that have been refined may hide this many times more, and still hold.
_MORE_HOPE = 4
# The head start keeps the share of the hidden cost that the next refinement is expected to win
# back. It is taken to be this many times the share that the last one did.
_WON_BACK, _TO_BE_SAFE = "won_back", 1.5
_SUPPLY = [name for name, cost in COSTS.items() if cost.side in ("grid", "hydrogen")]


def is_near(own: float, on_hours: float, *, slack: float) -> bool:
    """Whether a plan's own figure holds on the hours. `slack` lets traces of either pass."""
    return abs(own - on_hours) <= max(_NEAR * min(abs(on_hours), abs(own)), slack)


@dataclass(frozen=True)
class Refined:
    """A plan, with the inputs whose steps it was made on, and a head start for others."""

    plan: Plan
    inputs: Inputs
    runs: pd.DataFrame = field(default_factory=pd.DataFrame)  # the totals, once the plan holds


def solve_refined(
    inputs: Inputs,
    settings: Settings,
    budget: float | None = None,
    clock: Clock | None = None,
    like: Plan | None = None,
) -> Refined:
    """One plan that holds on all the hours. Unless the steps are `auto`, that is one solve.

    The first solve starts from the decisions of a plan `like` this one.
    """
    clock, before = clock or Clock(settings.time_limit_s), None
    is_auto = inputs.on_steps and inputs.parameters.steps_per_year == AUTO
    while True:
        on_every_hour = inputs.on_steps and inputs.steps.hours.max() == 1
        found, earlier = before, before.plan if before else None
        if before:
            release_memory()
        try:
            with clock.leaving(_FOR_THE_HOURS if is_auto and not on_every_hour else 0):
                solved = solve_inputs(inputs, settings, budget, clock=clock, like=earlier or like)
            made = Refined(plan_of(solved), replace(inputs, head_start=_head_start(solved)))
            known = inputs.head_start.get(_WON_BACK)
            said, found = made.plan.headline, before or made
            if on_every_hour:
                return _on_hours(made, said.objective, said.net_benefit)
            if not is_auto:
                return made
            is_first = known is None and not before
            hopes = _hopes(solved, _cost_at_stake(made.plan) * (1 if is_first else _MORE_HOPE))
            del solved
            found, runs, holds = _checked(made, earlier, known, hopes, settings, clock)
        except StoppedError:
            if found is None:
                raise
            return _out_of_time(found)
        if holds:
            return found
        if said.status == TIME_LIMIT:
            return _out_of_time(found)
        before, inputs = found, _with_more_steps(inputs, runs)


def _checked(
    made: Refined,
    before: Plan | None,
    won_back: np.ndarray | None,
    hopes: np.ndarray,
    settings: Settings,
    clock: Clock,
) -> tuple[Refined, list[YearRun], bool]:
    """Run a plan on the hours. Returns it with the figures of that, the runs, and if it holds."""
    inputs, cycles, latest = made.inputs, list(step_sizes(made.inputs)), dict[int, YearRun]()

    def run(year: int, weather_year: int, hoped_for: np.ndarray) -> YearRun:
        clock.say(f"Running the plan of {inputs.step_count:,} steps on the hours of {year}.")
        hours, after = (
            hours_of(inputs.weather, inputs, year, weather_year),
            latest.get(weather_year),
        )
        latest[weather_year] = run_year(
            inputs, hours, made.plan, 0, settings.threads, clock, hoped_for, after
        )
        return latest[weather_year]

    runs = [run(*cycle, hoped_for) for cycle, hoped_for in zip(cycles, hopes, strict=True)]
    found, holds = _judged(made, before, won_back, runs)
    if holds and any(own.is_rough for own in runs):  # their figures are about to be quoted
        pairs = zip(cycles, runs, strict=True)
        runs = [run(*cycle, np.full(2, np.inf)) if own.is_rough else own for cycle, own in pairs]
        found, holds = _judged(made, before, won_back, runs)
    return found, runs, holds


def _judged(
    made: Refined, before: Plan | None, won_back: np.ndarray | None, runs: list[YearRun]
) -> tuple[Refined, bool]:
    inputs, totals = made.inputs, pd.DataFrame(run.totals for run in runs)
    table = valued(totals, inputs, made.plan, inputs.weather.in_hindsight)
    found = _on_hours(made, table.whole_cost.mean(), table.whole_net_benefit.mean())
    # With no cost for it, no demand may go unserved, and the run has counted it as free.
    is_short = inputs.parameters.unserved_cost_per_mwh is None and table.unserved_mwh.any()
    is_small = _MORE_STEPS * len(inputs.steps) * len(inputs.zones) <= _FEW_ZONE_STEPS
    share = 1.0 if won_back is None else float(won_back)
    if before:
        share = _share_won_back(before.headline, found.plan.headline)
    is_missed = table.policy_missed_share.max() > MOST_MISSED
    if is_short or is_missed or not _holds(found.plan, share, is_small):
        return found, False
    head_start = inputs.head_start and {**inputs.head_start, _WON_BACK: np.array(share)}
    return Refined(found.plan, replace(inputs, head_start=head_start), totals), True


def _hopes(solved: Solved, at_stake: float) -> np.ndarray:
    """By year of weather, with FCVs and without, the most that a plan which holds would cost."""
    m = solved.model
    results = solved.result, solved.without_fcvs or solved.result
    costs = [m.points.by_cycle(m.values("grid.cost", r.solution)).sum(axis=(1, 2)) for r in results]
    slack = 2 * _SETTLED * at_stake / m.inputs.years.discount.sum()
    # A run's cost has the yearly fines too, which the plan counts apart from the grid's.
    return m.points.cycles * np.transpose(costs) + (np.inf if m.pyomo.summed_rules else slack)


def starting_from(base: Inputs, inputs: Inputs) -> Inputs:
    """A scenario's inputs, with the steps and the head start of the base case where those hold."""
    if not (inputs.on_steps and base.head_start):
        return inputs
    theirs, ours = (own.steps.groupby(RUN).hours.sum() for own in (base, inputs))
    asked = inputs.parameters.steps_per_year
    if not theirs.equals(ours):
        return _with_nearest_steps(base, inputs) if asked == AUTO else inputs
    adopted = replace(inputs, steps=base.steps, head_start=base.head_start)
    if asked == AUTO:
        return adopted  # they are refined further if they do not hold
    same_grid = asked == base.parameters.steps_per_year and np.array_equal(
        digests(Model(adopted).blocks), base.head_start["digests"]
    )
    return adopted if same_grid else replace(inputs, head_start=base.head_start)


def _with_nearest_steps(base: Inputs, inputs: Inputs) -> Inputs:
    """Each operated year takes the steps of the base case's nearest, if it has the same weather."""
    theirs, sizes = step_sizes(base), {}
    for (year, weather_year), own in step_sizes(inputs).items():
        alike = [
            y for (y, w), steps in theirs.items() if (w, steps.sum()) == (weather_year, own.sum())
        ]
        if not alike:
            return inputs
        sizes[year, weather_year] = theirs[
            alike[np.abs(np.subtract(alike, year)).argmin()], weather_year
        ]
    known = {name: own for name, own in base.head_start.items() if name == _WON_BACK}
    return replace(inputs, steps=step_table(sizes, inputs.weather), head_start=known)


def _head_start(solved: Solved) -> dict[str, np.ndarray]:
    master = solved.search.patterns.master
    if not master.is_gradual:
        return {}
    results = filter(None, (solved.result, solved.without_fcvs))
    solutions = tuple(result.solution.x for result in results)
    blocks = solved.model.blocks
    # Far more cuts would slow the first solve of every master that starts from them.
    cuts = master.cuts.tightest(solutions[0][blocks.links])
    cuts += solved.cuts_without_fcvs.tightest(solutions[-1][blocks.links])
    return HeadStart(solutions, cuts, digests(blocks)).arrays()


def _on_hours(found: Refined, objective: float, net_benefit: float | None) -> Refined:
    if net_benefit is None or found.plan.headline.net_benefit is None:
        return _saying(found, objective_on_hours=float(objective))
    net_benefit = round(float(net_benefit), 2) + 0.0
    return _saying(found, objective_on_hours=float(objective), net_benefit_on_hours=net_benefit)


def _saying(found: Refined, **changes: object) -> Refined:
    return replace(found, plan=Plan(found.plan.summary | changes, found.plan.tables))


def _hidden_cost(said: Headline) -> float:
    """The cost on steps is about the least that any plan could cost on the hours."""
    assert said.objective_on_hours is not None
    return abs(said.objective_on_hours - said.objective)


def _share_won_back(before: Headline, after: Headline) -> float:
    """Finer steps show costs that no plan can avoid, and so win back only some of what was hid."""
    assert before.objective_on_hours is not None and after.objective_on_hours is not None
    gained = abs(before.objective_on_hours - after.objective_on_hours)
    # No refinement is expected to gain more than the last one did.
    hidden = max(_hidden_cost(before) / _TO_BE_SAFE, _hidden_cost(after), 1)
    return min(gained / hidden, 1)


def _holds(plan: Plan, won_back: float, is_small: bool) -> bool:
    """Whether the net benefit holds, and more steps would hardly lower the cost on the hours."""
    said = plan.headline
    gap = max(said.gap + (said.net_benefit_gap or 0), _LEAST_GAP)
    own, on_hours, hidden = (
        said.net_benefit or 0,
        said.net_benefit_on_hours or 0,
        _hidden_cost(said),
    )
    if is_small and hidden > max(_CLOSE * abs(on_hours), gap):
        return False
    settled = won_back * hidden <= max(_SETTLED * _cost_at_stake(plan), gap)
    return settled and is_near(own, on_hours, slack=gap)


def _cost_at_stake(plan: Plan) -> float:
    """The plan's cost, or else its cost of supply, which the fuel that vehicles save may cancel."""
    costs = plan.detail.costs
    return max(abs(plan.headline.objective), costs.present_value[costs.part.isin(_SUPPLY)].sum())


def _out_of_time(found: Refined) -> Refined:
    said = found.plan.headline
    how_far = "It was not run on the hours, where its net benefit may be far lower."
    if said.objective_on_hours is not None:
        more = abs(said.objective_on_hours - said.objective) + said.gap
        how_far = f"A plan on more may cost up to {more:,.0f} {said.currency} less on the hours."
    warning = (
        f"The time ran out before the plan was shown to hold on all the hours. It has "
        f"{said.steps:,} steps a year. {how_far} Raise the time limit."
    )
    return _saying(found, status=TIME_LIMIT, warnings=[*said.warnings, warning])


def _with_more_steps(inputs: Inputs, runs: Sequence[YearRun]) -> Inputs:
    count, hours = _MORE_STEPS * inputs.step_count, len(runs[0].signals[0].price)
    count = inputs.steps.hours.sum() if count > _NEARLY_ALL * hours else count
    sizes = {
        cycle: split_steps(own[own > 0], run.signals, count)
        for (cycle, own), run in zip(step_sizes(inputs).items(), runs, strict=True)
    }
    return replace(inputs, steps=step_table(sizes, inputs.weather), head_start={})


def split_steps(sizes: np.ndarray, signals: Sequence[Signal], count: int) -> np.ndarray:
    """Split the steps that hide the most, one at a time, until there are so many.

    A step hides the covariance of the price with each load, over its hours. It is split where that
    shows the most of it.
    """
    if count >= sizes.sum():
        return np.ones(sizes.sum(), int)
    prices = np.hstack([signal.price for signal in signals for _ in range(2)])
    loads = np.hstack([mw for signal in signals for mw in (signal.net_load_mw, signal.flexible_mw)])

    def candidate(start: int, stop: int) -> tuple[float, int, int, int]:
        price, load = (own[start:stop] - own[start:stop].mean(axis=0) for own in (prices, loads))
        size, first = stop - start, np.arange(1, stop - start)
        shown = np.abs(price.cumsum(axis=0) * load.cumsum(axis=0))[:-1].sum(axis=1)
        # Of steps that hide nothing, the longest is split in the middle.
        shown = shown / (first * (size - first)) + 1e-12 * first * (size - first)
        hidden = np.abs((price * load).sum(axis=0)).sum() + 1e-9 * size
        return -hidden, start, start + 1 + int(shown.argmax()), stop

    ends = [0, *sizes.cumsum().tolist()]
    waiting = [candidate(start, stop) for start, stop in pairwise(ends) if stop - start > 1]
    heapq.heapify(waiting)
    while len(ends) <= count:
        _, *points = heapq.heappop(waiting)
        ends.append(points[1])
        for start, stop in pairwise(points):
            if stop - start > 1:
                heapq.heappush(waiting, candidate(start, stop))
    return np.diff(sorted(ends))
