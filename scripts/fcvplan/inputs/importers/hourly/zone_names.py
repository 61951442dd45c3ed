"""What the letters or the name of a time zone, written beside a time, stand for."""

import re
from collections.abc import Collection
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

_AMERICAN = {"E": "New_York", "C": "Chicago", "M": "Denver", "P": "Los_Angeles"}
# Letters that the time zone database lacks, and a place that keeps their time.
_PLACES = {
    **{f"{key}{end}": f"America/{city}" for key, city in _AMERICAN.items() for end in ("T", "PT")},
    **dict.fromkeys(("CET/CEST", "MEZ", "MESZ"), "Europe/Berlin"),
    **{"EET/EEST": "Europe/Helsinki", "WET/WEST": "Europe/Lisbon", "GMT/BST": "Europe/London"},
}


def place_named(names: Collection[str]) -> str | None:
    """The one place, such as Europe/Berlin, whose clock these names mean in every season."""
    known = {zone.upper(): zone for zone in available_timezones() if "/" in zone} | _PLACES
    places = {known.get(name) for name in names}
    return places.pop() if len(places) == 1 else None


def meanings(
    letters: Collection[str], years: Collection[int], timezone: str | None = None
) -> set[tuple[timedelta, ...]]:
    """The letters' offsets from UTC, wherever all are used. `timezone` has the first say."""
    days = [datetime(year, month, 15) for year in years for month in (1, 7)]
    found = {}
    for name in {*available_timezones(), timezone or "UTC"}:
        zone = ZoneInfo(name)
        offsets = {zone.tzname(day): zone.utcoffset(day) or timedelta() for day in days}
        if offsets.keys() >= set(letters):
            found[name] = tuple(offsets[word] for word in letters)
    return {found[timezone]} if timezone in found else set(found.values())


def zone_in_title(title: str, years: Collection[int]) -> str:
    """As in `Time (EST)`, `time_utc` or `GMT+1`. Small letters may be words, except at the end."""
    if utc := re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z]|/bst) ?([+-]\d[\d:]*)?", title.lower()):
        return f"UTC{utc[1] or ''}"
    forms = r"[A-Za-z]+(?:/[\w-]+)+|[A-Z]{1,4}[TZ](?![A-Za-z])|[A-Za-z]{1,3}t(?=\W*$)"
    words = map(str.upper, re.findall(rf"(?<![A-Za-z])(?:{forms})", title))
    return next((word for word in words if place_named([word]) or meanings([word], years)), "")
