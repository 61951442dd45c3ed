"""Find the columns that tell a row's time, and read that time and its zone as they are written."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.calendar import DAYS, MONTHS
from fcvplan.inputs.importers.hourly.options import FileOptions, needs
from fcvplan.inputs.importers.hourly.sheet import Sheet
from fcvplan.inputs.sheets.faults import identifier, tidy

_AMERICAN = {"E": "New_York", "C": "Chicago", "M": "Denver", "P": "Los_Angeles"}
# Letters that the time zone database lacks, and a place that keeps their time.
_PLACES = {
    **{f"{key}{end}": f"America/{city}" for key, city in _AMERICAN.items() for end in ("T", "PT")},
    **{f"{key}ST/{key}DT": f"America/{city}" for key, city in _AMERICAN.items()},
    **dict.fromkeys(("CET/CEST", "MEZ", "MESZ"), "Europe/Berlin"),
    **{"EET/EEST": "Europe/Helsinki", "WET/WEST": "Europe/Lisbon", "GMT/BST": "Europe/London"},
}
TIME_TITLES = ("time", "timestamp", "datetime", "date", "hour", "snapshot", "year", "month", "day")
HOUR = pd.Timedelta(hours=1)
DAY = 24 * HOUR
# One place for each common rule of daylight saving.
RULES = (
    *("America/New_York", "Europe/London", "Europe/Berlin", "Europe/Helsinki"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Santiago"),
)

_DATED = re.compile(r"date|time|stamp|snapshot|datum|^day$|start|begin|utc")
_HOURLY = re.compile(
    r"hour|time(?!zone)|(hr|period)$|^(he|hb|sp|heures?|stunde|uhrzeit|anfang|hora|start)$"
)
_ENDING = re.compile(r"(?<![a-z])(end|ending|ende|bis|he|hourending|endtime|timeend)(?![a-z])")
_STARTING = re.compile(r"start|begin|^hb$")
_DENIAL = r"(?i)\b(local|not)\b.*\b(utc|gmt)\b(?! ?[+-]\d)"
_ZONE = ["utc", "sign", "hours", "minutes", "zone"]  # the parts of a stamp that tell its zone
_STAMP = re.compile(
    r"^(?P<date>.*?)(?:(?:^|[\sT,_]+)(?P<hour>\d{1,2})[:h](?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:\.\d+)?))?\s*(?:(?P<half>[AP])\.?M\.?(?![A-Z]))?"
    r"\s*(?:\(?(?P<utc>Z|UTC|GMT)(?![A-Z/]))?"
    r"\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
    r"\s*[(\[]?(?P<zone>[A-Z]+(?:/[\w+-]+|(?: [A-Z]+))*)?[)\]]?)?$",
    re.IGNORECASE,
)

ORDERS = {"day-first": "dmy", "month-first": "mdy"}
NO_DATE = "is not a date. Write it like 2021-01-31, or delete the row."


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


def _zone_in(text: str, years: Collection[int], *, is_title: bool) -> str:
    """As in `Time (EST)`, `time_utc` or `GMT+1`. Small letters are words, save at a title's end."""
    if utc := re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z]|/bst) ?([+-]\d[\d:]*)?", text.lower()):
        return f"UTC{utc[1] or ''}"
    forms = r"[A-Za-z]+(?:/[\w-]+)+|[A-Z]{1,4}[TZ](?![A-Za-z])"
    if is_title:
        forms += r"|[A-Za-z]{1,3}t(?=\W*$)"
    words = map(str.upper, re.findall(rf"(?<![A-Za-z])(?:{forms})", text))
    return next((word for word in words if place_named([word]) or meanings([word], years)), "")


@dataclass(frozen=True, eq=False)
class Stamps:
    clock: pd.Series  # by row number
    offset: pd.Series | None  # from UTC, if the file gives it
    zone: pd.Series | None  # its letters or name, if the file gives those in place of an offset
    ending: bool  # whether each marks the end of its reading
    columns: list[int]


def read_stamps(sheet: Sheet, free: list[int], options: FileOptions) -> Stamps:
    """`free` are the columns that hold no series."""
    columns, texts, title = _date_column(sheet, free, options)
    parts = _parts(texts)
    dates = _read_dates(parts.date, sheet, columns[0], options.dates)
    time = _time_of_day(parts, sheet, columns[0])
    numbers, zones = None, parts[_ZONE]
    if (time == pd.Timedelta(0)).all():
        hourly = [n for n in free if n not in columns and _HOURLY.search(_word(sheet, n))]
        if not hourly:
            raise CaseError(
                f"{sheet.place(column=columns[0])}: it holds dates with no time of day. "
                "Write times like 2021-01-31 23:00, or add a column named hour."
            )
        columns, title = [*columns, hourly[0]], f"{title} {sheet.titles[hourly[0]]}"
        texts = _in_plain_form(texts_of(sheet, hourly[0]))
        if texts.str.contains(":").any():
            parts = _parts(_without_ends(texts))
            sheet.refuse(parts.date.ne("") | parts.hour.isna(), hourly[0], "is no time like 23:00.")
            time = _time_of_day(parts, sheet, hourly[0])
            zones = parts[_ZONE].fillna({"zone": zones.zone})
        else:
            numbers, step = _numbered(texts, dates, sheet, hourly[0])
            timezone = options.file_timezone or options.timezone
            time = _by_the_clock(numbers, step, dates, sheet, hourly[0], timezone)
    beside = [n for n in free if _word(sheet, n) in ("timezone", "tz")]
    if zones.isna().all(axis=None):
        years = set(dates.dt.year)
        named = (
            texts_of(sheet, beside[0]) if beside else _zone_said(sheet, columns[0], title, years)
        )
        zones = _parts("0:00 " + pd.Series(named, time.index))
        for column in beside[:1]:
            sheet.refuse(zones.hour.isna(), column, "is no time zone. Write it like -05:00.")
    offset, zone = _zones(zones, sheet, columns[-1])
    ending = _is_ending(dates, time, numbers is not None, sheet, columns[-1], options.stamps)
    minutes = [n for n in free if _word(sheet, n) in ("minute", "min") and numbers is not None]
    if minutes:
        minute = pd.to_numeric(texts_of(sheet, minutes[0]), errors="coerce")
        sheet.refuse(~minute.isin(range(0, 60)), minutes[0], "is not from 0 to 59. Mend it.")
        if ending:
            raise CaseError(
                f"{sheet.place(column=minutes[0])}: minutes beside an hour's end are ambiguous. "
                "Write one column of times like 2021-01-31 23:15."
            )
        time += pd.to_timedelta(minute, unit="min")
    read = beside[:1] + columns + minutes[:1]
    return Stamps((dates + time).dt.round("min"), offset, zone, ending, read)


def _word(sheet: Sheet, column: int) -> str:
    return identifier(sheet.titles[column])


def _zone_said(sheet: Sheet, column: int, title: str, years: Collection[int]) -> str:
    """The zone that a column's title gives, or else the file's comments."""
    comments = sheet.said_of(column, r"time ?zone|\b(times|time ?stamps|hours|tz)\b|time in\b")
    # In a sentence, UTC beside "local" or "not" is no claim.
    comments = [text for text in comments if not re.search(_DENIAL, text)]
    zones = {_zone_in(text.replace('"', " "), years, is_title=False) for text in comments} - {""}
    if own := _zone_in(title, years, is_title=True):
        return own
    if len(zones) > 1:
        place = sheet.place(column=column)
        raise CaseError(f"{place}: the comments give it {' and '.join(sorted(zones))}. Keep one.")
    return min(zones, default="")


def _date_column(
    sheet: Sheet, free: list[int], options: FileOptions
) -> tuple[list[int], pd.Series, str]:
    words = {_word(sheet, n): n for n in free}
    if words.keys() >= {"year", "month", "day"}:
        year, month, day = (texts_of(sheet, words[word]) for word in ("year", "month", "day"))
        return [words["day"], words["month"], words["year"]], year + "-" + month + "-" + day, ""
    if not free:
        raise CaseError(f"{sheet.origin}: it has no column of times. Add one, named time.")
    dated = [n for n in free if _holds_dates(sheet.cells[n].head(20))]
    named = [n for n in free if _DATED.search(_word(sheet, n))]
    # Of two times, the local clock and the hour's start need no option. With one, UTC is surer.
    converted = options.file_timezone == "UTC" or (options.timezone and not options.file_timezone)

    def rank(n: int) -> tuple[int, bool]:
        in_utc = _zone_said(sheet, n, sheet.titles[n], ()) == "UTC"
        surer = converted and sheet.cells[n].nunique() > len(sheet.cells) / 2
        return (-1 if surer else 1) * in_utc, bool(_ENDING.search(sheet.titles[n].lower()))

    column = min(dated or named or free, key=rank)
    return [column], _in_plain_form(texts_of(sheet, column)), sheet.titles[column]


def _in_plain_form(texts: pd.Series) -> pd.Series:
    """Make 1:00 a.m. of 1 a.m., and drop the mark that some give to autumn's repeated hour."""
    texts = texts.str.replace(r"(?i)(^|[ T])(\d\d?) ?([ap]\.?m\b)", r"\1\2:00 \3", regex=True)
    return texts.str.replace(r"(?<=\d)( ?DST|\*)$", "", regex=True)


def _holds_dates(cells: pd.Series) -> bool:
    pattern = r"\w+[-/. ]+\w+[-/., ]+\d\d|^(?:19|20)\d\d[01]\d[0-3]\d"
    return bool(cells.map(_text).str.contains(pattern).any())


def texts_of(sheet: Sheet, column: int) -> pd.Series:
    cells = sheet.cells[column].astype(object).fillna("")
    return cells.map({cell: _text(cell) for cell in cells.unique()}).astype(object)


def _text(cell: object) -> str:
    if isinstance(cell, timedelta):  # a spreadsheet's 24:00
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else tidy(str(cell))


def _without_ends(texts: pd.Series) -> pd.Series:
    """Make 00:00 of 00:00-01:00. An offset looks the same, but takes few values."""
    ends = texts.str.extract(r"(\s*[-–]\s*\d\d?:\d\d)$")[0]
    return texts.str.replace(r"\s*[-–].*", "", regex=True) if ends.nunique() > 3 else texts


def _parts(texts: pd.Series) -> pd.DataFrame:
    # A span counts by its start, whose zone may stand only after its end.
    span = r"(?i)(:\d\d(?: ?[AP]M)?) [-–] .*?\d:\d\d(?::\d\d)?(?: ?[AP]M\b)?"
    starts = texts.str.replace(span, r"\1", regex=True)
    starts = starts.str.replace(r"(:\d\d\S*(?: \S+)?) [-–] .*", r"\1", regex=True)
    starts = starts.str.replace(r"^(\d{8})T? ?(\d\d)(\d\d)(?:00)?", r"\1 \2:\3", regex=True)
    return starts.str.extract(_STAMP)


def _time_of_day(parts: pd.DataFrame, sheet: Sheet, column: int) -> pd.Series:
    """A date alone is midnight, as spreadsheets write it."""
    hour, minute, second = (parts[n].astype(float).fillna(0) for n in ("hour", "minute", "second"))
    halved = parts.half.notna()
    wrong = (minute > 59) | (second >= 60) | (halved & (hour > 12))
    hour = hour.mask(halved, hour % 12 + 12 * parts.half.isin(["p", "P"]))
    seconds = hour * 3600 + minute * 60 + second
    sheet.refuse(wrong | (seconds > 24 * 3600), column, "is not a time of day. Mend it.")
    return pd.to_timedelta(seconds, unit="s")


def _zones(
    parts: pd.DataFrame, sheet: Sheet, column: int
) -> tuple[pd.Series | None, pd.Series | None]:
    """Each row's offset from UTC, or else the letters or name of its zone."""
    given = parts.utc.notna() | parts.sign.notna()
    if parts.zone[~given].notna().any() and parts.sign.isna().all():
        names = parts.zone.fillna(parts.utc)
        sheet.refuse(names.isna(), column, "has no time zone, while other rows have. Add it.")
        return None, names.str.upper()
    if not given.any():
        return None, None
    sheet.refuse(~given, column, "has no offset from UTC, while other rows have. Add it.")
    minutes = parts.hours.astype(float).fillna(0) * 60 + parts.minutes.astype(float).fillna(0)
    sheet.refuse(minutes > 14 * 60, column, "has an offset of over 14 hours. Mend it.")
    return pd.to_timedelta(minutes.mask(parts.sign == "-", -minutes), unit="min"), None


def _numbered(
    texts: pd.Series, dates: pd.Series, sheet: Sheet, column: int
) -> tuple[pd.Series, pd.Timedelta]:
    """The number of each row's hour or settlement period, and how long one lasts."""
    numbers = texts.str.extract(r"(?i)^(?:he? ?)?([0-9]{1,3})(?:\.0+)?x?$")[0].astype(float)
    usual = (numbers.groupby(dates).max() + (numbers.min() == 0)).median()
    per_hour = next((n for n in (2, 4, 12) if abs(usual - 24 * n) <= n), 1)
    what = "an hour from 0 to 23 or" if per_hour == 1 else "a period"
    problem = f"is not {what} from 1 to {24 * per_hour}. Mend it."
    sheet.refuse(~(numbers <= 25 * per_hour), column, problem)
    return numbers, HOUR / per_hour


def _by_the_clock(
    numbers: pd.Series,
    step: pd.Timedelta,
    dates: pd.Series,
    sheet: Sheet,
    column: int,
    timezone: str | None,
) -> pd.Series:
    """Some markets count a day's hours or periods, to fewer or more when the clocks change."""
    time = numbers * step
    last, longer = time.groupby(dates).transform("max"), time > DAY

    def midnight(zone: str, days: pd.Series) -> pd.Series:
        return days.dt.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")

    def length(zone: str) -> pd.Series:
        return midnight(zone, dates + DAY) - midnight(zone, dates)

    if timezone is None and step < HOUR:  # periods are always counted, so any such day tells
        timezone = next((z for z in RULES if ((length(z) == last) & (last != DAY)).any()), None)
    if timezone is None:
        problem = "is an hour that most days lack. If daylight saving ends that day, say where."
        sheet.refuse(longer, column, problem, "timezone", "NAME")
        return time
    sheet.refuse(longer & (length(timezone) < time), column, f"is not in that day in {timezone}.")
    counted = ((last == length(timezone)) | (step < HOUR)) & (numbers.min() > 0)
    by_clock = (midnight(timezone, dates) + time - step).dt.tz_localize(None) + step - dates
    return time.mask(counted, by_clock)


def _is_ending(
    dates: pd.Series, time: pd.Series, numbered: bool, sheet: Sheet, column: int, stated: str | None
) -> bool:
    title = sheet.titles[column].lower()
    first, last = time == pd.Timedelta(0), time == 24 * HOUR
    if first.any():
        sheet.refuse(last, column, "is hour 24, while other rows have hour 0. Keep to one way.")
    starting = stated == "start" if stated else bool(_STARTING.search(title))
    if starting:
        sheet.refuse(last, column, "cannot be the start of an hour. Number them from 0 to 23.")
        return False
    if stated or last.any() or _ENDING.search(title):
        return True
    if numbered and not first.any():
        raise needs(
            f"{sheet.place(column=column)}: with no hour 0 or 24, it is ambiguous whether hours "
            "are numbered by their start or their end.",
            "stamps",
            "start or end",
        )
    begins, ends = (dates + time).min(), (dates + time).max()
    if ends == ends.normalize() and pd.Timedelta(0) < begins - begins.normalize() <= HOUR:
        raise needs(
            f"{sheet.place(column=column)}: the times run from {begins:%H:%M} to midnight, so it "
            "is ambiguous whether each marks the start of its hour or the end.",
            "stamps",
            "start or end",
        )
    return False


def _read_dates(texts: pd.Series, sheet: Sheet, column: int, stated: str | None) -> pd.Series:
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
            "is ambiguous: no date shows whether the day or the month comes first.",
            "dates",
            "day-first or month-first",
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
