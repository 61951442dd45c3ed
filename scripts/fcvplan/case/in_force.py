"""Which row of a table holds in each year, and in each period."""

from collections.abc import Iterable

import pandas as pd


def in_force(table: pd.DataFrame, key: list[str], years: range) -> pd.DataFrame:
    """For each key and year, the latest row that is not later; `since` is that row's year."""
    rows = table.drop(columns="source", errors="ignore").rename(columns={"year": "since"})
    wanted = pd.DataFrame({"year": years}).merge(rows[key].drop_duplicates(), how="cross")
    rows = rows.sort_values("since", kind="stable")
    found = pd.merge_asof(wanted, rows, left_on="year", right_on="since", by=key)
    return found.dropna(subset="since").sort_values([*key, "year"], ignore_index=True)


def in_force_by_period(
    table: pd.DataFrame, key: list[str], years: range, periods: Iterable[str]
) -> pd.DataFrame:
    """A row with a blank period is for all of them. Within one year, a period's own row wins."""
    blank = table.period == ""
    every = (
        table[blank]
        .drop(columns="period")
        .merge(pd.Series(periods, name="period", dtype="str"), how="cross")
    )
    rows = pd.concat([every, table[~blank]], ignore_index=True)
    return in_force(rows, [*key, "period"], years).drop(columns="since")
