"""A faultless case under review: its rows through the years, and a way to warn of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fcvplan.inputs.case.in_force import Island, along, grown_mw, in_service, islands, rows_in_force
from fcvplan.inputs.case.parameters import Parameters
from fcvplan.inputs.case.schema import DATED
from fcvplan.inputs.sheets.faults import Faults, Place, listing
from fcvplan.inputs.sheets.spec import Table


class Objection(NamedTuple):
    """Why a case that opens may still not be planned.

    Series may be imported after the case is read. The objection is dropped if they then have the
    column `unless_series`. With ANY_SERIES, any column will do.
    """

    text: str
    unless_series: str | None = None


ANY_SERIES = ""
OVERRIDDEN = "Set by an override"  # the source of such a parameter


@dataclass
class Review:
    """Every frame is indexed by the row numbers that the user sees."""

    tables: Mapping[str, Table]
    parameters: Parameters
    places: Mapping[str, Place]
    sources: Mapping[str, str]  # of the parameters
    faults: Faults

    def __post_init__(self) -> None:
        frames = {name: table.frame for name, table in self.tables.items()}
        self.years, self.objections = self.parameters.years, list[Objection]()
        self.zones, self.periods, self.roads = frames["zones"], frames["periods"], frames["routes"]
        self.hours_per_year = self.periods.hours_per_day @ self.periods.days_per_year
        self.is_one_share = frames["drivetrains"].empty  # FCVs are one share of all vehicles
        self.held = self._held()
        # Each dated table's rows, as they were typed, that hold at some time in the horizon.
        self.used = {n: frames[n][frames[n].index.isin(self.held[n].index)] for n in DATED}
        offered = self.used["projects"]
        self.pipelines = offered[offered.kind == "pipeline"]
        self.lines = in_service(self.used["corridors"], offered.name[offered.kind == "corridor"])
        self.islands = self._islands()
        # The whole region's demand in its heaviest period of the first year.
        self.peak_mw = float(self.at_start("demand").groupby("period").demand_mw.sum().max())
        self.trends = dict(list(frames["trends"].sort_values("year").groupby("name", sort=False)))
        curves = frames["transition"]
        self.curve = curves[curves.curve == self.parameters.transition_curve].sort_values("year")
        # The transition curve in each year of the horizon.
        self.ceilings = pd.Series(along(self.curve, "max_penetration", self.years), self.years)
        types = self.at_start("vehicles")
        # The gasoline fleet's fuel economy in the first year.
        self.km_per_litre = float(1 / (types.share / types.km_per_litre).sum())

    def _held(self) -> dict[str, pd.DataFrame]:
        """Each dated table's rows in force, by period and `year`, with demand as it has grown.

        Demand grows or shrinks steadily, so only the ends and the years around a change are kept.
        """
        dated = set(np.concatenate([self.tables[name].frame.year for name in DATED]))
        first, last = self.years[0], self.years[-1]
        years = [y for y in self.years if y in (first, last) or y in dated or y + 1 in dated]
        held = {n: rows_in_force(self.tables[n], years, self.periods.period) for n in DATED}
        held["demand"]["demand_mw"] = grown_mw(held["demand"], self.zones)
        return held

    def _islands(self) -> dict[tuple[int, str], dict[str, Island]]:
        """By year and period, the groups of zones that lines and links join."""
        lines, ends = in_service(self.held["corridors"]), defaultdict(list)
        for year, period, start, end in cells(lines, "year", "period", "from_zone", "to_zone"):
            ends[year, period].append((start, end))
        groups = cache(partial(islands, self.zones.zone.tolist()))
        points = set(cells(self.held["demand"], "year", "period"))
        return {point: groups(tuple(ends[point])) for point in points}

    def at_start(self, table: str) -> pd.DataFrame:
        rows = self.held[table]
        return rows[rows.year.to_numpy() == self.years[0]]

    def yearly(self, name: str) -> np.ndarray:
        """A parameter in each year, by its trend."""
        rows = self.trends.get(name)
        factors = 1 if rows is None else along(rows, "factor", self.years)
        return np.full(len(self.years), getattr(self.parameters, name)) * factors

    def level(self, name: str) -> float:
        """A parameter's size. Where it is 1, its trend may hold the amounts themselves."""
        value = getattr(self.parameters, name) or 0
        return float(self.yearly(name).max() if value == 1 else value)

    def warn(self, table: str, rows: Iterable[int], column: str, message: str) -> None:
        """One warning for many rows. The message describes the first."""
        rows = list(rows)
        first, others = rows[0], self.tables[table].seen(rows)[1:]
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

    def refuse(
        self, table: str, row: int, column: str, message: str, unless_series: str | None = None
    ) -> None:
        place = self.tables[table].place(row, column)
        self.objections.append(Objection(f"{place}: {message}", unless_series))

    def refuse_parameter(self, name: str, message: str) -> None:
        self.objections.append(Objection(f"{self.places[name]}: {message}"))


def cells(rows: pd.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    """Row by row, and much faster than `itertuples` on a small table. "row" is the row's number."""
    return zip(*((rows.index if c == "row" else rows[c]).tolist() for c in columns), strict=True)
