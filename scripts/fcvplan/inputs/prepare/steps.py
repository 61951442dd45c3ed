"""Operating points made from the series: the hours themselves, or runs of them called steps."""

import heapq
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.inputs.case.declaration import MAX_MW
from fcvplan.inputs.case.schema import BATTERY
from fcvplan.inputs.case.series import NO_PERIOD
from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.drivetrains import most_use
from fcvplan.inputs.prepare.hours import Hours, hours_of, with_room
from fcvplan.inputs.prepare.inputs import PROJECT, Inputs
from fcvplan.inputs.prepare.points import SETS, Numbers, Points, period_points, piece_size
from fcvplan.inputs.prepare.uncertain import PRICES
from fcvplan.inputs.prepare.weather import Weather
from fcvplan.memory import machine_memory, usable_memory

# These describe the network, and have no mean. A step takes those of its middle hour.
_STRUCTURE = ["most_angle_rad", "most_link_mw", "mw_per_rad", *SETS["loss_blocks"][1]]
# How far apart two hours count, in standard deviations of the region's spare power: if plants may
# run in just one of them, if a price differs by its own size, and if anything else differs.
_APART_IF_SHUT, _APART_BY_PRICE, _APART_OTHERWISE = 4.0, 1.0, 1e-3
_LIKELY_SHARE = 0.5
# Where supply may be built, the scarcest hours size it. So differences in this share of the hours,
# or in half as many as there are steps, count so many times more.
_SCARCEST, _APART_IF_SCARCE = 0.02, 10.0
# A period's share of the series' hours may be this far from its own, as calendars differ.
_CALENDAR_SLACK = 0.03
# What a solve holds for each row and column of an operating point, as measured.
_BYTES = 700


# With `auto`, the steps are refined from this many. A problem of so few zones x hours starts with
# every hour.
FIRST_STEPS, _FEW_ZONE_HOURS = 400, 10_000

# The lengths of one operated year's steps, in one year of weather.
Sizes = Mapping[tuple[int, int], np.ndarray]


@lru_cache(maxsize=1)
def operating_points(inputs: Inputs) -> Points:
    """The points that a plan sees: its steps, or else each period's mean hour."""
    points = period_points(inputs, batteries=inputs.on_steps)
    if inputs.on_steps:
        check_memory(points, len(inputs.steps), usable_memory())
        sizes = step_sizes(inputs).items()
        points = step_points(points, ((hours_of(inputs.weather, inputs, *k), s) for k, s in sizes))
    elif points.members["batteries"]:
        points = replace(points, periods_in_order=True)
    return points.scaled(inputs)


def step_sizes(inputs: Inputs) -> Sizes:
    """By operated year and year of weather, the hours in each step."""
    cycles = inputs.steps.groupby(["year", "weather_year"]).hours
    return {key: hours.to_numpy() for key, hours in cycles}


def hourly_points(inputs: Inputs, hours: Hours, steps: int = 0) -> Points:
    """Each hour of one year as a point of its own, or else merged into so many `steps`."""
    means = period_points(inputs.operating([hours.year]))
    check_memory(means, steps or len(hours), usable_memory(), "the number of zones")
    sizes = _merged(hours, means, inputs, steps or len(hours))
    runs = [(hours, _padded(sizes, len(sizes), piece_size(len(sizes), for_run=True)))]
    return step_points(means, runs, for_run=True).scaled(inputs)


def with_steps(inputs: Inputs) -> Inputs:
    """Choose the steps of each operated year, once, so that every analysis sees the same."""
    weather, par = inputs.weather, inputs.parameters
    cycles = [(year, own) for year in inputs.blend.columns for own in weather.planned(year)]
    years = [hours_of(weather, inputs, *cycle).outline() for cycle in cycles]
    inputs, count = with_room(inputs, *years), max(map(len, years))
    if isinstance(par.steps_per_year, int):
        count = min(count, par.steps_per_year)
    elif len(inputs.zones) * len(cycles) * count > _FEW_ZONE_HOURS:
        count = min(count, FIRST_STEPS)
    means = period_points(inputs)
    # The job that solves these steps may be allowed more memory than this one.
    check_memory(means, len(years) * count, machine_memory())
    sizes = {c: _merged(hours_of(weather, inputs, *c), means, inputs, count) for c in cycles}
    periods = inputs.periods
    counts = [np.bincount(h.period + 1)[1:] * HOURS_PER_YEAR / len(h) for h in years]
    warnings = list(dict.fromkeys(w for h in years if h.year == par.last_year for w in h.warnings))
    warnings += calendar_warnings(periods, counts[-1], "A plan on steps takes the latter.")
    return replace(
        inputs,
        steps=step_table(sizes, weather),
        periods=periods.assign(hours_per_year=np.max(counts, axis=0)),
        warnings=(*inputs.warnings, *warnings),
    )


def step_table(sizes: Sizes, weather: Weather) -> pd.DataFrame:
    """The steps of an operated year are numbered on through its years of weather."""
    count, tables = max(int(np.count_nonzero(own)) for own in sizes.values()), []
    for (year, weather_year), own in sizes.items():
        hours = _padded(own[own > 0], count, piece_size(count, len(sizes)))
        start = weather.times(weather_year)[hours.cumsum() - hours]
        columns = {"year": year, "weather_year": weather_year, "start": start, "hours": hours}
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, "step", table.groupby("year").cumcount() + 1)
    return table


def _merged(hours: Hours, means: Points, inputs: Inputs, count: int) -> np.ndarray:
    if count >= len(hours):
        return np.ones(len(hours), int)
    return merged_runs(_features(hours, means, inputs, count), count)


def _padded(sizes: np.ndarray, count: int, piece: int) -> np.ndarray:
    """Every year has as many steps, in whole pieces. So a year may start with some empty ones."""
    return np.pad(sizes, (count + -count % piece - len(sizes), 0))


def calendar_warnings(periods: pd.DataFrame, counts: np.ndarray, outcome: str) -> list[str]:
    return [
        f"The period '{row.period}' has {row.hours_per_year:,.0f} hours in the case, and "
        f"{count:,.0f} in the series. {outcome}"
        for row, count in zip(periods.itertuples(), counts, strict=True)
        if abs(count / row.hours_per_year - 1) > _CALENDAR_SLACK
    ]


def check_memory(
    means: Points,
    count: int,
    memory: tuple[int, str],
    mend: str = "steps_per_year, or raise years_per_stage",
) -> None:
    """Refuse so many points if a solve of them would not fit in this `memory`."""
    size = {name: len(members) for name, members in means.members.items()}
    each = 10 * size["zones"] + 3 * size["corridors"] + 2 * size["loss_blocks"] + size["generators"]
    each += 7 * size["batteries"] + int(means.numbers["available_share"].any(axis=0).sum())
    needed, (allowed, limit) = _BYTES * each * count, memory
    if needed > allowed:
        raise CaseError(
            f"Solving {count:,} operating points of this grid would take about "
            f"{needed / 2**30:,.2f} GB of memory, and {limit} allows {allowed / 2**30:,.2f} GB. "
            f"Lower loss_blocks or {mend}."
        )


def merged_runs(features: np.ndarray, count: int) -> np.ndarray:
    """The lengths of at most `count` runs of neighbouring rows, by Ward's rule.

    Each merge joins the two neighbours that add the least to the squared distances between the
    rows and their runs' means.
    """
    total, means, sizes = len(features), features.astype(float), [1] * len(features)
    previous = list(range(-1, total - 1))

    def candidate(left: int, right: int) -> tuple[float, int, int, int]:
        apart, size = means[left] - means[right], sizes[left] + sizes[right]
        return float(apart @ apart) * sizes[left] * sizes[right] / size, size, left, right

    waiting = [candidate(row, row + 1) for row in range(total - 1)] if count < total else []
    heapq.heapify(waiting)
    for _ in range(total - count):
        _, size, left, right = heapq.heappop(waiting)
        # Skip a pair of which either run has since grown, or been taken in by another.
        while not sizes[left] or not sizes[right] or sizes[left] + sizes[right] != size:
            _, size, left, right = heapq.heappop(waiting)
        means[left] += (means[right] - means[left]) * sizes[right] / size
        sizes[left], sizes[right] = size, 0
        if left:
            heapq.heappush(waiting, candidate(previous[left], left))
        if left + size < total:
            previous[left + size] = left
            heapq.heappush(waiting, candidate(left, left + size))
    return np.array([size for size in sizes if size])


def _features(hours: Hours, means: Points, inputs: Inputs, steps: int) -> np.ndarray:
    """What tells hours apart: chiefly the spare power of each zone, and of the whole region."""
    numbers = hours.numbers(means)
    supply = numbers["capacity_mw"] + _likely_mw(numbers, means, inputs, hours.year)
    spare = means.by_zone("generators", supply) - numbers["demand_mw"]
    if means.members["charging"]:  # as if half of all that could be bought were
        fleet = nominal(inputs)["fleet"].to_numpy().reshape(1, len(inputs.zones), -1)
        kwh = most_use(inputs, fleet, BATTERY)[0][0, ..., hours.year - inputs.parameters.first_year]
        spare -= _LIKELY_SHARE * numbers["charging_shape"] @ kwh.T / 1000 / HOURS_PER_YEAR
    spare += means.by_zone("interties", numbers["import_max_mw"])
    spare = np.column_stack([spare, spare.sum(axis=1)])
    spare /= max(spare[:, -1].std(), 1.0)
    scarce = np.quantile(spare[:, -1], min(_SCARCEST, steps / len(hours) / 2)) - spare[:, -1]
    builds_supply = inputs.projects.kind.isin(["generator", "battery"]).any()
    prices = np.hstack([numbers[price] for price in PRICES])
    others = [_varying(values) for values in (*numbers.values(), hours.period[:, None])]
    return np.column_stack(
        [
            spare,
            _APART_IF_SCARCE * builds_supply * scarce.clip(min=0),
            _APART_IF_SHUT * (hours.period == NO_PERIOD),
            _APART_BY_PRICE * prices / np.abs(prices).mean(axis=0).clip(min=1e-9),
            *others,
        ]
    )


def _varying(values: np.ndarray) -> np.ndarray:
    """The columns that differ between hours, scaled to count little beside the other features."""
    spread = values.max(axis=0).clip(max=1e9) - values.min(axis=0).clip(max=1e9)
    return _APART_OTHERWISE * values[:, spread > 0].clip(max=1e9) / spread[spread > 0]


def _likely_mw(numbers: Numbers, means: Points, inputs: Inputs, year: int) -> np.ndarray:
    """A guess at what projects will add in each hour: equal parts of a share of the demand."""
    shares = numbers["available_share"]
    if not shares.any():
        return shares
    rows = inputs.projects[inputs.projects.year.between(inputs.parameters.first_year + 1, year)]
    rows = rows.fillna({"max_build_mw_per_year": MAX_MW})
    most = rows.groupby(PROJECT, as_index=False).agg(
        built=("max_build_mw_per_year", "sum"), limit=("max_mw", lambda limits: limits.iloc[-1])
    )
    most = most.assign(year=year, size_mw=np.fmin(most.built, most.limit))
    mean = shares.mean(axis=0)
    each_mw = _LIKELY_SHARE * numbers["demand_mw"].sum(axis=1).mean() / np.count_nonzero(mean)
    return shares * np.minimum(
        means.built(most, "generator").max(axis=0), each_mw / mean.clip(1e-3)
    )


def step_points(
    means: Points, runs: Iterable[tuple[Hours, np.ndarray]], for_run: bool = False
) -> Points:
    """A point for each run of each year's hours, with their mean numbers."""
    cycles, years, steps = [], [], 0
    for hours, sizes in runs:
        cycles.append(_step_numbers(means, hours, sizes))
        years += [hours.year] * len(sizes)
        steps = max(steps, int(np.count_nonzero(sizes)))
    numbers = {name: np.vstack([cycle[name] for cycle in cycles]) for name in cycles[0]}
    keys, count = pd.DataFrame({"year": years}), len(cycles) // len(means.blend.columns)
    keys.insert(0, "step", keys.groupby("year").cumcount() + 1)
    numbers["hours"] /= count  # the years of weather have equal weights
    piece = piece_size(steps, len(cycles), for_run)
    places = np.arange(len(keys))[:, None] % piece
    numbers |= {"starts_piece": 1.0 * (places == 0), "ends_piece": 1.0 * (places == piece - 1)}
    priced = [(price, period) for price in PRICES for period in means.periods]
    return replace(
        means,
        keys=keys,
        cycles=count,
        a_piece=piece,
        members=means.members | {"priced": priced},
        in_period=numbers.pop("in_period"),
        price_parts=numbers.pop("price_parts"),
        growth=numbers.pop("growth"),
        numbers=numbers,
    )


def _step_numbers(means: Points, hours: Hours, sizes: np.ndarray) -> Numbers:
    starts, sizes, hourly = sizes.cumsum() - sizes, sizes[:, None], hours.numbers(means)
    in_period = np.equal.outer(hours.period, range(len(means.periods))).astype(float)
    parts = np.hstack([in_period * hourly[price] for price in PRICES])
    hourly |= {"in_period": in_period, "price_parts": parts, "price_size": np.abs(parts)}
    hourly["growth"] = means.growth[hours.like_points(means)]
    capacity, inside = hourly["capacity_mw"], hours.period != NO_PERIOD
    level = means.numbers["capacity_mw"][hours.like_points(means)]
    # Outside the periods, a series follows the mean of them all.
    level = np.where(
        np.outer(~inside, (capacity != level).any(axis=0)), level[inside].mean(0), level
    )
    hourly["shape"] = np.divide(capacity, level, out=np.zeros(level.shape), where=level > 0)
    numbers = {
        name: values[starts + sizes[:, 0] // 2]
        if name in _STRUCTURE
        else np.add.reduceat(values, starts) / sizes.clip(min=1)
        for name, values in hourly.items()
    }
    return numbers | {
        "starts_year": np.eye(len(sizes), 1),
        "hours": sizes * HOURS_PER_YEAR / len(hours),
        "series_hours": sizes.astype(float),
        "open_share": numbers["in_period"].sum(axis=1, keepdims=True),
    }
