"""Read numbers as people write them, and refuse those that could mean two things."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_CURRENCY = "$€£¥₹₩₽₺₪₦₫"
_SPELLINGS = str.maketrans("−–－’％．，", "---'%.,", _CURRENCY)
_WHOLE = re.compile(r"-?\d+")
_POINTED = re.compile(r"-?\d+\.(\d\d?|\d{4,})")  # the common case, which cannot be thousands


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
    marks: set[str] = set()
    for text in {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()}:
        if len(found := readings(text)) == 1:
            marks.update(found)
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
