"""A faultless case under review: its rows through the years, and a way to warn of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fcvplan.case.parameters import Parameters
from fcvplan.sheets.draft import Table
from fcvplan.sheets.faults import Faults, Place
from fcvplan.sheets.names import listing

_DATED = ("demand", "generation", "corridors", "interties", "prices", "vehicles")


@dataclass(frozen=True)
class Review:
    """Every frame is indexed by the row numbers that the user sees."""

    tables: Mapping[str, Table]
    parameters: Parameters
    places: Mapping[str, Place]
    faults: Faults

    @property
    def years(self) -> range:
        return range(self.parameters.first_year, self.parameters.last_year + 1)

    @property
    def zones(self) -> pd.DataFrame:
        return self.tables["zones"].frame

    @cached_property
    def used(self) -> dict[str, pd.DataFrame]:
        """Each dated table's rows that hold within the horizon, from `start` to `end`."""
        return {name: _in_horizon(self.tables[name], self.years) for name in _DATED}

    def in_year(self, table: str, year: int) -> pd.DataFrame:
        rows = self.used[table]
        return rows[(rows.start <= year) & (year <= rows.end)]

    def changes(self, *tables: str) -> list[int]:
        """The years in which a row of one of these tables takes effect, and the first year."""
        starts = {int(year) for table in tables for year in self.used[table].start.unique()}
        return sorted({self.years[0], *starts})

    def demand_in(self, year: int) -> pd.DataFrame:
        rows = self.in_year("demand", year)
        growth = 1 + rows.zone.map(self.zones.set_index("zone").demand_growth)
        return rows.assign(demand_mw=rows.demand_mw * growth ** (year - rows.year))

    def open_corridors(self, year: int) -> pd.DataFrame:
        rows = self.in_year("corridors", year)
        return rows[(rows.forward_mw != 0) | (rows.reverse_mw != 0)]

    @cached_property
    def peak_mw(self) -> float:
        """The whole region's demand in its heaviest period of the first year."""
        return float(self.demand_in(self.years[0]).groupby("period").demand_mw.sum().max())

    @cached_property
    def curve(self) -> pd.DataFrame:
        rows = self.tables["transition"].frame
        return rows[rows.curve == self.parameters.transition_curve].sort_values("year")

    @cached_property
    def ceilings(self) -> pd.Series:
        """The transition curve in each year of the horizon."""
        shares = np.interp(self.years, self.curve.year, self.curve.max_penetration)
        return pd.Series(shares, self.years)

    @cached_property
    def km_per_litre(self) -> float:
        """The gasoline fleet's fuel economy in the first year."""
        types = self.in_year("vehicles", self.years[0])
        return float(1 / (types.share / types.km_per_litre).sum())

    def groups(self, links: pd.DataFrame) -> dict[str, str]:
        """For each zone, one zone that stands for all that these links join it to."""
        members = {zone: [zone] for zone in self.zones.zone}
        for start, end in zip(links.from_zone, links.to_zone, strict=True):
            if members[start] is not members[end]:
                fewer, more = sorted((members[start], members[end]), key=len)
                more += fewer
                members.update(dict.fromkeys(fewer, more))
        return {zone: group[0] for zone, group in members.items()}

    def warn(self, table: str, rows: Iterable[int], column: str, message: str) -> None:
        """One warning for many rows. The message describes the first."""
        first, *others = dict.fromkeys(rows)
        if others:
            message += f" See also {'rows' if others[1:] else 'row'} {listing(others, 6)}."
        self.faults.warn(self.tables[table].place(first, column), message)

    def warn_of(self, table: str, rows: pd.DataFrame, column: str, message: str) -> None:
        """Warn if there are any rows. The first one's cells fill the message's fields."""
        if len(rows):
            self.warn(table, rows.index, column, message.format_map(rows.iloc[0].to_dict()))

    def warn_of_parameter(self, name: str, message: str) -> None:
        self.faults.warn(self.places[name], message)


def stands_for_no_limit(values: pd.Series) -> pd.Series:
    """People write 99,999 or 1,000,000 where they mean that there is no limit."""
    return values.isin([10**power - less for power in range(4, 8) for less in (0, 1)])


def _in_horizon(table: Table, years: range) -> pd.DataFrame:
    rows = table.frame.sort_values("year", kind="stable")
    following = rows.groupby(list(table.spec.key[:-1])).year.shift(-1)
    rows = rows.assign(
        start=rows.year.clip(lower=years[0]),
        end=(following - 1).fillna(years[-1]).clip(upper=years[-1]),
    )
    return rows[rows.start <= rows.end].sort_index()
