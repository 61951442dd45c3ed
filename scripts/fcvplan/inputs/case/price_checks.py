"""A price must be entered wherever something can be traded at it."""

from collections.abc import Iterator, Mapping

import pandas as pd

from fcvplan.inputs.case.in_force import rows_in_force
from fcvplan.inputs.case.schema import PRICE_COLUMNS
from fcvplan.inputs.sheets.draft import Table
from fcvplan.inputs.sheets.faults import Faults


def check_prices(tables: Mapping[str, Table], years: range, faults: Faults) -> None:
    if any(tables[name].spoilt for name in ("prices", "periods", "generation", "interties")):
        return
    prices, periods = tables["prices"], tables["periods"].frame["period"].unique()
    early = prices.frame.period[prices.frame.year <= years[0]]
    if prices.frame[PRICE_COLUMNS].notna().all(axis=None) and set(periods) <= set(early):
        return
    held, units, ties = (
        rows_in_force(tables[name], years, periods)
        for name in ("prices", "generation", "interties")
    )
    rows = dict(zip(zip(held.period, held.year, strict=True), held.index, strict=True))
    blank = {column: set(held.index[held[column].isna()]) for column in PRICE_COLUMNS}
    told: set[object] = set()
    for year, period, column, user in sorted(price_uses(units, ties)):
        row = rows.get((period, year))
        if row is None and period not in told:
            told.add(period)
            _report_no_row(prices, period, year, column, user, faults)
        elif row in blank[column] and (row, column) not in told:
            told.add((row, column))
            message = f"it is empty, but {user} in {year}. Fill it in."
            faults.add(prices.place(row, column), message, "unpriced")


def price_uses(units: pd.DataFrame, ties: pd.DataFrame) -> Iterator[tuple[int, str, str, str]]:
    """From the rows in force: the year, period and column of each price needed, and what for."""
    point = ["year", "period"]
    at_internal = units[units.cost_per_mwh.isna() & (units.capacity_mw > 0)].drop_duplicates(point)
    for year, period, zone, name in at_internal[[*point, "zone", "technology"]].to_numpy():
        yield year, period, "internal_per_mwh", f"'{name}' in '{zone}' has no cost of its own"
    for way in ("import", "export"):
        for year, period, zone in ties.loc[ties[f"{way}_max_mw"] > 0, [*point, "zone"]].to_numpy():
            yield year, period, f"{way}_per_mwh", f"the intertie at '{zone}' may {way}"


def _report_no_row(
    prices: Table, period: str, year: int, column: str, user: str, faults: Faults
) -> None:
    later = prices.frame.year[prices.frame.period == period]
    found = f"starts in {later.min():.0f}, leaving a gap" if len(later) else "has no row"
    place = prices.place(later.idxmin(), "year") if len(later) else prices.place()
    message = (
        f"period '{period}' {found}. Add a row for {year} or earlier, with {column}, "
        f"because {user}."
    )
    faults.add(place, message, "start")
