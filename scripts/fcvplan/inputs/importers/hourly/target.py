"""The case that series are imported into, and the titles that name its series.

It may still lack the tables that they will make.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.checks import DraftParameters, resolve_names
from fcvplan.inputs.case.files import locate
from fcvplan.inputs.case.schema import PRICE_COLUMNS, SPECS
from fcvplan.inputs.importers.hourly.sheet import Sheet, read_sheet
from fcvplan.inputs.importers.hourly.stamps import TIME_TITLES
from fcvplan.inputs.sheets.faults import (
    Faults,
    Place,
    fold,
    identifier,
    listing,
    nearest,
    suggest,
    tidy,
)
from fcvplan.inputs.sheets.source import Source, read_source
from fcvplan.inputs.sheets.spec import empty_table
from fcvplan.storage import PathLike

NEEDED = ("parameters", "zones", "periods")
CHANGED = ("demand", "generation", "prices", "interties", "batteries")

_PRICE = re.compile(r"(?:price)?(internal|import|export)s?(?:price)?(?:(?:per)?mwh)?")
_PRICE_TITLES = [name.replace("_per_mwh", end) for name in PRICE_COLUMNS for end in ("", "_price")]
_UNIT = re.compile(r"\s*(\(MW\)|\[MW\]|[ _]MW)$", re.IGNORECASE)
_FORMS = {
    "demand": "a zone",
    "generation": "a generator, as zone/technology",
    "prices": "a price: internal, import or export",
}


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


def read_target(
    path: PathLike,
    parameters: Mapping[str, object] | None = None,
    tables: Mapping[str, PathLike] | None = None,
) -> Target:
    """The arguments are those of `load_case`."""
    faults = Faults()
    sources = locate(path, tables, faults)
    read = {}
    for name in (*NEEDED, *CHANGED, "transition"):
        if name in sources:
            read[name] = read_source(sources[name], SPECS[name], faults)
        else:
            read[name] = empty_table(SPECS[name], f"{name}.csv", spoilt=name not in CHANGED)
            if name in NEEDED:
                faults.add(Place(f"{name}.csv"), "it is missing, and the import needs it. Add it.")
    settings = DraftParameters.from_table(read["parameters"])
    settings.override(parameters or {}, faults)
    settings.check(faults)
    resolve_names(read, settings, faults)
    faults.raise_any(path)
    frames = {name: table.finished().set_axis(table.frame.index) for name, table in read.items()}
    return Target(Path(path), parameters or {}, tables or {}, sources, frames, settings.years)


def prices_in(file: PathLike) -> list[str]:
    """The prices that a file has series of."""
    likely = [*TIME_TITLES, *PRICE_COLUMNS, *_PRICE_TITLES]
    sheet = read_sheet(Path(file), "prices", likely, lambda title: bool(_price(title)), Faults())
    return [price for title in sheet.titles if (price := _price(title))]


def _price(title: str) -> str | None:
    price = _PRICE.fullmatch(identifier(title))
    return f"{price[1]}_per_mwh" if price else None


@dataclass(frozen=True, eq=False)
class Titles:
    kind: str
    target: Target

    @cached_property
    def known(self) -> dict[str, str]:
        """The series that the case has a place for, by their folded names."""
        names = {"demand": self.target.zones, "generation": self.target.generators}
        return {fold(name): name for name in names.get(self.kind, PRICE_COLUMNS)}

    @property
    def likely(self) -> list[str]:
        return _PRICE_TITLES if self.kind == "prices" else [f"{name} MW" for name in self.known]

    def series(self, title: str) -> str | None:
        if self.kind == "prices":
            return _price(title)
        if known := self.known.get(fold(title)) or self.known.get(fold(_UNIT.sub("", title))):
            return known
        if self.kind == "generation" and (pair := self.target.generator(_UNIT.sub("", title))):
            return "/".join(pair)
        return None

    def columns(self, sheet: Sheet) -> dict[int, str]:
        found: dict[int, str] = {}
        for position, title in enumerate(sheet.titles):
            if name := self.series(title):
                if fold(name) in map(fold, found.values()):
                    raise CaseError(f"{sheet.origin}: two columns are for {name}. Keep one.")
                found[position] = name
        if not found:
            raise CaseError(
                f"{sheet.origin}: no column's title names {_FORMS[self.kind]}. Its first row has: "
                f"{listing(sheet.titles)}. The case has: {listing(self.known.values())}."
            )
        return found

    def check_unread(self, sheet: Sheet, unread: list[int], read: list[str]) -> None:
        """A slip in a title would leave a series out, so it is a fault."""
        absent = [name for name in self.known.values() if name not in read]
        for position in unread:
            title, place = sheet.titles[position], sheet.place(column=position)
            if self.kind == "generation" and "/" in title:
                zone = tidy(title.partition("/")[0])
                raise CaseError(f"{place}: '{zone}' is no zone. {suggest(zone, self.target.zones)}")
            bare = re.sub(r"\s*[(\[].*", "", title)  # without a unit, which is not MW
            slip = self.series(bare) or nearest(bare, absent, cutoff=0.8)
            if slip in absent:
                unit = "" if self.kind == "prices" else ", with its readings in MW"
                raise CaseError(
                    f"{place}: it looks like {slip}. Name it so{unit}, or remove the column."
                )
