"""The periods, the demand and the generators' mean power, where the series give them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.inputs.case.defaults.taking import ROW, Taker, add_to_empty, joined, rounded, with_rows
from fcvplan.inputs.case.defaults.typed import NAMEPLATE
from fcvplan.inputs.case.series import LEAST_COVERAGE, period_of
from fcvplan.inputs.sheets.faults import Faults, Place
from fcvplan.inputs.sheets.spec import Table

MOST_SHARE = 1.05  # a farm may pass its rating by a little
_DIGITS = 10
_OFFERED, _NEEDS_SHARE, _IN_SERIES = "offered", "needs_share", "in_series"


def add_period(periods: Table) -> None:
    """A case with no periods gets one that holds the whole year."""
    if periods.frame.empty and not periods.spoilt:
        add_to_empty(periods, [{"period": "all year", "hours_per_day": 24, "days_per_year": 365}])


def demand_rows(
    rows: pd.DataFrame,
    tables: Mapping[str, Table],
    hours: pd.DataFrame,
    first_year: int,
    faults: Faults,
) -> pd.DataFrame:
    """A zone with no rows has its series' means in the first year."""
    zones, added = tables["zones"], []
    for row, zone in zones.whole_rows("zone"):
        if zone in set(rows.zone):
            continue
        means = _means(hours[zone], tables["periods"].frame) if zone in hours else pd.Series()
        if means.empty or not (means >= 0).all():
            message = (
                f"'{zone}' has no demand for power. Add a whole year's series with `fcvplan "
                "import-hourly CASE --demand FILE`, or give its rows in the table demand."
            )
            faults.add(zones.place(row, "zone"), message, "no demand")
            continue
        _warn_of_part_year(hours[zone], zones.place(row, "zone"), faults)
        source = "derived: the mean of the zone's series, taken as the first year's"
        added += [
            {
                "zone": zone,
                "period": period,
                "year": first_year,
                "demand_mw": mean,
                "source": source,
            }
            for period, mean in means.items()
        ]
    return with_rows(rows, added)


def generation_rows(
    rows: pd.DataFrame,
    tables: Mapping[str, Table],
    hours: pd.DataFrame,
    taker: Taker,
    faults: Faults,
) -> pd.DataFrame:
    """Fill in the rows, and turn each rating into the mean power that it makes available."""
    table, offers = tables["generation"], tables["projects"].frame.query("kind == 'generator'")
    _check_ratings(table, faults)
    titles = rows.zone + "/" + rows.technology
    offered = titles.str.casefold().isin((offers.zone + "/" + offers.name).str.casefold())
    rows = rows.assign(**{_OFFERED: offered, _IN_SERIES: np.nan})
    parts = [rows[~titles.isin(hours.columns)]]
    for title, own in rows.groupby(titles.where(titles.isin(hours.columns)), sort=False):
        peak, periods = hours[title].max(), tables["periods"].frame
        parts.append(_with_shares(own, hours[title], periods) if peak <= MOST_SHARE else own)
        for row in own[ROW][own[NAMEPLATE] > 0][:1]:
            _warn_of_part_year(hours[title], table.place(row, NAMEPLATE), faults)
        for row in own[ROW][(own[NAMEPLATE] > 0) & (peak > MOST_SHARE)][:1]:
            message = (
                f"the series of {title} reaches {peak:,.4g}, but with a rating it must be a share "
                "of the rating, from 0 to 1. Import it with `fcvplan import-hourly`, which divides "
                "MW by the rating."
            )
            faults.add(table.place(row, NAMEPLATE), message, "share")
    rows = pd.concat(parts, ignore_index=True)
    rows["available_share"] = rows.available_share.fillna(rows[_IN_SERIES].where(rows[_OFFERED]))
    rows[_NEEDS_SHARE] = rows[_OFFERED] | ((rows[NAMEPLATE] > 0) & rows[_IN_SERIES].isna())
    rows = taker.filled("generation", rows, {"available_share": _NEEDS_SHARE})

    shares = rows[_IN_SERIES].fillna(rows.available_share).mask(rows[NAMEPLATE] == 0, 0)
    rated = rows[NAMEPLATE].notna() & shares.notna()
    rows.loc[rated, "capacity_mw"] = rounded((rows[NAMEPLATE] * shares)[rated], _DIGITS)
    told = rows[rated & (rows[NAMEPLATE] > 0)]
    whose = told[_IN_SERIES].isna().map({False: "the series' mean", True: "the available share"})
    rows.loc[told.index, "source"] = [
        joined(source, f"capacity_mw is {mw:,g} MW times {name}, {shares[at]:.4g}")
        for at, source, mw, name in zip(
            told.index, told.source, told[NAMEPLATE], whose, strict=True
        )
    ]
    # The share has done its work, unless the plan may build more.
    rows.loc[rated & ~rows[_OFFERED], "available_share"] = np.nan
    return rows


def _warn_of_part_year(readings: pd.Series, place: Place, faults: Faults) -> None:
    if (count := readings.count()) < LEAST_COVERAGE * HOURS_PER_YEAR:
        message = (
            f"the level of {readings.name} is the mean of only {count:,} hours, so it may favour "
            "some seasons. Import a whole year's series."
        )
        faults.warn(place, message)


def _check_ratings(table: Table, faults: Faults) -> None:
    given = table.frame[["capacity_mw", NAMEPLATE]].notna().sum(axis=1)
    for row, count in given[given != 1].items():
        problem = "capacity_mw is given too" if count else "it is empty, and so is capacity_mw"
        message = f"{problem}. Give either the rating here, or the mean power in capacity_mw."
        faults.add(table.place(row, NAMEPLATE), message, "rating")


def _with_shares(rows: pd.DataFrame, shares: pd.Series, periods: pd.DataFrame) -> pd.DataFrame:
    """One generator's rows, with its series' mean in each one's period.

    A row for all of several periods gains one for each, as the sun is not the same in them all.
    """
    means = _means(shares, periods)
    if len(periods) > 1:
        whole = rows[(rows.period == "") & ((rows[NAMEPLATE] > 0) | rows[_OFFERED])]
        rows = pd.concat([rows, *(whole.assign(period=period) for period in periods.period)])
        rows = rows.drop_duplicates(["period", "year"])
    means[""] = rounded(shares.mean(), _DIGITS)[0]
    return rows.assign(**{_IN_SERIES: rows.period.map(means).clip(upper=1)})


def _means(readings: pd.Series, periods: pd.DataFrame) -> pd.Series:
    means = readings.groupby(period_of(pd.DatetimeIndex(readings.index), periods)).mean()
    return pd.Series(rounded(means.reindex(range(len(periods))), _DIGITS), periods.period)
