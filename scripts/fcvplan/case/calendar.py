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


def positions(text: str, cycle: Sequence[str]) -> list[int]:
    """The places in the cycle, from 0. A range may wrap, and a blank is all. Raises ValueError."""
    found: set[int] = set()
    for part in filter(str.strip, re.split(r"[,;]", text)):
        ends = [_position(word, cycle) for word in re.split(r"[-–—]| to ", part, maxsplit=1)]
        length = (ends[-1] - ends[0]) % len(cycle) + 1
        found |= {(ends[0] + step) % len(cycle) for step in range(length)}
    return sorted(found or range(len(cycle)))


def _position(word: str, cycle: Sequence[str]) -> int:
    word = word.strip().lower().rstrip(".").lstrip("0")
    for place, name in enumerate(cycle):
        if word == name or (len(word) >= 3 and name.startswith(word)):
            return place
    raise ValueError(word)
