"""Read a sheet's cells as numbers, and turn them into MW or into money per MWh."""

import re

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.hourly.options import FileOptions, needs, option
from fcvplan.inputs.importers.hourly.sheet import Sheet
from fcvplan.inputs.sheets.cells import BadCell, Style, convert, style_of
from fcvplan.inputs.sheets.faults import fold, listing
from fcvplan.inputs.sheets.spec import Column

GAPS = ("", "-", "–", "--", "na", "nd", "n/a", "#n/a", "n/e", "nan", "null", "none")
MARKS = {"point": ".", "comma": ","}
_SIZES = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3, "TW": 1e6}
_UNIT = re.compile(r"(?i)(?<![a-z])([kmgt]w|(?<=[(\[])w)(h(?!/h))?(?:h/h)?(?![a-z])")
_CENTS = re.compile(r"(?i)(?<![a-z])(ct|c|cents?|p|pence|öre|øre|¢)(/|[ _]per[ _])[kmg]wh")
_NUMBER = Column("reading", blank=True)


def numbers(sheet: Sheet, series: dict[str, int], decimal: str | None) -> pd.DataFrame:
    texts = sheet.cells[list(set(series.values()))].select_dtypes(exclude="number")
    style = (
        Style(frozenset(MARKS[decimal]))
        if decimal
        else style_of(texts.to_numpy().ravel(), point_expected=sheet.delimiter in (",", None))
    )
    return pd.DataFrame({name: _column(sheet, at, style) for name, at in series.items()})


def _column(sheet: Sheet, position: int, style: Style) -> pd.Series:
    cells = sheet.cells[position]
    if pd.api.types.is_any_real_numeric_dtype(cells):
        sheet.refuse(np.isinf(cells.astype(float)), position, "is not a finite number. Mend it.")
        return cells.astype(float)
    known = {}
    for row, cell in cells.dropna().drop_duplicates().items():
        try:
            gap = str(cell).strip().lower() in GAPS
            known[cell] = None if gap else convert(cell, _NUMBER, style)
        except BadCell as bad:
            message = f"{sheet.place(row, position)}: {bad}"
            if bad.kind == "ambiguous":
                raise needs(message, "decimal", "point or comma") from None
            raise CaseError(message) from None
    return cells.map(known).astype(float)


def _units_in(text: str) -> set[str]:
    sizes = {size.lower(): size for size in _SIZES}
    return {sizes[size.lower()] + hour.lower() for size, hour in _UNIT.findall(text)}


def _stated(sheet: Sheet, column: int, name: str = "") -> set[str]:
    """A unit in the name of a series is none, as in the zone KW or in `Town/100 MW turbine`."""
    comments = sheet.said_of(column, r"\bunits?\b|\bin [kmgt]wh?\b|[(\[][kmgt]wh?[)\]]")
    title = fold(sheet.titles[column]).replace(fold(name), "")
    text = " ".join([title, *(re.sub(r"\d ?[A-Za-z]+", "", comment) for comment in comments)])
    return _units_in(re.sub(r"(?i)(/|per[ _]) ?[kmgt]wh?", "", text))  # that is a price's


def unit_of(
    sheet: Sheet, column: int, name: str, options: FileOptions, short_steps: bool
) -> tuple[str, str]:
    """The unit of a column of power or energy, and how it is known."""
    place, stated = sheet.place(column=column), _stated(sheet, column, name)
    if options.unit:
        if stated and options.unit not in stated:
            raise CaseError(
                f"{place}: the file says that it is in {listing(sorted(stated))}, and "
                f"{option('unit')} says {options.unit}. Leave the option out, or mend the file."
            )
        return options.unit, "as you said"
    if len(stated) > 1:
        units = " or ".join(sorted(stated))
        raise needs(f"{place}: the file gives it more than one unit.", "unit", units)
    if stated:
        return stated.pop(), "as the file says"
    others = sorted({unit for other in sheet.cells for unit in _stated(sheet, other)})
    if short_steps and others and all(unit.endswith("h") for unit in others):
        doubt = (
            f"{place}: it has no unit, and other columns are in {others[0]} for part of an hour."
        )
        raise needs(f"{doubt} Its own is in doubt.", "unit", others[0])
    beside = f", though other columns are in {listing(others)}" if {*others} - {"MW"} else ""
    return "MW", f"assumed{beside}"


def in_megawatts(values: pd.Series, unit: str, hours: pd.Series) -> pd.Series:
    """Energy is that of one reading, which lasts so many `hours`."""
    return values * _SIZES[unit.removesuffix("h")] / (hours if unit.endswith("h") else 1)


def price_unit(sheet: Sheet, column: int) -> tuple[float, str]:
    """What turns a column into money per MWh, and the unit that it was taken to be in."""
    text = " ".join([sheet.titles[column], *sheet.said_of(column, r"(/|per )[kmg]wh")])
    units = {unit for unit in _units_in(text) if unit.endswith("h")}
    if len(units) > 1:
        raise CaseError(f"{sheet.place(column=column)}: it has more than one unit. Keep one.")
    unit, cents = min(units, default="MWh"), bool(_CENTS.search(text))
    how = f"{'hundredths' if cents else 'money'} per {unit}"
    factor = (0.01 if cents else 1) / _SIZES[unit.removesuffix("h")]
    return factor, f"{how} ({'as the file says' if units else 'assumed'})"
