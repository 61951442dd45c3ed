"""The off-peak windows: which hours of which weekdays make up each period."""

import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd

from fcvplan.errors import ConfigError

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
HOURS = tuple(range(1, 25))  # the IESO numbers an hour by its end

DEFAULT_WINDOWS = {
    "weekday": {"days": list(DAYS[:5]), "hours": [24, *range(1, 8)]},
    "weekend": {"days": list(DAYS[5:]), "hours": [24, *range(1, 14)]},
}


def read_windows(settings: Mapping[str, Any] | None) -> pd.DataFrame:
    """Check plain data like `DEFAULT_WINDOWS`, which stands in for None, and give its periods."""
    settings = DEFAULT_WINDOWS if settings is None else settings
    if not settings:
        raise ConfigError("Give at least one off-peak window.")
    periods = []
    holders: dict[tuple[int, int], str] = {}
    for period, setting in settings.items():
        if not isinstance(setting, Mapping) or set(setting) != {"days", "hours"}:
            raise ConfigError(f"The window '{period}' needs 'days' and 'hours', and nothing else.")
        days = _positions(period, "days", setting["days"], DAYS)
        hours = _positions(period, "hours", setting["hours"], HOURS)
        for day, hour in sorted(product(days, hours)):
            if (other := holders.setdefault((day, hour), period)) != period:
                raise ConfigError(
                    f"The windows '{other}' and '{period}' both hold hour {HOURS[hour]} "
                    f"on {DAYS[day]}. Take it out of one."
                )
        lists = (",".join(map(str, setting[key])) for key in ("days", "hours"))
        periods.append((str(period), "", *lists))
    return pd.DataFrame(periods, columns=["period", "months", "days", "hours"])


def parse_windows(texts: Sequence[str]) -> dict[str, dict[str, list[Any]]]:
    """Turn texts like `weekday=mon-fri:24,1-7` into plain data. A range may wrap: `23-6`."""
    settings: dict[str, dict[str, list[Any]]] = {}
    for text in texts:
        match = re.fullmatch(r"([^=]+)=([^:]+):(.+)", text)
        if not match:
            raise ConfigError(f"Write the window '{text}' like weekday=mon-fri:24,1-7.")
        period = match[1].strip()
        if period in settings:
            raise ConfigError(f"The window '{period}' is given twice. Keep one.")
        settings[period] = {
            "days": _expand(period, "days", match[2], DAYS),
            "hours": _expand(period, "hours", match[3], HOURS),
        }
    return settings


def _expand(period: str, kind: str, text: str, cycle: Sequence[Any]) -> list[Any]:
    items: list[Any] = []
    for part in text.split(","):
        ends = _positions(period, kind, part.split("-", 1), cycle)
        length = (ends[-1] - ends[0]) % len(cycle) + 1
        items += [cycle[(ends[0] + step) % len(cycle)] for step in range(length)]
    return items


def _positions(period: str, kind: str, items: Any, cycle: Sequence[Any]) -> list[int]:
    names = [str(item) for item in cycle]
    mend = f"{kind} run from {names[0]} to {names[-1]}"
    if not isinstance(items, list | tuple) or not items:
        raise ConfigError(f"The window '{period}' needs a list of {kind}; {mend}.")
    words = [str(item).strip().lower() for item in items]
    for word in words:
        if word not in names:
            raise ConfigError(f"The window '{period}' has '{word}' among its {kind}; {mend}.")
    return [names.index(word) for word in words]
