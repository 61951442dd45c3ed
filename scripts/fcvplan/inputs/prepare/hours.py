"""A year's hours: the series give the shape, and the case gives the level."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.series import NO_PERIOD, period_of
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import TERMS, Numbers, Points
from fcvplan.inputs.prepare.seasons import hours_by_month
from fcvplan.inputs.prepare.trade import check_trade
from fcvplan.inputs.prepare.uncertain import PRICES, price_column
from fcvplan.inputs.prepare.weather import Weather
from fcvplan.inputs.sheets.faults import listing

# One mean for all the periods does not fit a series whose periods differ more than this.
_MOST_PERIOD_RATIO = 4
# A project's output is capped at its rating, unless the cap would move this share of its energy.
_MOST_CAPPED = 0.1


@dataclass(frozen=True)
class Hours:
    """`period` is a row of the periods, or NO_PERIOD. Each of `series` has a row for each hour.

    What has no series is as in the period `like`: the hour's own, or else the one with the most
    demand of those in its month.
    """

    year: int
    weather_year: int
    times: pd.DatetimeIndex
    period: np.ndarray
    like: np.ndarray
    series: dict[str, pd.DataFrame]
    warnings: list[str]

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, span: slice) -> "Hours":
        series = {kind: table.iloc[span] for kind, table in self.series.items()}
        own = {name: getattr(self, name)[span] for name in ("times", "period", "like")}
        return replace(self, **own, series=series, warnings=[])

    def outline(self) -> "Hours":
        """With only the peak of each series, so that many years can be held at once."""
        peaks = {kind: table.max().to_frame().T for kind, table in self.series.items()}
        return replace(self, series=peaks)

    def like_points(self, means: Points) -> np.ndarray:
        """For each hour, the place of its `like` period among these points."""
        return np.flatnonzero(means.keys.year == self.year)[self.like]

    def numbers(self, means: Points) -> Numbers:
        """The grid's numbers in each hour, from those of the periods' `means`."""
        own = means.keys.year == self.year
        by_period = {name: values[own] for name, values in means.numbers.items()}
        # A series may run a generator outside the periods, on the terms of one that has it.
        running, absent = by_period["present"].argmax(axis=0), by_period["present"] == 0
        for name in TERMS:
            terms = np.take_along_axis(by_period[name], running[None], axis=0)
            by_period[name] = np.where(absent, terms, by_period[name])
        numbers = {name: self._by_hour(values) for name, values in by_period.items()}
        units = ["/".join(unit) for unit in means.members["generators"]]
        shaped = [("demand", "demand_mw", means.members["zones"])]
        shaped += [("generation", "capacity_mw", units), ("projects", "available_share", units)]
        shaped += [("prices", price, [price_column(price)]) for price in PRICES]
        for kind, name, members in shaped:
            table = self.series.get(kind, pd.DataFrame())
            numbers[name] = by_period[name][self.like]
            for place, member in enumerate(members):
                if member in table:
                    numbers[name][:, place] = table[member]
        numbers["series_hours"] = np.ones((len(self), 1))
        numbers["starts_year"] = np.zeros((len(self), 1))
        numbers["charging_shape"] = means.profiles[self.times.hour]
        numbers["minimum_mw"] = np.minimum(numbers["minimum_mw"], numbers["capacity_mw"])

        def when(hour: int) -> str:
            return f"The hourly prices, at {self.times[hour]:%H:%M on %d %B %Y}"

        check_trade(numbers, means.members["interties"], when)
        return numbers

    def _by_hour(self, by_period: np.ndarray) -> np.ndarray:
        """Most numbers are the same in all periods, and a read-only view of them takes no room."""
        if (by_period == by_period[0]).all():
            return np.broadcast_to(by_period[0], (len(self), by_period.shape[1]))
        return by_period[self.like]


def hours_of(weather: Weather, inputs: Inputs, year: int, weather_year: int) -> Hours:
    """A year of the horizon, with the shapes of a year of weather."""
    table, whole, warnings = weather.years[weather_year], weather.whole_hours(weather_year), []
    if len(whole) < len(table):
        warnings.append(
            f"{len(table) - len(whole):,} hours with a gap in some series are left out."
        )
    times = pd.DatetimeIndex(whole.index.get_level_values(0))
    period, periods = period_of(times, inputs.periods), inputs.periods
    for name in periods.period[~np.isin(range(len(periods)), period)]:
        raise CaseError(
            f"periods.csv, the row for '{name}': no hour of the series falls in it. "
            "Mend its months, days and hours, or import series that cover it."
        )
    demand = inputs.demand[inputs.demand.year == year].groupby("period").demand_mw.sum()
    in_month = hours_by_month(periods) > 0
    rank = demand[periods.period].rank().to_numpy()[:, None] + len(periods) * in_month
    like = np.where(period == NO_PERIOD, rank.argmax(axis=0)[times.month - 1], period)
    pooled = whole if weather.pooled is None else weather.pooled[whole.columns].dropna()
    shaped, notes = _shaped(whole, period, _means(pooled, periods), inputs, year)
    return Hours(year, weather_year, times, period, like, shaped, warnings + notes)


class _Means(NamedTuple):
    """The series' own means, with a row for each period and a column for each series."""

    by_period: pd.DataFrame
    counts: np.ndarray
    lowest: pd.DataFrame  # with a last row for the hours in no period


def _means(table: pd.DataFrame, periods: pd.DataFrame) -> _Means:
    groups = table.groupby(period_of(pd.DatetimeIndex(table.index.get_level_values(0)), periods))
    places = [*range(len(periods))]
    lowest = groups.min().reindex([*places, NO_PERIOD])
    return _Means(groups.mean().loc[places], groups.size()[places].to_numpy(), lowest)


def _shaped(
    table: pd.DataFrame, period: np.ndarray, means: _Means, inputs: Inputs, year: int
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """By kind, the series that the case has a use for in that year, at its levels; and warnings."""

    def levels(rows: pd.DataFrame, names: pd.Series, column: str) -> pd.DataFrame:
        found = rows.assign(name=names).pivot(index="period", columns="name", values=column)
        return found.reindex(inputs.periods.period).fillna(0)

    demand, units, prices = (
        rows[rows.year == year] for rows in (inputs.demand, inputs.generation, inputs.prices)
    )
    # No power in any period says nothing of the other hours, unless its row is for every hour.
    by_unit = units.groupby(["zone", "technology"])
    blank = units[by_unit.every_hour.transform("all")].drop_duplicates(["zone", "technology"])
    offered = units[units.ceiling_mw > 0]
    shares = levels(offered, offered.zone + "/" + offered.technology, "available_share")
    units = units[by_unit.capacity_mw.transform("any") | ~by_unit.every_hour.transform("any")]
    wanted = {
        "demand": levels(demand, demand.zone, "demand_mw"),
        "generation": levels(units, units.zone + "/" + units.technology, "capacity_mw"),
        "prices": prices.set_index("period").loc[inputs.periods.period],
    }
    for name in blank.zone + "/" + blank.technology:
        for table_of_levels in (wanted["generation"], shares):
            if ("generation", name) in table and name in table_of_levels:
                table_of_levels[name] *= _profile(means, name)
    shaped: dict[str, dict[str, np.ndarray]] = {}
    unused, unscaled = [], []
    for (kind, name), column in table.items():
        if is_offered := kind == "generation" and name in shares:
            # Where the periods say nothing of its level, no hour gives more than a full MW.
            share = _at_levels(column, means, shares[name], period, unit=max(column.max(), 1))
            shaped.setdefault("projects", {})[name] = _within_rating(name, share, period, year)
        is_new = is_offered and column.max() <= 1 and not np.any(wanted[kind].get(name, 0))
        if is_new or name not in wanted[kind]:
            unused += [] if is_offered else [name]
            continue
        values = _at_levels(column, means, wanted[kind][name], period)
        shaped.setdefault(kind, {})[name] = values
        if kind == "generation" and values.any() and not wanted[kind][name].any():
            unscaled.append(name)
    _keep_trade_in_order(shaped.get("prices", {}), table, prices)
    notes = [f"The case has nothing in {year} for the series {listing(unused)}."] if unused else []
    if unscaled:
        notes.append(
            f"In {year} the case gives {listing(unscaled)} no power in any period, so the other "
            "hours take the series as it is. To close a generator, give it a row of 0 MW with no "
            "period."
        )
    return {kind: pd.DataFrame(columns) for kind, columns in shaped.items()}, notes


def _keep_trade_in_order(
    shaped: dict[str, np.ndarray], given: pd.DataFrame, levels: pd.DataFrame
) -> None:
    """Each price is shifted by its own amount, which must not lift exports above imports."""
    paid, earned = (price_column(name) for name in ("import_price", "export_price"))
    if {paid, earned} <= shaped.keys() and (levels[earned] <= levels[paid]).all():
        was_below = (given["prices", earned] <= given["prices", paid]).to_numpy()
        shaped[earned] = np.where(was_below, np.fmin(shaped[earned], shaped[paid]), shaped[earned])


def _profile(means: _Means, name: str) -> np.ndarray | float:
    """What a generator's one row for all the periods is multiplied by in each.

    It is each period's mean, unless the periods differ widely: solar would then shine at night.
    """
    own = means.by_period["generation", name].to_numpy()
    if own.max() <= _MOST_PERIOD_RATIO * own.min():
        return 1.0
    return own / np.average(own, weights=means.counts)


def _at_levels(
    column: pd.Series, means: _Means, levels: pd.Series, period: np.ndarray, unit: float = 1.0
) -> np.ndarray:
    """Scale each period's hours to its level. The other hours move as all of those do."""
    own, wanted = means.by_period[column.name].to_numpy() / unit, levels.to_numpy()
    own, wanted = (np.append(v, np.average(v, weights=means.counts)) for v in (own, wanted))
    # A ratio means nothing for a mean of zero, or for prices of mixed signs. Those are shifted.
    by_ratio, is_price = own > 0, column.name[0] == "prices"
    if is_price:
        by_ratio &= (wanted > 0) & ~(means.lowest[column.name].to_numpy() < 0)
    ratio = np.divide(wanted, own, out=np.ones(len(own)), where=by_ratio)
    scaled = column.to_numpy() / unit * ratio[period] + np.where(by_ratio, 0, wanted - own)[period]
    return scaled if is_price else scaled.clip(min=0)


def _within_rating(name: str, shares: np.ndarray, period: np.ndarray, year: int) -> np.ndarray:
    """Cap the shares at 1, and raise the period's other hours so that its mean is kept."""
    capped, too_much = shares.copy(), (shares - 1).clip(min=0).sum() > _MOST_CAPPED * shares.sum()
    for place in np.unique(period[shares > 1]):
        own = shares[period == place]
        if too_much or own.sum() > np.count_nonzero(own):
            raise CaseError(
                f"The table generation, column available_share of '{name}' in {year}: to have a "
                f"mean of {own.mean():.3g} with the shape of its series, each MW built would have "
                f"to give {own.max():.3g} MW in some hours. Lower the share, or import a series "
                "that fits it."
            )
        # With the k highest hours at the cap, the others must make up the rest of the energy.
        falling = np.sort(own[own > 0])[::-1]
        factors = (own.sum() - np.arange(len(falling))) / falling[::-1].cumsum()[::-1]
        capped[period == place] = np.minimum(own * factors[factors * falling <= 1 + 1e-9][0], 1)
    return capped


def with_room(inputs: Inputs, *years: Hours) -> Inputs:
    """Finer loss blocks end at the periods' supply, which an hour's may pass."""
    none, lines = pd.DataFrame([[0]]), inputs.corridors
    more_mw = max(hours.series.get("generation", none).max().sum() for hours in years)
    limit_mw = np.maximum(lines.forward_mw, lines.reverse_mw).fillna(np.inf)
    return replace(
        inputs, corridors=lines.assign(span_mw=np.minimum(lines.span_mw + more_mw, limit_mw))
    )


def with_reach(inputs: Inputs, factor: float) -> Inputs:
    """The loss blocks also end at the case's own limits and supply, which a draw may pass."""
    lines = inputs.corridors
    reach_mw = max(factor, 1) * np.maximum(lines.reach_mw, lines.span_mw)
    return replace(inputs, corridors=lines.assign(reach_mw=reach_mw))
