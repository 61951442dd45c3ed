"""Turn one cell into a value of its column's type, or say what is wrong with it."""

import math
import re
from numbers import Real

import pandas as pd

from fcvplan.inputs.sheets.names import fold, tidy
from fcvplan.inputs.sheets.numbers import Style, readings
from fcvplan.inputs.sheets.raw import Unreadable, is_blank
from fcvplan.inputs.sheets.spec import Column
from fcvplan.storage import FORMULA_STARTS

MAX_NAME_LENGTH = 200
TRUE = ("true", "yes", "y", "t", "on", "1", "vrai", "oui", "wahr", "ja", "verdadero", "sí")
FALSE = ("false", "no", "n", "f", "off", "0", "faux", "non", "falsch", "nein", "falso")


class BadCell(Exception):
    """`kind` groups like faults, so that a long run of them can be cut short."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


def convert(cell: object, column: Column, style: Style) -> object:
    """The cell's value. A blank is "" in a column of text, and None in any other."""
    if isinstance(cell, Unreadable):
        if column.kind == "text":  # a note is not worth refusing a case for
            return ""
        raise BadCell("unreadable", cell.reason)
    if isinstance(cell, str):
        cell = _unprotected(tidy(cell))
    if is_blank(cell):
        if not column.may_be_blank:
            zero = (
                ", with 0 for none"
                if column.is_numeric and column.low == 0 and not column.mend
                else ""
            )
            raise BadCell("blank", f"it is empty. Fill it in{zero}.")
        return "" if column.kind in ("text", "name") else None
    if column.is_numeric:
        return _in_range(_number(cell, column, style), column)
    if column.kind == "boolean":
        return _boolean(cell)
    return _name(cell) if column.kind == "name" else _text(cell)


def quoted(cell: object) -> str:
    text = str(cell)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def _unprotected(text: str) -> str:
    """Undo the two ways of keeping a spreadsheet from working a cell out: '=1+1 and ="01"."""
    if text.startswith("'") and text[1:].startswith(FORMULA_STARTS):
        return text[1:]
    wrapped = re.fullmatch(r'="([^"]*)"', text)
    return wrapped[1] if wrapped else text


def _text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _name(cell: object) -> str:
    name = _text(cell)
    if len(name) > MAX_NAME_LENGTH:
        raise BadCell("long", f"{quoted(name)} is over {MAX_NAME_LENGTH} characters. Shorten it.")
    if re.search(r"[\x00-\x1f]", name):
        raise BadCell("control", f"{name!r} holds a control character. Type it again.")
    return name


def _boolean(cell: object) -> bool:
    word = fold(_text(cell))
    if word not in TRUE + FALSE:
        raise BadCell("boolean", f"{quoted(cell)} is neither true nor false. Write one of those.")
    return word in TRUE


def _number(cell: object, column: Column, style: Style) -> float:
    if isinstance(cell, Real) and not pd.api.types.is_bool(cell):
        return float(cell) if not abs(cell) > 1e300 else math.inf  # type: ignore[operator]
    text = str(cell)
    found = readings(text)
    if not found:
        raise BadCell("number", f"{quoted(text)} is not a finite number. {_write_a_number(column)}")
    if text.rstrip(")").endswith(("%", "％")) and column.kind != "fraction":
        mend = column.mend or "Write the amount itself."
        raise BadCell("percent", f"{quoted(text)} is a percentage. {mend}")
    values = sorted(set(found.values()), key=abs)
    if len(values) == 1:
        return values[0]
    if mark := style.mark_for(text):
        return found[mark]
    small, large = values
    raise BadCell(
        "ambiguous",
        f"{quoted(text)} is ambiguous: it could be {large:.10g} or {small:.10g}. "
        "Write it with no thousands separator, or with a fourth decimal place.",
    )


def _write_a_number(column: Column) -> str:
    return "Write a plain number" + (", or leave the cell empty." if column.may_be_blank else ".")


def _in_range(value: float, column: Column) -> float | int:
    if not math.isfinite(value):
        raise BadCell("number", f"{value} is not a finite number. {_write_a_number(column)}")
    if not column.low <= value <= column.high:
        if column.mend:
            side = "low" if value < column.low else "high"
            raise BadCell("range", f"{value:.10g} is too {side}. {column.mend}")
        span = f"from {_bound(column.low)} to {_bound(column.high)}"
        if column.kind == "fraction" and column.low <= value / 100 <= column.high:
            raise BadCell(
                "percentage",
                f"{value:.10g} looks like a percentage, but this is a fraction, {span}. "
                f"Write {value / 100:.10g} or {value:.10g}%.",
            )
        raise BadCell("range", f"{value:.10g} is out of range. Give a value {span}.")
    if column.kind != "integer":
        return value + 0.0  # no negative zero
    if not value.is_integer():
        raise BadCell("whole", f"{value:.10g} is not a whole number. Round it.")
    return int(value)


def _bound(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:g}"
