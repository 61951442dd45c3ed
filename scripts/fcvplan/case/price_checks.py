"""A price must be entered wherever something is traded at it, and nowhere else."""

from collections.abc import Iterator, Mapping

import pandas as pd

from fcvplan.case.in_force import in_force, in_force_by_period
from fcvplan.sheets.draft import Table
from fcvplan.sheets.faults import Faults

_POINT = ["period", "year"]


def check_prices(tables: Mapping[str, Table], years: range, faults: Faults) -> None:
    prices, periods = tables["prices"], tables["periods"].frame["period"]
    if any(tables[name].spoilt for name in ("prices", "periods", "generation", "interties")):
        return
    given = prices.frame.astype({"year": int}).rename_axis("row").reset_index()
    columns = list(given.filter(like="_per_mwh"))
    if (
        given[columns].notna().all(axis=None)
        and periods.isin(given.period[given.year <= years[0]]).all()
    ):
        return
    held, told = in_force(given, ["period"], years), set()
    for column, users in _uses(tables, years):
        unpriced = users.merge(held[[*_POINT, "row", column]], how="left", on=_POINT)
        unpriced = unpriced[unpriced[column].isna()].sort_values("year")
        for use in unpriced.drop_duplicates(["period", "row"]).itertuples():
            if pd.notna(use.row):
                message = f"it is empty, but {use.user} in {use.year}. Fill it in."
                faults.add(prices.place(use.row, column), message, "unpriced")
            elif use.period not in told:
                told.add(use.period)
                later = given[given.period == use.period].sort_values("year")
                found = (
                    f"starts in {later.year.iloc[0]}, leaving a gap" if len(later) else "has no row"
                )
                message = (
                    f"period '{use.period}' {found}, but {use.user}. "
                    f"Add a row for {use.year} or earlier, with {column}."
                )
                place = prices.place(later.row.iloc[0], "year") if len(later) else prices.place()
                faults.add(place, message, "start")


def _uses(tables: Mapping[str, Table], years: range) -> Iterator[tuple[str, pd.DataFrame]]:
    """For each column of prices, the periods and years in which some `user` needs it."""

    def held(name: str, *key: str) -> pd.DataFrame:
        frame = tables[name].frame.astype({"year": int})
        return in_force_by_period(
            frame, list(key), years, tables["periods"].frame["period"].unique()
        )

    units, ties = held("generation", "zone", "technology"), held("interties", "zone")
    units = units[units.cost_per_mwh.isna() & (units.capacity_mw > 0)]
    user = "'" + units.technology + "' in '" + units.zone + "' has no cost of its own"
    yield "internal_per_mwh", units[_POINT].assign(user=user)
    for way in ("import", "export"):
        used = ties[ties[f"{way}_max_mw"] > 0]
        yield (
            f"{way}_per_mwh",
            used[_POINT].assign(user="the intertie at '" + used.zone + f"' may {way}"),
        )
