"""Turn one cell into a value of its column's type, or say what is wrong with it.

Numbers are read as people write them, and one that could mean two things is refused.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real

import pandas as pd

from fcvplan.inputs.sheets.faults import fold, identifier, tidy
from fcvplan.inputs.sheets.spec import Column
from fcvplan.storage import FORMULA_STARTS

_CURRENCY = "$€£¥₹₩₽₺₪₦₫"
_SPELLINGS = str.maketrans("−–－’％．，", "---'%.,", _CURRENCY)
_WHOLE = re.compile(r"-?\d+")
_POINTED = re.compile(r"-?\d+\.(\d\d?|\d{4,})")  # the common case, which cannot be thousands

MAX_NAME_LENGTH = 200
TRUE = ("true", "yes", "y", "t", "on", "1", "vrai", "oui", "wahr", "ja", "verdadero", "sí")
FALSE = ("false", "no", "n", "f", "off", "0", "faux", "non", "falsch", "nein", "falso")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    group, point = f"[{thousands} ']", re.escape(decimal)
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+"
    if thousands == ",":
        whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # as in India: 12,34,567
    return re.compile(rf"[+-]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@dataclass(frozen=True)
class Style:
    """What a file shows about the way it writes numbers."""

    marks: frozenset[str] = frozenset()  # the decimal marks of its unmistakable numbers
    point_expected: bool = False  # as in a comma-separated file, or on a command line

    def mark_for(self, text: str) -> str | None:
        """The decimal mark by which to read `1,200` or `1.200`, if the file settles it."""
        if self.point_expected and "." in text:
            return None if "," in self.marks else "."
        return next(iter(self.marks)) if len(self.marks) == 1 else None


def style_of(cells: Iterable[object], point_expected: bool) -> Style:
    texts = {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()}
    marks = (mark for found in map(readings, texts) if len(found) == 1 for mark in found)
    return Style(frozenset(marks), point_expected)


def readings(text: str) -> dict[str, float]:
    """The number that `text` is under each decimal mark that it fits. `8%` is 0.08."""
    if _WHOLE.fullmatch(text):
        return dict.fromkeys(_PATTERNS, float(text))
    if _POINTED.fullmatch(text):
        return {".": float(text)}
    text = " ".join(text.translate(_SPELLINGS).split())
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    percent = text.endswith("%")
    text = re.sub(r"^([+-]) ", r"\1", text.removesuffix("%").strip())
    found = {}
    for mark, pattern in _PATTERNS.items():
        if pattern.fullmatch(text):
            digits = re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, ".")
            found[mark] = _hundredth(digits) if percent else float(digits)
    return found


def _hundredth(digits: str) -> float:
    # Moving the exponent makes 0.7% the very same float as 0.007, which dividing does not.
    return float(digits) / 100 if "e" in digits.lower() else float(f"{digits}e-2")


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, such as a spreadsheet error, and what to do about it."""

    reason: str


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
            is_amount = column.is_numeric and column.low == 0 and not column.mend
            zero = ", with 0 for none" if is_amount else ""
            raise BadCell("blank", f"it is empty. Fill it in{zero}.")
        return "" if column.kind in ("text", "name") else None
    for word in column.words:
        if identifier(word) == identifier(str(cell)):
            return word
    if column.words and not (column.is_numeric and re.search(r"\d", str(cell))):
        number = "a number, or " if column.is_numeric else ""
        words = " or ".join(map(quoted, column.words))
        raise BadCell("word", f"{quoted(cell)} is not known. Write {number}{words}.")
    if column.is_numeric:
        return _in_range(_number(cell, column, style), column)
    if column.kind == "boolean":
        return _boolean(cell)
    return _name(cell) if column.kind == "name" else _text(cell)


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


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
        raise BadCell("number", f"{quoted(text)} is not a number. {_write_a_number(column)}")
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
