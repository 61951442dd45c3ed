"""Compare names as people do, and find the one that a slip was meant to be."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))


def tidy(text: str) -> str:
    """Text with single plain spaces, no invisible marks, and accents in one form."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


@lru_cache(maxsize=65_536)
def fold(name: str) -> str:
    """What two spellings of one zone, period or other name have in common."""
    return tidy(name).casefold()


@lru_cache(maxsize=65_536)
def identifier(text: str) -> str:
    """What spellings of a column, table or parameter have in common: `Demand (MW)`, `demand_mw`."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", text).casefold())


def nearest(name: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    spellings = {fold(choice): choice for choice in choices}
    matches = difflib.get_close_matches(fold(name), spellings, n=1, cutoff=cutoff)
    return spellings[matches[0]] if matches else None


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists the first few."""
    known = list(choices)
    if match := nearest(name, known):
        return f"Did you mean '{match}'?"
    return f"Use one of: {listing(known)}."


def listing(items: Iterable[object], most: int = 12) -> str:
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest
