"""Read a sheet's cells as numbers, and turn them into MW or into money per MWh."""

import re
from collections.abc import Iterable
from typing import NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.hourly.options import FileOptions, needs
from fcvplan.inputs.importers.hourly.sheet import Sheet
from fcvplan.inputs.sheets.cells import BadCell, Style, convert, style_of
from fcvplan.inputs.sheets.faults import identifier, listing
from fcvplan.inputs.sheets.spec import Column

GAPS = ("", "-", "–", "--", "na", "nd", "n/a", "#n/a", "n/e", "nan", "null", "none")
MARKS = {"point": ".", "comma": ","}
_SIZES = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3, "TW": 1e6}
_UNIT = re.compile(
    r"(?i)(?<![a-z])([kmgt]w|(?<=[(\[])w)(?:[ -]?(h)(?:rs?|ours?)?(?!/h)|h/h|el?|[ad]c)?(?![a-z])"
)
_CENTS = re.compile(r"(?i)(?<![a-z])(ct|cents?|pence|öre|øre|¢|[cp](?= ?/|[ _]per))(?![a-z])")
_MONEY = re.compile(r"[$€£¥₹₩円元]|(?<![A-Za-z])([A-Z]{3}|(?i:euro?|usd|gbp|kr))\W*(/|_?per)")
# What shows that a text's unit is none of the known ones, or is a multiple of one.
_MULTIPLE = (
    r"thousand|[mb]illion|\bmio\b|[x×*] ?10|'000|10\^|\b1e\d|[(\[]1[0,]*0s?[)\]]"
    r"|(?<![a-z\d])1[0,]*0[ _]?([kmgt]w|\S*/)"
)
_OTHER_POWER = re.compile(
    rf"(?i){_MULTIPLE}|(?<![a-z])([kmg]va|[kmgtp]j|(mm)?btu|p\.?u|cf|capacity.factor)(?![a-z])|%"
    r"|watt|вт|瓦|ワット|[ _]wh?$|[^\W\d_][kg]wh?(?![a-z])|wh? ?(/|per )(?!h\b)"
)
_OTHER_PRICE = re.compile(rf"(?i){_MULTIPLE}|\b[km](eur|usd|[$€£])|[(\[][^)\]]*/(?! ?[kmg]wh)")
_BESIDE_A_UNIT = r"(?i)\b(in|net|gross|avg|average|mean|[ad]c)\b|\W"
_NUMBER = Column("reading", blank=True)


class Unit(NamedTuple):
    size: float  # in MW, or in money a MWh
    is_energy: bool  # that of one reading
    how: str  # it is called, and was known
    stated: str = ""  # what the file says of it


def numbers(sheet: Sheet, positions: Iterable[int], decimal: str | None) -> pd.DataFrame:
    cells = sheet.cells[sorted(set(positions))]
    texts = cells.select_dtypes(exclude="number")
    style = (
        Style(frozenset(MARKS[decimal]))
        if decimal
        else style_of(texts.to_numpy().ravel(), point_expected=sheet.delimiter in (",", None))
    )
    return pd.DataFrame({at: _column(sheet, at, style) for at in cells})


def _column(sheet: Sheet, position: int, style: Style) -> pd.Series:
    cells = sheet.cells[position]
    if pd.api.types.is_any_real_numeric_dtype(cells):
        sheet.refuse(np.isinf(cells.astype(float)), position, "is not a number. Mend it.")
        return cells.astype(float)
    known = {}
    for row, cell in cells.dropna().drop_duplicates().items():
        try:
            gap = str(cell).strip().lower() in GAPS
            known[cell] = None if gap else convert(cell, _NUMBER, style)
        except BadCell as bad:
            message = f"{sheet.place(row, position)}: {bad}"
            if bad.kind == "ambiguous":
                raise needs(message, "decimal", *MARKS) from None
            raise CaseError(message) from None
    return cells.map(known).astype(float)


def _units_in(text: str) -> set[str]:
    sizes = {size.lower(): size for size in _SIZES}
    return {sizes[size.lower()] + hour.lower() for size, hour in _UNIT.findall(text)}


def _said(sheet: Sheet, column: int, name: str, in_general: str) -> list[str]:
    """What its title, the comments and any column of units say of a column."""
    texts = [sheet.titles[column]]
    for comment in sheet.said_of(column, rf"\bunits?\b|{in_general}"):
        # A unit that is announced counts as one in brackets. Any other "100 MW" is a plant's size.
        unit = re.search(
            r"(?i)(?:units?\W*[:=](?!.* in )| in (?=\(|[\d,]+ ?[kmg]w))(.*\w.*)", comment
        )
        texts.append(f"({unit[1].strip(' ()')})" if unit else re.sub(r"\d+ ?[^\W\d]+", "", comment))
    for n, title in enumerate(sheet.titles):
        if identifier(title) in ("unit", "units", "valueunits", "uom"):
            texts += map(str, sheet.cells[n].unique()[:5])
    # A unit in the name of a series is none, as in the zone KW or in `Town/100 MW turbine`.
    texts = [re.sub(rf"(?i)(?<![a-z]){re.escape(name)}(?![a-z])", "", t) for t in texts]
    texts = [re.sub(r"(?i)(?:(k)ilo|(m)ega|(g)iga)watts?", r"\1\2\3W", t) for t in texts]
    return [normalize("NFKC", re.sub(r"(?<=[a-z])(?=[kKMG]W)", " ", t)) for t in texts]


def _power_units(sheet: Sheet, column: int, name: str = "") -> tuple[set[str], str]:
    """The units that the file gives a column, and any text of it that is not understood."""
    texts = _said(sheet, column, name, r"\bin [\w,]* ?[kmgt]wh?\b|[(\[][kmgt]wh?[)\]]")
    texts = [re.sub(r"(?i)\S*(/|per[ _]) ?[kmgt]wh\S*", "", text) for text in texts]  # a price's
    units, doubts = _units_in(" ".join(texts)), list(filter(_OTHER_POWER.search, texts))
    for text in re.findall(r"[(\[][^)\]]+[)\]]", " ".join(texts)):
        if re.sub(_BESIDE_A_UNIT, "", _UNIT.sub("", text)) and (_units_in(text) or not units):
            doubts.insert(0, text)
    return units, doubts[0].strip() if doubts else ""


def _not_known(sheet: Sheet, column: int, text: str, wanted: str) -> CaseError:
    problem = f"the unit in '{text}' is not known. Give the size of that unit in {wanted}."
    return needs(f"{sheet.place(column=column)}: {problem}", "scale", "NUMBER")


def power_unit(sheet: Sheet, column: int, name: str, options: FileOptions, is_short: bool) -> Unit:
    """That of a column of power or energy. `is_short` if its readings last under an hour."""
    place, (stated, doubt) = sheet.place(column=column), _power_units(sheet, column, name)
    if options.scale:
        how = f"units of {options.scale:g} MW (as you said)"
        return Unit(options.scale, False, how, listing(sorted(stated)) or doubt)
    if doubt and (stated or not options.unit):
        raise _not_known(sheet, column, doubt, "MW")
    if options.unit and stated and options.unit not in stated:
        problem = f"the file says that it is in {listing(sorted(stated))}, and not {options.unit}."
        raise needs(f"{place}: {problem}", "unit", None)
    if options.unit:
        unit, why = options.unit, "as you said"
    elif len(stated) > 1:
        raise needs(f"{place}: the file gives it more than one unit.", "unit", *sorted(stated))
    elif stated:
        unit, why = stated.pop(), "as the file says"
    else:
        others = sorted({unit for other in sheet.cells for unit in _power_units(sheet, other)[0]})
        if is_short and others and all(unit.endswith("h") for unit in others):
            doubt = f"it has no unit, and other columns are in {others[0]} for part of an hour."
            raise needs(f"{place}: {doubt} Give its unit.", "unit", others[0])
        beside = f", though other columns are in {listing(others)}" if {*others} - {"MW"} else ""
        unit, why = "MW", f"assumed{beside}"
    return Unit(_SIZES[unit.removesuffix("h")], unit.endswith("h"), f"{unit} ({why})")


def price_unit(sheet: Sheet, column: int, options: FileOptions) -> Unit:
    if options.scale:
        return Unit(options.scale, False, f"units of {options.scale:g} a MWh (as you said)")
    text = " ".join(_said(sheet, column, "", r"(/|per )[kmg]wh"))
    units, cents = {unit for unit in _units_in(text) if unit.endswith("h")}, _CENTS.search(text)
    unit = min(units, default="MWh")
    # A price for a kWh is often in a small coin, so there its money must be known.
    is_known = units if cents else unit != "kWh" or _MONEY.search(text)
    if len(units) > 1 or not is_known or _OTHER_PRICE.search(text):
        raise _not_known(sheet, column, text, "money a MWh")
    how = f"{'hundredths' if cents else 'money'} per {unit}"
    size = (0.01 if cents else 1) / _SIZES[unit.removesuffix("h")]
    return Unit(size, False, f"{how} ({'as the file says' if units else 'assumed'})")
