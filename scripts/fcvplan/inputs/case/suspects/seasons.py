"""Periods whose months, days and hours disagree with their counts."""

import numpy as np

from fcvplan.inputs.case.calendar import DAYS, HOURS, MONTHS, days_in, is_list, positions
from fcvplan.inputs.case.suspects.review import Review, cells

HOLIDAYS = 0.05  # the share of a year's days that may count as another day of the week
ROUNDING = 1.04  # as when February is given 29 days


def review_seasons(case: Review) -> None:
    periods = case.tables["periods"].frame
    if case.parameters.storage_cost_per_kg_year and not any(periods.months):
        message = "no period has months, so no tank is needed and this adds nothing. Give them."
        case.warn_of_parameter("storage_cost_per_kg_year", message)
    _hours(case)
    if _days_fit(case):
        _crowded_months(case)


def _hours(case: Review) -> None:
    periods = case.tables["periods"].frame
    odd = {
        row: f"'{text}' is {listed} h a day, but hours_per_day is {count:g}. Mend one of them. "
        "Hours are numbered by their end, so 23:00 to 07:00 is 24,1-7."
        for row, text, count in cells(periods, "row", "hours", "hours_per_day")
        if text
        and is_list(text, HOURS)
        and abs((listed := len(positions(text, HOURS))) - count) >= 1
    }
    case.warn_each("periods", odd, "hours")


def _days_fit(case: Review) -> bool:
    periods = case.tables["periods"].frame
    too_long, odd = {}, {}
    for row, months, days, count in cells(periods, "row", "months", "days", "days_per_year"):
        room = days_in(months)
        if count > ROUNDING * room:
            too_long[row] = (
                f"'{months}' has {room} days, but days_per_year is {count:g}. Count only the days "
                "in those months, or list all the period's months, as in apr-sep."
            )
        elif days and is_list(days, DAYS):
            listed = room * len(positions(days, DAYS)) / len(DAYS)
            if abs(listed - count) > HOLIDAYS * room + 1:
                odd[row] = (
                    f"'{days}' is about {listed:.0f} days in the period's months, but "
                    f"days_per_year is {count:g}. Mend one of them, or months."
                )
    case.warn_each("periods", too_long, "months")
    case.warn_each("periods", odd, "days")
    return not too_long


def _crowded_months(case: Review) -> None:
    periods = case.tables["periods"].frame
    daily, rows = np.zeros(len(MONTHS)), {}
    for row, text, hours, days in cells(periods, "row", "months", "hours_per_day", "days_per_year"):
        months = positions(text, MONTHS)
        daily[months] += hours * days / days_in(text)
        if text:
            rows[row] = months
    month = int(daily.argmax())
    if daily[month] > ROUNDING * len(HOURS):
        message = (
            f"the periods in {MONTHS[month].title()} add up to {daily[month]:.3g} hours a day. "
            "Count each hour in one period only, and check each period's months."
        )
        case.warn("periods", [row for row in rows if month in rows[row]], "months", message)
