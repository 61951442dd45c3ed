"""Rows by period that reach further than they were meant to, or leave something out."""

import re
from itertools import pairwise
from math import isnan

from fcvplan.inputs.case.calendar import HOURS, is_list, positions
from fcvplan.inputs.case.schema import LIMITS
from fcvplan.inputs.case.suspects.review import Review, cells

DARK = set(positions("21-7", HOURS))
SOLAR = re.compile(r"solar|photovolt|(?<![a-z])pv(?![a-z])")
RUNS_AT_NIGHT = re.compile(r"thermal|csp|concentr|stor|batter|wind|hydro")


def review_rows_by_period(case: Review) -> None:
    for name in LIMITS:
        _overridden(case, name)
    _solar_at_night(case)
    _cost_left_out(case)


def _overridden(case: Review, name: str) -> None:
    """A blank row that closes everything, or that repeats the last blank one, is meant."""
    table, rows = case.tables[name], case.used[name]
    if not any(rows.period):
        return
    key = table.spec.key[:-1]
    limits = {r: tuple(mw) for r, *mw in cells(rows, "row", *LIMITS[name])}
    blank = set(rows.index[rows.period == ""])
    repeats = _repeats(case, name)
    messages: dict[int, str] = {}
    for (before, _, *was), (row, year, *now) in pairwise(
        cells(case.held[name], "row", "year", *key)
    ):
        replaces_own = was == now and before not in blank and row in blank
        if replaces_own and any(limits[row]) and row not in repeats:
            messages.setdefault(
                row,
                f"a blank is every period, so from {year} this row replaces row {before}, which is "
                f"for '{now[-1]}'. Give '{now[-1]}' a row of its own for {year} too.",
            )
    case.warn_each(name, messages, "period")


def _repeats(case: Review, name: str) -> set[int]:
    """The blank rows that say what the blank one before them did, and so end an exception."""
    table = case.tables[name]
    member = table.spec.key[:-2]
    values = [column.name for column in table.spec.columns if column.name != "year"]
    last: dict[tuple[str, ...], str] = {}
    repeats = set()
    blank = table.frame[table.frame.period == ""].sort_values("year")
    for row, *said in cells(blank, "row", *member, *values):
        who, what = tuple(said[: len(member)]), repr(said)  # as text, so that blanks are equal
        if last.get(who) == what:
            repeats.add(row)
        last[who] = what
    return repeats


def _solar_at_night(case: Review) -> None:
    periods = case.tables["periods"].frame
    nights = {name for name, hours in cells(periods, "period", "hours") if _is_night(name, hours)}
    solar = {
        row
        for row, name, period, mw in cells(
            case.used["generation"], "row", "technology", "period", "capacity_mw"
        )
        if mw
        and not period
        and SOLAR.search(name.lower())
        and not RUNS_AT_NIGHT.search(name.lower())
    }
    messages = {
        row: f"a blank is every period, so '{name}' runs in '{period}' too. "
        "Give it a row for each period of daylight, and none that is blank."
        for row, name, period in cells(case.held["generation"], "row", "technology", "period")
        if row in solar and period in nights
    }
    case.warn_each("generation", messages, "period")


def _cost_left_out(case: Review) -> None:
    rows = case.used["generation"]
    units = list(cells(rows, "row", "zone", "technology", "period", "capacity_mw", "cost_per_mwh"))
    costed = {
        (zone, name) for _, zone, name, period, _, cost in units if not (period or isnan(cost))
    }
    messages = {
        row: f"it is blank, so in '{period}' '{name}' follows the internal price, and not the cost "
        "in its row for every period. Repeat that cost here."
        for row, zone, name, period, mw, cost in units
        if period and mw and isnan(cost) and (zone, name) in costed
    }
    case.warn_each("generation", messages, "cost_per_mwh")


def _is_night(name: str, hours: str) -> bool:
    if hours and is_list(hours, HOURS):
        return set(positions(hours, HOURS)) <= DARK
    return "night" in name.lower() and "day and night" not in name.lower()
