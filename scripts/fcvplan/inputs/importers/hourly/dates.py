"""Read a column of dates, in an order of day and month that the column itself must settle."""

import re

import pandas as pd

from fcvplan.inputs.case.calendar import DAYS, MONTHS
from fcvplan.inputs.importers.hourly.options import option
from fcvplan.inputs.importers.hourly.sheet import Sheet

ORDERS = {"day-first": "dmy", "month-first": "mdy"}
NO_DATE = "is not a date. Write it like 2021-01-31, or delete the row."


def read_dates(texts: pd.Series, sheet: Sheet, column: int, stated: str | None) -> pd.Series:
    fields = {text: _fields(text) for text in texts.unique()}
    sheet.refuse(texts.map(lambda text: len(fields[text]) != 3), column, NO_DATE)
    # Of fields that all have two digits, as in 21-01-31, the year is the one that changes less.
    short = [parts for parts in fields.values() if max(map(len, filter(str.isdigit, parts))) < 3]
    year_first = not stated and len({p[0] for p in short}) < len({p[2] for p in short})
    day_first, month_first = (
        pd.to_datetime(texts.map({t: _date(p, order, year_first) for t, p in fields.items()}))
        for order in ([ORDERS[stated]] * 2 if stated else ORDERS.values())
    )
    best = max(day_first, month_first, key=lambda dates: dates.count())
    sheet.refuse(best.isna(), column, f"is not a {stated} date. Mend it." if stated else NO_DATE)
    if day_first.count() == month_first.count():
        sheet.refuse(
            day_first != month_first,
            column,
            "is ambiguous: no date shows whether the day or the month comes first. "
            f"Add {option('dates', 'day-first or month-first')}.",
        )
    return best


def _fields(text: str) -> list[str]:
    """The day, month and year as they are written, or none if it holds anything else."""
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return list(compact.groups())
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    words = [word for word in words if not _place(word, DAYS) and word not in ("年", "月", "日")]
    numbers = sum(word.isdecimal() for word in words)
    months = sum(bool(_place(word, MONTHS)) for word in words)
    return words if numbers >= 2 and numbers + months == len(words) else []


def _place(word: str, names: tuple[str, ...]) -> int:
    """From 1, or 0 if the word is none of the names."""
    return next((n for n, name in enumerate(names, 1) if word[2:] and name.startswith(word)), 0)


def _date(fields: list[str], order: str, year_first: bool) -> pd.Timestamp | None:
    if not fields[0].isdecimal():
        order = "mdy"
    elif len(fields[0]) == 4 or (year_first and len(fields[2]) < 4):
        order = "ymd"
    elif not fields[1].isdecimal():
        order = "dmy"
    part = dict(zip(order, fields, strict=True))
    try:
        year = int(part["y"])
        if len(part["y"]) == 2:
            year += 2000 if year < 69 else 1900
        date = pd.Timestamp(year, _place(part["m"], MONTHS) or int(part["m"]), int(part["d"]))
    except (ValueError, OverflowError):
        return None
    return date if 1900 <= year <= 2200 else None
