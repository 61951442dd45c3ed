"""A faultless case under review: its rows through the years, and a way to warn of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.inputs.case.in_force import Island, along, grown_mw, in_service, islands, rows_in_force
from fcvplan.inputs.case.parameters import Parameters
from fcvplan.inputs.case.schema import DATED
from fcvplan.inputs.sheets.faults import Faults, Place
from fcvplan.inputs.sheets.names import listing
from fcvplan.inputs.sheets.spec import Table


@dataclass(frozen=True)
class Review:
    """Every frame is indexed by the row numbers that the user sees."""

    tables: Mapping[str, Table]
    parameters: Parameters
    places: Mapping[str, Place]
    sources: Mapping[str, str]  # of the parameters
    faults: Faults

    @property
    def years(self) -> range:
        return self.parameters.years

    @property
    def zones(self) -> pd.DataFrame:
        return self.tables["zones"].frame

    @cached_property
    def held(self) -> dict[str, pd.DataFrame]:
        """Each dated table's rows in force, by period and `year`, with demand as it has grown.

        Demand grows or shrinks steadily, so only the ends and the years around a change are kept.
        """
        dated = set(np.concatenate([self.tables[name].frame.year for name in DATED]))
        first, last = self.years[0], self.years[-1]
        years = [y for y in self.years if y in (first, last) or y in dated or y + 1 in dated]
        periods = self.tables["periods"].frame.period.tolist()
        held = {name: rows_in_force(self.tables[name], years, periods) for name in DATED}
        held["demand"]["demand_mw"] = grown_mw(held["demand"], self.zones)
        return held

    @cached_property
    def used(self) -> dict[str, pd.DataFrame]:
        """Each dated table's rows, as they were typed, that hold at some time in the horizon."""
        frames = {name: self.tables[name].frame for name in DATED}
        return {name: f[f.index.isin(self.held[name].index)] for name, f in frames.items()}

    def at_start(self, table: str) -> pd.DataFrame:
        rows = self.held[table]
        return rows[rows.year.to_numpy() == self.years[0]]

    @cached_property
    def lines(self) -> pd.DataFrame:
        """The rows of corridors that are used, and that let some power through."""
        return in_service(self.used["corridors"])

    @cached_property
    def islands(self) -> dict[tuple[int, str], dict[str, Island]]:
        """By year and period, the groups of zones that lines and links join."""
        ends = defaultdict(list)
        for year, period, start, end in cells(
            in_service(self.held["corridors"]), "year", "period", "from_zone", "to_zone"
        ):
            ends[year, period].append((start, end))
        groups = cache(partial(islands, self.zones.zone.tolist()))
        points = set(cells(self.held["demand"], "year", "period"))
        return {point: groups(tuple(ends[point])) for point in points}

    @cached_property
    def peak_mw(self) -> float:
        """The whole region's demand in its heaviest period of the first year."""
        return float(self.at_start("demand").groupby("period").demand_mw.sum().max())

    @cached_property
    def trends(self) -> dict[str, pd.DataFrame]:
        rows = self.tables["trends"].frame.sort_values("year")
        return {name: rows[rows["name"] == name] for name in rows["name"].unique()}

    def yearly(self, name: str) -> np.ndarray:
        """A parameter in each year, by its trend."""
        rows = self.trends.get(name)
        factors = 1 if rows is None else along(rows, "factor", self.years)
        return np.full(len(self.years), getattr(self.parameters, name)) * factors

    def level(self, name: str) -> float:
        """A parameter's size. Where it is 1, its trend may hold the amounts themselves."""
        value = getattr(self.parameters, name) or 0
        return float(self.yearly(name).max() if value == 1 else value)

    @cached_property
    def curve(self) -> pd.DataFrame:
        rows = self.tables["transition"].frame
        return rows[rows.curve == self.parameters.transition_curve].sort_values("year")

    @cached_property
    def ceilings(self) -> pd.Series:
        """The transition curve in each year of the horizon."""
        return pd.Series(along(self.curve, "max_penetration", self.years), self.years)

    @cached_property
    def km_per_litre(self) -> float:
        """The gasoline fleet's fuel economy in the first year."""
        types = self.at_start("vehicles")
        return float(1 / (types.share / types.km_per_litre).sum())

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

    def warn_each(self, table: str, messages: Mapping[int, str], column: str) -> None:
        """Warn if any row has a message. The first one's is shown."""
        if messages:
            self.warn(table, sorted(messages), column, messages[min(messages)])

    def warn_of_parameter(self, name: str, message: str) -> None:
        self.faults.warn(self.places[name], message)


def cells(rows: pd.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    """Row by row, and much faster than `itertuples` on a small table. "row" is the row's number."""
    return zip(*((rows.index if c == "row" else rows[c]).tolist() for c in columns), strict=True)
