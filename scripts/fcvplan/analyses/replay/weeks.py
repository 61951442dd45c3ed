"""Replay some weeks of a plan's year: with no plants, as planned, and in each week's best hours."""

from collections.abc import Mapping
from itertools import compress

import numpy as np
import pandas as pd

from fcvplan.analyses.replay.dispatch import Dispatch, Span
from fcvplan.analyses.replay.grid import HourlyGrid
from fcvplan.analyses.replay.hours import hours_of
from fcvplan.errors import FcvplanError
from fcvplan.inputs.case.in_force import islands
from fcvplan.inputs.case.series import NO_PERIOD
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.sheets.names import listing
from fcvplan.plan.plan import Plan, Tables

WEEK = 168
# Less power than this is the solver's rounding.
LEAST_MW = 1e-4


def replay_weeks(
    inputs: Inputs,
    series: Mapping[str, pd.DataFrame],
    plan: Plan,
    year: int | None = None,
    shard: tuple[int, int] = (0, 1),
) -> Tables:
    """One `shard` of so many. A week is dispatched at a time, so memory does not grow with them."""
    year = plan.summary["last_year"] if year is None else year
    capacity_mw, by_period = _plants(inputs, plan, year)
    charged = inputs.with_parameters(
        generation_co2_cost_per_t=plan.summary["generation_co2_cost_per_t"]
    )
    hours = hours_of(series, inputs, year)
    grid, week, parts = HourlyGrid(charged, hours, year), None, []
    starts = np.array_split(np.arange(0, len(hours.times), WEEK), shard[1])[shard[0]]
    for start in starts.tolist():
        span = slice(start, start + WEEK)
        period = hours.period[span]
        planned_mw = np.where((period == NO_PERIOD)[:, None], 0, by_period[period])
        week = Span(grid, span, like=week)
        parts.append(_week(grid, week, span, planned_mw, capacity_mw))
    tables = {
        name: pd.concat([part[name] for part in parts], ignore_index=True)
        for name in (parts[0] if parts else ())
    }
    notes = [*hours.warnings, *grid.warnings]
    return tables | {"warnings": pd.DataFrame({"warning": notes}, dtype="str")}


def _plants(inputs: Inputs, plan: Plan, year: int) -> tuple[np.ndarray, np.ndarray]:
    """Each zone's capacity, and its load in each period."""
    plants, zones, periods = plan.tables["plants"], inputs.zones.zone, inputs.periods.period
    years = sorted(set(plants.year) & set(inputs.years.year))
    if years and year not in years:
        raise FcvplanError(f"The year is {year}. Give one from {years[0]} to {years[-1]}.")
    plants = plants[plants.year == year]
    # A plan of release 1.0 has no loads, as its plants always ran in full.
    loads = plan.tables.get(
        "plant_loads", plants.assign(load_mw=plants.plant_mw).merge(periods, how="cross")
    )
    loads = loads[loads.year == year]
    if set(loads.zone) != set(zones) or set(loads.period) != set(periods):
        raise FcvplanError(
            "The plan has other zones, periods or years than this case. Solve the case again."
        )
    by_period = loads.pivot(index="period", columns="zone", values="load_mw").loc[periods, zones]
    return plants.set_index("zone").plant_mw[zones].to_numpy(), by_period.to_numpy()


def _week(
    grid: HourlyGrid, week: Span, span: slice, planned_mw: np.ndarray, capacity_mw: np.ndarray
) -> Tables:
    points, times = grid.model.points, grid.hours.times[span]
    none, fixed = week.dispatch(0 * planned_mw), week.dispatch(planned_mw)
    best = week.dispatch(
        _best_loads(none, week.dispatch(0 * planned_mw + capacity_mw), planned_mw, capacity_mw)
    )
    number = span.start + np.arange(len(times))
    missed_mw = np.where(planned_mw - fixed.load_mw > LEAST_MW, planned_mw - fixed.load_mw, 0)
    hours = pd.DataFrame(
        {
            "hour": number,
            "time": times,
            "period": np.append(grid.model.inputs.periods.period.to_numpy(), "")[
                grid.hours.period[span]
            ],
            "spare_mw": none.spare_mw.sum(axis=1),
            "grid_short_mw": np.where(none.short_mw > LEAST_MW, none.short_mw, 0),
            "planned_mw": planned_mw.sum(axis=1),
            "missed_mw": missed_mw.sum(axis=1),
            **_effects("", fixed, none),
            **_effects("best_", best, none),
        }
    )
    at, zone = np.nonzero(np.broadcast_to(capacity_mw > 0, planned_mw.shape))
    zones = pd.DataFrame(
        {
            "hour": number[at],
            "zone": pd.array(np.array(points.zones, object)[zone], "str"),
            "planned_mw": planned_mw[at, zone],
            "missed_mw": missed_mw[at, zone],
            "best_load_mw": best.load_mw[at, zone],
            "cause": pd.array(
                [
                    _cause(grid, none, fixed, *cell) if missed_mw[cell] else ""
                    for cell in zip(at.tolist(), zone.tolist(), strict=True)
                ],
                "str",
            ),
        }
    )
    generation = pd.DataFrame(
        points.generators, columns=["zone", "technology"], dtype="str"
    ).assign(
        mwh=fixed.generation_mw.sum(axis=0),
        co2_t=fixed.co2_t.sum(axis=0),
        mwh_without_plants=none.generation_mw.sum(axis=0),
        co2_t_without_plants=none.co2_t.sum(axis=0),
    )
    return {"hours": hours, "zone_hours": zones, "generation": generation}


def _best_loads(
    none: Dispatch, full: Dispatch, planned_mw: np.ndarray, capacity_mw: np.ndarray
) -> np.ndarray:
    """Each zone's energy for the week, in the hours in which running all plants costs the least."""
    got_mw = full.load_mw.sum(axis=1)
    price = ((full.cost - none.cost) / got_mw.clip(min=LEAST_MW)).round(6)
    order = np.lexsort((price, got_mw < capacity_mw.sum() - LEAST_MW))
    before_mwh = full.load_mw[order].cumsum(axis=0) - full.load_mw[order]
    loads = np.zeros(planned_mw.shape)
    loads[order] = (planned_mw.sum(axis=0) - before_mwh).clip(0, full.load_mw[order])
    return loads


def _effects(prefix: str, run: Dispatch, none: Dispatch) -> dict[str, np.ndarray]:
    load_mw, co2_t = run.load_mw.sum(axis=1), run.co2_t.sum(axis=1)
    return {
        f"{prefix}load_mw": load_mw,
        f"{prefix}power_cost": run.money - none.money,
        f"{prefix}co2_added_t": co2_t - none.co2_t.sum(axis=1),
        f"{prefix}co2_average_t": load_mw
        * co2_t
        / run.generation_mw.sum(axis=1).clip(min=LEAST_MW),
    }


def _cause(grid: HourlyGrid, none: Dispatch, run: Dispatch, hour: int, zone: int) -> str:
    """Either its island has nothing to spare, or full corridors stand between."""
    points = grid.model.points
    island = islands(points.zones, points.corridors.values())[points.zones[zone]]
    inside = [name in island for name in points.zones]
    if none.spare_mw[hour, inside].min() < -LEAST_MW:
        return "the grid is short even with no plants"
    full = [
        c for c in compress(points.corridors, run.full[hour]) if points.corridors[c][0] in island
    ]
    if full and run.spare_mw[hour, inside].sum() > 1e-2:
        return f"{'corridors' if full[1:] else 'corridor'} {listing(full, 3)} full"
    return "no supply to spare"
