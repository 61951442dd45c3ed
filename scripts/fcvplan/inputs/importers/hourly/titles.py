"""Match an hourly file's titles to the series of a case, in the case's own spelling."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fcvplan.errors import CaseError
from fcvplan.inputs.case.schema import PRICE_COLUMNS
from fcvplan.inputs.importers.hourly.sheet import Sheet, read_sheet
from fcvplan.inputs.importers.hourly.stamps import TIME_TITLES
from fcvplan.inputs.importers.hourly.target import Target
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.names import fold, identifier, listing, nearest, suggest, tidy
from fcvplan.storage import PathLike

_PRICE = re.compile(r"(?:price)?(internal|import|export)s?(?:price)?(?:(?:per)?mwh)?")
_PRICE_TITLES = [name.replace("_per_mwh", end) for name in PRICE_COLUMNS for end in ("", "_price")]
_UNIT = re.compile(r"\s*(\(MW\)|\[MW\]|[ _]MW)$", re.IGNORECASE)
_FORMS = {
    "demand": "a zone",
    "generation": "a generator, as zone/technology",
    "prices": "a price: internal, import or export",
}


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
