"""The case that series are imported into. It may still lack the tables that they will make."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from fcvplan.inputs.case.checks import DraftParameters, resolve_names
from fcvplan.inputs.case.defaults.typed import NAMEPLATE, TYPED
from fcvplan.inputs.case.load import CaseReader
from fcvplan.inputs.case.schema import SPECS
from fcvplan.inputs.importers.hourly.titles import Titles
from fcvplan.inputs.sheets.faults import Faults, fold, tidy
from fcvplan.inputs.sheets.source import Source
from fcvplan.inputs.sheets.spec import Table, TableSpec
from fcvplan.storage import PathLike

NEEDED = ("parameters", "zones", "periods")
CHANGED = ("demand", "generation", "prices", "interties", "batteries")


@dataclass(frozen=True, eq=False)
class Target:
    path: Path
    overrides: Mapping[str, object]
    replacements: Mapping[str, PathLike]
    sources: dict[str, Source]
    tables: dict[str, pd.DataFrame]  # by row number
    years: range

    @property
    def zones(self) -> list[str]:
        return self.tables["zones"].zone.tolist()

    @property
    def periods(self) -> pd.DataFrame:
        return self.tables["periods"]

    @property
    def specs(self) -> Mapping[str, TableSpec]:
        return TYPED if NAMEPLATE in self.tables["generation"] else SPECS

    def rating(self, title: str, year: int) -> float | None:
        """In a case with defaults, a generator's rating in a year, or else its nearest.

        It is 0 for one that is only a project, and None if the case gives its mean power instead.
        """
        if self.specs is SPECS:
            return None
        units, offers = self.tables["generation"], self.tables["projects"]
        own = units[units.zone + "/" + units.technology == title].sort_values("year")
        if own.empty:
            return 0.0 if fold(title) in set((offers.zone + "/" + offers.name).map(fold)) else None
        if own[NAMEPLATE].isna().all():
            return None
        own = own[own[NAMEPLATE] > 0]
        return float([0, *own[NAMEPLATE][:1], *own[NAMEPLATE][own.year <= year]][-1])

    def needs_rows(self, kind: str, name: str) -> bool:
        """Whether a table holds this series' level. With defaults, the series may give its own."""
        if kind == "generation":
            return self.rating(name, self.years[0]) is None
        return self.specs is SPECS or kind != "demand" or name in set(self.tables[kind].zone)

    @cached_property
    def generators(self) -> dict[str, tuple[str, str]]:
        """Each zone and technology, by the title of its series."""
        units = self.tables["generation"]
        return {"/".join(pair): pair for pair in zip(units.zone, units.technology, strict=True)}

    def generator(self, title: str) -> tuple[str, str] | None:
        """The zone and technology of a title, spelt as the case spells any that it has."""
        zones = {fold(zone): zone for zone in self.zones}
        parts = title.split("/")
        for cut in range(len(parts) - 1, 0, -1):  # a zone's name may hold a slash too
            zone, technology = zones.get(fold("/".join(parts[:cut]))), tidy("/".join(parts[cut:]))
            if zone and technology:
                like = [p for p in self.generators.values() if fold(p[1]) == fold(technology)]
                like.sort(key=lambda pair: pair[0] != zone)
                return zone, like[0][1] if like else technology
        return None

    def levels(self, kind: str, name: str, year: int) -> pd.Series:
        """The case's own figure for a series in each period, in the nearest year that has one."""
        rows, column = self.tables[kind], name
        if kind == "demand":
            rows, column = rows[rows.zone == name], "demand_mw"
        elif kind == "generation":
            rows, column = rows[rows.zone + "/" + rows.technology == name], "capacity_mw"
        nearest_first = rows.sort_values("year", key=lambda years: (years - year).abs())
        return nearest_first.drop_duplicates("period")[column].astype(float)

    def titles(self, kind: str) -> Titles:
        if kind == "generation":
            return Titles(kind, [*self.generators], lambda t: "/".join(self.generator(t) or ()))
        return Titles(kind, self.zones) if kind == "demand" else Titles(kind)


def read_target(
    path: PathLike,
    parameters: Mapping[str, object] | None = None,
    tables: Mapping[str, PathLike] | None = None,
) -> Target:
    """The arguments are those of `load_case`."""
    faults = Faults()
    reader = CaseReader(path, parameters, tables, faults)
    names = [*NEEDED, *CHANGED, *(["projects"] if reader.has_defaults else [])]
    read, settings = reader.read(names, may_lack=CHANGED)
    settings.check(faults)
    frames = frames_of(read, settings, faults, path)
    return Target(
        Path(path), parameters or {}, tables or {}, reader.sources, frames, settings.years
    )


def frames_of(
    tables: Mapping[str, Table], settings: DraftParameters, faults: Faults, subject: object
) -> dict[str, pd.DataFrame]:
    """The tables by row number, with their names spelt one way."""
    resolve_names(tables, settings, faults)
    faults.raise_any(subject)
    return {name: table.finished().set_axis(table.frame.index) for name, table in tables.items()}
