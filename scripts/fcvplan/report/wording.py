"""Numbers and names as a reader would say them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, TypeGuard

import pandas as pd

from fcvplan.model.build import COSTS, LIMITS
from fcvplan.model.protection import PROTECTION
from fcvplan.solver.settings import OPTIMAL

MISSING = "–"
CHARGED = "a charge for the power stations' CO₂"
NOT_CHARGED = "no charge for the power stations' CO₂"
_SCALES = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))

PARTS = {name: part.label for name, part in COSTS.items()} | {PROTECTION: "Allowance for risk"}
_LIMITS = {limit.name: limit.label for limit in LIMITS}


def number(value: float | None, digits: int = 0) -> str:
    if value is None or pd.isna(value):
        return MISSING
    return f"{round(value, digits) + 0:,.{digits}f}".replace("-", "−")


def brief(value: float | None) -> str:
    """Four figures or so, for a value of unknown size."""
    if value is None or pd.isna(value) or abs(value) >= 1000:
        return number(value)
    return f"{value + 0:.4g}".replace("-", "−")


def about(count: float, spread: float = 0.1) -> str:
    """A count with no more figures than its `spread`, a share of it, supports: one to three."""
    if not count >= 1:
        return number(count)
    size = math.floor(math.log10(count))
    step = 10 ** max(min(math.floor(math.log10(count * max(spread, 1e-9))), size), size - 2, 0)
    return number(round(count / step) * step)


def round_range(fewest: float, count: float, most: float) -> tuple[str, str, str]:
    """A count and the ends of its range, in as few figures as keep the count between the ends.

    The ends are rounded inward, so that what is said of the range holds for the printed one too.
    """
    count = round(count)
    fewest, most = min(round(fewest), count), max(round(most), count)
    figures = 2 if (most - fewest) / 2 >= _last_place(count, 2) else 3
    while True:
        low, high = _rounded(fewest, figures, math.ceil), _rounded(most, figures, math.floor)
        nearest = _rounded(count, figures, round)
        # A count at one end of its range is rounded as that end is, if that changes it little.
        inside = min(max(nearest, low), high)
        if low <= high and (inside == nearest or abs(inside - count) <= 0.01 * count):
            return number(low), number(inside), number(high)
        figures += 1


def _last_place(count: float, figures: int) -> int:
    """What the last of so many significant figures is worth: 100 for the second of 6,234."""
    return 10 ** max(len(f"{count:.0f}") - figures, 0)


def _rounded(count: float, figures: int, rounding: Callable[[float], int]) -> int:
    place = _last_place(count, figures)
    return rounding(count / place) * place


def amount(value: float | None) -> str:
    """Such as 19.71 billion."""
    for size, word in _SCALES:
        if value and abs(value) >= size:
            return f"{number(value / size, 2)}\u00a0{word}"
    return number(value)


def percent(share: float | None, digits: int = 2) -> str:
    if share is None or pd.isna(share):
        return MISSING
    if 0 < share < 0.5 * 10 ** -(digits + 2):
        return f"<\u00a0{10**-digits:.{digits}f}\u00a0%"
    return f"{number(100 * share, digits)}\u00a0%"


def share(value: float) -> str:
    """A share in round figures, which never passes a part off as the whole."""
    if 0.999 < value < 1:
        return "over 99.9\u00a0%"
    return percent(value, 2 if value < 0.01 else 1 if value < 0.1 or 0.99 < value < 1 else 0)


def counted(count: int, noun: str) -> str:
    return f"one {noun}" if count == 1 else f"{count:,} {noun}s"


def scale(largest: float, unit: str) -> tuple[float, str]:
    """A divisor that keeps an axis's numbers short, and the unit that goes with it."""
    for size, word in (*_SCALES, (1e3, "thousand")):
        if abs(largest) >= 2 * size:
            return size, f"{word} {unit}"
    return 1.0, unit


def joined(items: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def limit_name(row: Mapping[str, Any]) -> str:
    place = f" in {row['name']}" if row["name"] else ""
    return _LIMITS[row["limit"]].format(row["name"], technology=row["technology"], place=place)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_sentence(label: str) -> str:
    """A label in the middle of a sentence; FCV keeps its capitals."""
    label = label if label[:2].isupper() else label[:1].lower() + label[1:]
    kind, _, member = label.partition(", ")
    return f"{kind} ({member})" if member else kind


def stopped(status: str) -> str:
    """Such as "stopped at its node limit"."""
    if status.endswith("_limit"):
        return f"stopped at its {status.replace('_', ' ')}"
    return "failed" if status == "failed" else "stopped"


def gap(value: float | None) -> str:
    return number(value) if is_known(value) else "not known"


def gap_note(row: Mapping[str, Any]) -> str:
    """What stands under the gap of a plan that is not proven, in a table."""
    notes = row["status"].replace("_", " "), of_benefit(row["gap"], row.get("net_benefit"))
    return "" if row["status"] == OPTIMAL else "; ".join(filter(None, notes))


def of_benefit(gap: float | None, benefit: float | None) -> str:
    if is_known(gap) and is_known(benefit) and benefit >= 1:
        return f"{share(gap / benefit)} of its net benefit"
    return ""


def is_known(value: float | None) -> TypeGuard[float]:
    return value is not None and math.isfinite(value)


def roughly(value: float, figures: int = 2) -> str:
    """Such as 7.9 million."""
    rounded = float(f"{value:.{figures}g}")
    for size, word in _SCALES:
        if abs(rounded) >= size:
            return f"{brief(rounded / size)}\u00a0{word}"
    return number(rounded)


def money(value: float, currency: str) -> str:
    """Such as 10.2 million CAD. A net benefit is written in this one way throughout."""
    return f"{roughly(value, 3)}\u00a0{currency}"


def span(first: int, last: int) -> str:
    return f"in {last}" if first == last else f"from {first} to {last}"


def runs_of_years(years: Iterable[int]) -> str:
    """Such as "in 2009 and from 2011 to 2014"."""
    runs = groupby(enumerate(years), lambda pair: pair[1] - pair[0])
    ends = ([year for _, year in run] for _, run in runs)
    return joined([span(run[0], run[-1]) for run in ends])


def signed(value: float, digits: int = 0) -> str:
    """A change."""
    return ("+" if round(value, digits) > 0 else "") + number(value, digits)
