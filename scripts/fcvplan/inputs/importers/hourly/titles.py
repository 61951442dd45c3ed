"""Which columns, or which rows, of a sheet hold which series."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from unicodedata import normalize

import pandas as pd

from fcvplan.inputs.case.schema import PRICE_COLUMNS
from fcvplan.inputs.importers.hourly.options import FileOptions, NeedsOptions, option
from fcvplan.inputs.importers.hourly.sheet import Sheet, read_sheets
from fcvplan.inputs.importers.hourly.stamps import TIME_TITLES, texts_of
from fcvplan.inputs.sheets.faults import Faults, fold, identifier, listing, nearest, suggest

_PRICE = re.compile(r"(?:price)?(internal|import|export)s?(?:price)?(?:(?:per)?mwh)?")
_UNIT_AT_END = re.compile(r"(?i)\s*([(\[](\S*/)?[kmgt]?wh?(/h)?[)\]]|[ _][kmg]wh?)$")
_FORMS = {
    "demand": ("a zone", "ZONE"),
    "generation": ("a generator, as zone/technology", "ZONE/TECHNOLOGY"),
    "prices": ("a price: internal, import or export", "internal"),
}
# Words in the titles of providers' readings, which serve only to suggest a command.
_HINTS = {
    "demand": r"load|demand|consom|last|verbrauch|^mw$|^nd$",
    "generation": r"electricity|generation|output|^mw$",
    "prices": r"pri[cx]|preis|lb?mp|rrp",
}
_FORECAST = re.compile(r"forecast|prognos|prévision|residual", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Part:
    """Rows that tell each time once, and the position of each series in them."""

    sheet: Sheet
    series: dict[str, int]
    label: str = ""  # that they share, in a file with a row for each zone


@dataclass(frozen=True, eq=False)
class Titles:
    kind: str
    names: Sequence[str] = tuple(PRICE_COLUMNS)  # the series that the case has a place for
    new: Callable[[str], str | None] = lambda title: None  # one that it could take

    @cached_property
    def known(self) -> dict[str, str]:
        return {fold(name): name for name in self.names}

    def series(self, title: str) -> str | None:
        bare = _UNIT_AT_END.sub("", title)
        if self.kind == "prices":
            price = _PRICE.fullmatch(identifier(title)) or _PRICE.fullmatch(identifier(bare))
            return f"{price[1]}_per_mwh" if price else None
        return self.known.get(fold(title)) or self.known.get(fold(bare)) or self.new(bare)

    def read(self, paths: Sequence[Path], options: FileOptions, faults: Faults) -> list[Sheet]:
        named = [t for t in (options.by, options.value, *dict(options.pairs)) if t]
        likely = [name.removesuffix("_per_mwh") for name in self.names]
        likely = [name + end for name in likely for end in ("", " MW", " price", " per MWh")]
        folded = set(map(fold, named))

        def is_wanted(title: str) -> bool:
            return fold(title) in folded or bool(self.series(title))

        return read_sheets(paths, self.kind, [*TIME_TITLES, *likely, *named], is_wanted, faults)

    def parts(self, sheet: Sheet, options: FileOptions) -> list[Part]:
        """A part with no series stands for a sheet that names none."""
        if (labels := labels_of(sheet, options)) is None:
            return [Part(sheet, self._matched(sheet.titles, sheet, options))]
        distinct, value = list(labels.unique()), sheet.position(options.value) or 0
        parts = [
            Part(sheet.rows(labels == distinct[at]), {name: value}, distinct[at])
            for name, at in self._matched(distinct, sheet, options).items()
        ]
        return parts or [Part(sheet, {})]

    def _matched(self, titles: list[str], sheet: Sheet, options: FileOptions) -> dict[str, int]:
        """What the user says of a title or a series comes before what its spelling says."""
        said = [
            (name, at)
            for title, wanted in dict.fromkeys(options.pairs)
            for at, own in enumerate(titles)
            if fold(own) == fold(title) and (name := self.series(wanted.strip()))
        ]
        spelt = [
            (name, at)
            for at, title in enumerate(titles)
            if (name := self.series(title)) and not any(name == n or at == a for n, a in said)
        ]
        found: dict[str, int] = {}
        for name, at in said + spelt:
            if twin := next((other for other in found if fold(other) == fold(name)), None):
                raise NeedsOptions(
                    f"{sheet.origin}: two columns are for {name}: '{titles[found[twin]]}' and "
                    f"'{titles[at]}'. Name one of them with {option('column', 'TITLE=SERIES')}."
                )
            found[name] = at
        return found

    def slips(self, unread: Sequence[str], read: Sequence[str]) -> list[str]:
        """A slip in a title would leave a series out."""
        absent = [name for name in self.names if name not in read]
        zones = sorted({name.rpartition("/")[0] for name in [*self.names, *read]} - {""})
        warnings = []
        for title in unread:
            bare = re.sub(r"\s*[(\[].*", "", title)
            zone, _, technology = bare.partition("/")
            slip = self.series(bare) or nearest(bare, absent, cutoff=0.8)
            if self.kind == "generation" and technology and (near := nearest(zone, zones, 0.7)):
                slip = f"{near}/{technology}"
            if slip and slip not in read:
                warnings.append(
                    f"Warning: '{title}' was not read, but looks like {slip}. "
                    f"If it is, add {option('column', repr(f'{title}={slip}'))}."
                )
        return warnings

    def refusal(self, sheet: Sheet, free: list[int], label: int | None) -> NeedsOptions:
        """For a sheet with no series, or with a row for each of the zones in the column `label`."""
        form, series = _FORMS[self.kind]
        series = self.names[0] if self.kind == "demand" and len(self.names) == 1 else series
        numeric = [sheet.titles[n] for n in free if _holds_numbers(sheet, n)]
        likely = [title for title in numeric if self.series(title)] or [
            title
            for title in numeric
            if re.search(_HINTS[self.kind], title, re.IGNORECASE) and not _FORECAST.search(title)
        ]
        title = (likely or numeric)[0] if len(likely or numeric) == 1 else "TITLE"
        has = f" The case has: {listing(self.names)}." * bool(self.names and self.kind != "prices")
        name_it = f"Say which is which with {option('column', 'TITLE=SERIES')}."
        if label is None:
            problem = f"{sheet.origin}: no column's title names {form}.{has} {name_it}"
            return NeedsOptions(problem, "--column", f"{title}={series}")
        labels = list(texts_of(sheet, label).unique())
        problem = (
            f"{sheet.place(column=label)}: it has a row for each of {listing(labels)}. It needs "
            f"{option('by', 'COLUMN')} and {option('value', 'COLUMN')}."
        )
        flags = ["--by", sheet.titles[label], "--value", title]
        if any(map(self.series, labels)):
            return NeedsOptions(problem, *flags)
        problem += f" No label names {form}.{has} {name_it}"
        return NeedsOptions(problem, *flags, "--column", f"LABEL={series}")


def labels_of(sheet: Sheet, options: FileOptions) -> pd.Series | None:
    """Each row's zone, if the sheet has both of the columns that `by` and `value` name."""
    by = sheet.position(options.by)
    if by is None or sheet.position(options.value) is None:
        return None
    labels, first = texts_of(sheet, by), dict[str, str]()
    keys = {label: normalize("NFKC", fold(label)).rstrip(".") for label in labels.unique()}
    for label in labels.value_counts().index:  # the commonest spelling stands for the others
        first.setdefault(keys[label], label)
    return labels.map(keys).map(first)


def _holds_numbers(sheet: Sheet, column: int) -> bool:
    return bool(texts_of(sheet, column).head(500).str.fullmatch(r"-?[\d,. ]*\d").any())


def check_options(read: Sequence[tuple[Titles, Sheet]], options: FileOptions) -> None:
    """Refuse a title or a series that the options name and no file has a use for."""
    headers = "".join(f"\n{header(sheet)}" for _, sheet in read[:3])
    labels = [labels_of(sheet, options) for _, sheet in read]
    if options.by and all(own is None for own in labels):
        raise NeedsOptions(f"No file has both '{options.by}' and '{options.value}'.{headers}")
    by_label = [s.origin for (_, s), own in zip(read, labels, strict=True) if own is not None]
    if len(set(by_label)) < len(by_label):
        raise NeedsOptions(f"'{options.value}' cannot be two kinds of series. Import each alone.")
    for title, wanted in options.pairs:
        offered = [
            text
            for (titles, sheet), own in zip(read, labels, strict=True)
            if titles.series(wanted.strip())
            for text in (sheet.titles if own is None else own.unique())
        ]
        given = option("column", repr(f"{title}={wanted}"))
        if not offered:
            forms = " or ".join(dict.fromkeys(_FORMS[titles.kind][0] for titles, _ in read))
            names = [name for titles, _ in read for name in titles.names]
            mend = suggest(wanted, names) if names else "Start it with one of the case's zones."
            raise NeedsOptions(f"{given}: '{wanted}' is not {forms}. {mend}")
        if fold(title) not in map(fold, offered):
            raise NeedsOptions(
                f"{given}: no file has '{title}'. {suggest(title, offered)}{headers}"
            )


def header(sheet: Sheet) -> str:
    return f"The header of {sheet.origin} is: {listing(map(repr, sheet.titles), 40)}"


def prices_in(files: Sequence[str], options: FileOptions) -> list[str]:
    """The prices that the files have series of."""
    titles = Titles("prices")
    sheets = titles.read(list(map(Path, files)), options, Faults())
    return [name for s in sheets for part in titles.parts(s, options) for name in part.series]
