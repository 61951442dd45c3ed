"""Hold a plan to all the hours: run what it bought in every year, against having no FCVs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fcvplan.inputs.case.parameters import AUTO, Parameters
from fcvplan.inputs.case.series import NO_PERIOD
from fcvplan.inputs.prepare.hours import hours_of
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.weather import Weather
from fcvplan.plan.bought import as_planned
from fcvplan.plan.on_hours import MOST_MISSED, RUN, YearRun, run_year, valued
from fcvplan.plan.plan import Plan, Tables
from fcvplan.plan.refine import is_near

_FEWEST_STEPS = 800
_CHAIN = 5


@dataclass(frozen=True)
class OnHours:
    """The figures that docs/replay.md defines. Those of each run are in `years`."""

    net_benefit: float | None
    net_benefit_on_hours: float | None
    lowest_net_benefit_on_hours: float | None
    highest_net_benefit_on_hours: float | None
    weather_years: int
    holds_on_hours: bool
    steps_to_try: int | None
    needs_unserved_cost: bool
    hydrogen_short_share_on_hours: float
    net_co2_t_on_hours: float
    years: pd.DataFrame


def how_to_hold(par: Parameters, steps_to_try: float | None, needs_unserved_cost: bool) -> str:
    """What to change so that a plan holds. Each setting that hid some hours from it is named."""
    changes = []
    if steps_to_try and par.steps_per_year != AUTO:
        changes.append("set steps_per_year to auto")
    if par.named_weather:
        changes.append("set weather_years to all")
    if par.years_per_stage > 1:
        changes.append("lower years_per_stage")
    if steps_to_try and not changes:
        changes.append(f"set steps_per_year to {steps_to_try:.0f}")
    text = f" For a plan that holds, {', or '.join(changes)}." if changes else ""
    if steps_to_try and needs_unserved_cost:
        text += " The grid is short in some hours, so set unserved_cost_per_mwh too."
    return text


def run_years(
    inputs: Inputs,
    series: Mapping[str, pd.DataFrame],
    plan: Plan,
    shard: tuple[int, int] = (0, 1),
    threads: int = 1,
    progress: Callable[[int, int], None] = lambda done, total: None,
    done: pd.DataFrame | None = None,
) -> Tables:
    """One `shard` of so many. The operated years are run in all the weather, the others in turn.

    `done` has the totals of any runs of this plan that need not be made again.
    """
    inputs, weather, cycles = as_planned(inputs, plan), Weather(series, inputs.parameters), []
    for year, is_operated in zip(inputs.years.year, inputs.years.operated, strict=True):
        known = weather.checked(year)
        cycles += [(year, own) for own in (known if is_operated else [known[year % len(known)]])]
    records = [] if done is None else done.to_dict("records")
    totals = {(row["year"], row["weather_year"]): row for row in records}
    # Each run starts from the last one in its chain. The chains do not depend on the shards.
    waiting = sorted(set(cycles) - set(totals), key=lambda cycle: cycle[::-1])
    chains = [waiting[at : at + _CHAIN] for at in range(0, len(waiting), _CHAIN)]
    chains.append([cycle for cycle in cycles if cycle in totals])
    own, rows = chains[shard[0] :: shard[1]], []
    for chain in own:
        latest: dict[int, YearRun] = {}
        for year, weather_year in chain:
            hours, after = hours_of(weather, inputs, year, weather_year), latest.get(weather_year)
            if (year, weather_year) not in totals:
                latest[weather_year] = run_year(inputs, hours, plan, threads=threads, after=after)
                totals[year, weather_year] = latest[weather_year].totals
            spells = 1 + np.count_nonzero(np.diff(hours.period == NO_PERIOD))
            counts = {"hours": len(hours), "spells": spells, "own": weather.in_hindsight}
            rows.append(totals[year, weather_year] | counts)
            progress(len(rows), sum(map(len, own)))
    return {"years": pd.DataFrame(rows)} if rows else {}


def on_hours(shards: Sequence[Tables], inputs: Inputs, plan: Plan) -> OnHours:
    """A robust plan's figure has its protection, as its own has, worked out for the hours."""
    runs = pd.concat(shard["years"] for shard in shards if "years" in shard)
    runs, said = runs.sort_values(RUN, ignore_index=True), plan.headline
    hours, spells, in_hindsight = (runs.pop(name).max() for name in ("hours", "spells", "own"))
    table = valued(runs, as_planned(inputs, plan), plan, in_hindsight)
    by_weather = table.groupby("weather_year").whole_net_benefit.first().round(2) + 0.0
    mean, known = float(by_weather.mean()), said.net_benefit is not None
    holds = said.net_benefit is None or is_near(said.net_benefit, mean, slack=max(said.gap, 100))
    holds = holds and table.policy_missed_share.max() <= MOST_MISSED
    steps = said.steps or inputs.step_count  # a plan of release 1.2 did not record them
    # It takes a step for each spell in which electrolysers are on, or off, to tell those apart.
    more = min(max(2 * steps, _FEWEST_STEPS, 100 * math.ceil(spells / 100)), hours)
    needed_t = table.pop("needed_t")
    years = runs[RUN].merge(table.drop(columns="weather_year") if in_hindsight else table)
    return OnHours(
        net_benefit=said.net_benefit,
        net_benefit_on_hours=mean if known else None,
        lowest_net_benefit_on_hours=by_weather.min() if known else None,
        highest_net_benefit_on_hours=by_weather.max() if known else None,
        weather_years=len(by_weather),
        holds_on_hours=bool(holds),
        steps_to_try=None if holds or more <= steps else int(more),
        needs_unserved_cost=bool(runs.unserved_mwh.any())
        and inputs.parameters.unserved_cost_per_mwh is None,
        hydrogen_short_share_on_hours=float(
            table.hydrogen_short_share @ needed_t / (needed_t.sum() or 1)
        ),
        net_co2_t_on_hours=float(table.net_co2_t[table.year == said.last_year].mean()),
        years=years.drop(columns=["whole_cost", "whole_net_benefit"]),
    )
