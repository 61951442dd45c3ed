"""The hours of a replay: which they are, and the period that each falls in."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.series import NO_PERIOD, period_of
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.seasons import hours_by_month

# A period's hours in the series may be this far from its own count, as calendars differ.
_CALENDAR_SLACK = 0.03


@dataclass(frozen=True)
class Hours:
    """`period` is a row of the periods, or NO_PERIOD. Each of `series` has a row for each hour.

    What has no series is as in the period `like`: the hour's own, or else the one with the most
    demand of those in its month.
    """

    times: pd.DatetimeIndex
    period: np.ndarray
    like: np.ndarray
    series: dict[str, pd.DataFrame]
    warnings: list[str]


def hours_of(series: Mapping[str, pd.DataFrame], inputs: Inputs, year: int) -> Hours:
    # The hour that daylight saving repeats is told apart by its count.
    counted = {
        kind: table.set_index(table.groupby(level=0).cumcount(), append=True)
        for kind, table in series.items()
    }
    table = _one_year(pd.concat(counted, axis=1, join="inner"), year).dropna(axis=1, how="all")
    whole, warnings = table.dropna(), []
    if len(whole) < len(table):
        warnings.append(
            f"{len(table) - len(whole):,} hours with a gap in some series are left out."
        )
    times = pd.DatetimeIndex(whole.index.get_level_values(0))
    period, periods = period_of(times, inputs.periods), inputs.periods
    for row, count in zip(
        periods.itertuples(), np.bincount(period + 1, minlength=len(periods) + 1)[1:], strict=True
    ):
        if not count:
            raise CaseError(
                f"periods.csv, the row for '{row.period}': no hour of the series falls in it. "
                "Mend its months, days and hours, or import series that cover it."
            )
        if abs(count / row.hours_per_year - 1) > _CALENDAR_SLACK:
            warnings.append(
                f"The period '{row.period}' has {row.hours_per_year:,.0f} hours in the plan, and "
                f"{count:,} in the series. The replay's figures are for the latter."
            )
    demand = inputs.demand[inputs.demand.year == year].groupby("period").demand_mw.sum()
    in_month = hours_by_month(periods) > 0
    rank = demand[periods.period].rank().to_numpy()[:, None] + len(periods) * in_month
    like = np.where(period == NO_PERIOD, rank.argmax(axis=0)[times.month - 1], period)
    kinds = whole.columns.unique(0)
    return Hours(times, period, like, {kind: whole[kind] for kind in kinds}, warnings)


def _one_year(table: pd.DataFrame, year: int) -> pd.DataFrame:
    """All of series that span a year at most; else that year, or the latest that is most whole."""
    times = pd.DatetimeIndex(table.index.get_level_values(0))
    if times.empty:
        raise CaseError(
            "The case's hourly series have no hour in common. Import them for one year."
        )
    if times.max() - times.min() < pd.Timedelta(days=366):
        return table
    counts = pd.Series(times.year).value_counts()
    whole = counts.index[counts >= 0.97 * counts.max()]
    return table[times.year == (year if year in whole else whole.max())]
