"""When a period falls: lists such as `apr-sep`, `mon-fri` and `24,1-7`."""

import re
from collections.abc import Sequence

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
HOURS = tuple(str(hour) for hour in range(1, 25))  # by their end
CYCLES = {"months": MONTHS, "days": DAYS, "hours": HOURS}
MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
HOURS_PER_YEAR = 8_760
HOURS_PER_LEAP_YEAR = 8_784

_PHRASES = {"weekday": "mon-fri", "weekend": "sat-sun"}  # or their plurals
_ALL = ("", "all", "all year", "year-round", "all week", "every day", "daily", "all day")


def positions(text: str, cycle: Sequence[str]) -> list[int]:
    """The places in the cycle, from 0. A range may wrap, and a blank is all. Raises ValueError."""
    text = re.sub(r"\s*(?:[-‐‑–—−]|\b(?:to|through|thru)\b)\s*", "-", text.strip().lower())
    if text in _ALL:
        return list(range(len(cycle)))
    parts = [part for part in re.split(r"[,;&\s]+", text) if part not in ("", "and")]
    # Names beside numbers are refused: 9-Apr is what a spreadsheet makes of 4-9.
    if not parts or (re.search(r"\d", text) and re.search(r"[a-z]", "".join(parts))):
        raise ValueError(text)
    found: set[int] = set()
    for part in parts:
        span = _PHRASES.get(part.removesuffix("s"), part)
        ends = [_position(word, cycle) for word in span.split("-", 1)]
        length = (ends[-1] - ends[0]) % len(cycle) + 1
        found |= {(ends[0] + step) % len(cycle) for step in range(length)}
    return sorted(found)


def days_in(months: str) -> int:
    return sum(MONTH_DAYS[month] for month in positions(months, MONTHS))


def is_list(text: str, cycle: Sequence[str]) -> bool:
    try:
        positions(text, cycle)
    except ValueError:
        return False
    return True


def looks_like_a_date(text: str) -> bool:
    """As spreadsheets save them: 9-Apr, Apr-09, 4/9/2030, 2030-04-09, or a count of days."""
    forms = r"\d+[-. ]+[^\W\d]{3,}.*|[^\W\d]{3,}[-. ]+\d+|\d+[-/.]\d+[-/.]\d+.*|\d+/\d+|\d{5}"
    return bool(re.fullmatch(forms, text))


def _position(word: str, cycle: Sequence[str]) -> int:
    # Days have no numbers, because countries differ on which is the first.
    if word.isdecimal() and cycle != DAYS and 1 <= int(word) <= len(cycle):
        return int(word) - 1
    word = word.rstrip(".")
    for place, name in enumerate(cycle):
        if len(word) >= 3 and name.startswith(word):
            return place
    raise ValueError(word)
