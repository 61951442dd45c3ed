"""From files to years of hourly readings by the local clock, with each hour left out noted.

Each part of each sheet goes through the same steps: stamps, numbers, time line, unit and hours.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.declaration import YEARS
from fcvplan.inputs.case.series import with_turns
from fcvplan.inputs.importers.hourly.options import FileOptions, NeedsOptions, needs, option
from fcvplan.inputs.importers.hourly.sheet import MAX_ROWS, Sheet, and_more
from fcvplan.inputs.importers.hourly.stamps import HOUR, Stamps, read_stamps, texts_of
from fcvplan.inputs.importers.hourly.target import Target
from fcvplan.inputs.importers.hourly.timeline import ZERO, Timeline, read_timeline
from fcvplan.inputs.importers.hourly.titles import (
    Part,
    Titles,
    alone,
    check_options,
    header,
    labels_of,
)
from fcvplan.inputs.importers.hourly.values import numbers, power_unit, price_unit
from fcvplan.inputs.importers.hourly.years import KEPT, LEFT_OUT, Year
from fcvplan.inputs.sheets.faults import Faults, listing
from fcvplan.storage import PathLike

STRAY_HOURS = 24  # a change of time zone can push so many into the next year
DEEPEST, HIGHEST = 2, 10  # plausible demand, in multiples of the usual peak
OWN_USE = 0.05  # of its peak, which an idle plant may draw
MISSING = "missing", LEFT_OUT


@dataclass(frozen=True, eq=False)
class _Hours:
    """Those of one part, by the local clock."""

    origin: str
    readings: pd.DataFrame
    marks: pd.DataFrame  # the hours of each problem and action
    offsets: pd.Series | None  # from UTC by the hour, if the file says
    remarks: dict[str, str]
    read_as: dict[str, str]  # by series
    unread: list[str]
    units: set[str]  # as the file states them, where a scale overrides that


def read_years(
    files: Mapping[str, Sequence[PathLike]],
    target: Target,
    options: FileOptions,
    year: int | None = None,
) -> list[Year]:
    """`year` counts all of the hours as that one."""
    faults = {kind: Faults() for kind in files}
    sheets = {
        kind: target.titles(kind).read(list(dict.fromkeys(map(Path, own))), options, faults[kind])
        for kind, own in files.items()
    }
    years = years_of(sheets, target, options, year)
    for kind, first in {own.kind: own for own in reversed(years)}.items():
        for text in dict.fromkeys(text.partition(": ")[2] for text in faults[kind].warnings):
            first.remark(text.rstrip("."), KEPT)
    return years


def years_of(
    sheets: Mapping[str, list[Sheet]], target: Target, options: FileOptions, year: int | None
) -> list[Year]:
    if year is not None and year not in YEARS:
        raise needs(f"The year {year} is out of range.", "year", "NUMBER")
    titles = {kind: target.titles(kind) for kind in sheets}
    check_options([(titles[kind], sheet) for kind in sheets for sheet in sheets[kind]], options)
    read = {
        kind: [hours for sheet in own for hours in _sheet_hours(sheet, titles[kind], options)]
        for kind, own in sheets.items()
    }
    parts = [hours for own in read.values() for hours in own]
    _compare_clocks(parts)
    if options.scale and "prices" in read and len(read) > 1:
        way = alone(titles[min(read)], options)
        raise NeedsOptions("One scale cannot serve power and prices.", "Import each alone.", way)
    if len(units := {unit for part in parts for unit in part.units} - {""}) > 1:
        raise CaseError(f"One scale cannot serve {listing(sorted(units))}. Import each alone.")
    years: list[Year] = []
    for kind, parts in read.items():
        own = _years(kind, [o for s in sheets[kind] for o in s.origins], *_merged(parts), year)
        remarks = {problem: action for part in parts for problem, action in part.remarks.items()}
        if unread := list(dict.fromkeys(title for part in parts for title in part.unread)):
            remarks[f"columns that name no series of the case: {listing(unread)}"] = LEFT_OUT
        for problem, action in remarks.items():
            own[0].remark(problem, action)
        own[0].warnings += titles[kind].slips(unread, list(own[0].readings))
        for part in parts:
            for name, how in part.read_as.items():
                own[0].read_as.setdefault(name, []).append(how)
        several = [names for _, names in titles[kind].said(options).values() if names[1:]]
        for one in own:
            one.shapes = {name for names in several for name in names}
        years += own
    return years


def _sheet_hours(sheet: Sheet, titles: Titles, options: FileOptions) -> list[_Hours]:
    try:
        if sheet.cells.empty:
            raise CaseError(f"{sheet.origin}: it has a header and no hours. Add them.")
        labels = labels_of(sheet, options)
        parts = titles.parts(sheet, labels, options)
        read = [_part_hours(part, titles, options) for part in parts]
    except NeedsOptions as error:
        advice = f"{error.advice}\n{header(sheet)}"
        raise NeedsOptions(error.problem, advice, *error.ways) from None
    if labels is not None:
        read[0].unread.extend(sorted(set(labels) - {part.label for part in parts}))
    series = dict.fromkeys(tuple(hours.readings) for hours in read)
    return [reduce(_added, (h for h in read if tuple(h.readings) == names)) for names in series]


def _added(one: _Hours, other: _Hours) -> _Hours:
    """The sum of two labels' rows, in the hours that both have."""
    _compare_clocks([one, other])
    readings = with_turns(one.readings) + with_turns(other.readings)
    marks = pd.concat([with_turns(one.marks), with_turns(other.marks)]).groupby(level=[0, 1]).any()
    read_as = {
        name: f"{how}. Added to it, {other.read_as[name]}" for name, how in one.read_as.items()
    }
    return replace(one, readings=readings.droplevel(1), marks=marks.droplevel(1), read_as=read_as)


def _part_hours(part: Part, titles: Titles, options: FileOptions) -> _Hours:
    sheet, series = part.sheet, part.series
    names = {at: name for name, terms in series.items() for at in terms}
    free = [n for n in sheet.cells if n not in names and n != sheet.position(options.by)]
    if not series:
        raise titles.refusal(sheet, *_possible_series(sheet, free, options), options)
    if len(sheet.cells) > MAX_ROWS:
        limit = f"the limit is {MAX_ROWS:,}. Keep fewer years, or one reading for each hour"
        raise CaseError(f"{sheet.origin} has {len(sheet.cells):,} times, and {limit}.")
    remarks = _short_rows(sheet, max(names))
    stamps = read_stamps(sheet, free, options)
    unread, column = [n for n in free if n not in stamps.columns], stamps.columns[-1]
    if not part.label and (label := _label_column(sheet, stamps, unread)) is not None:
        raise titles.refusal(sheet, list(names), label, options)
    values = numbers(sheet, names, options.decimal)
    timeline = read_timeline(stamps, values.isna().all(axis=1), sheet, options)
    if values.drop(timeline.starts.index).notna().any(axis=None):
        remarks["readings in the hour that daylight saving skips"] = LEFT_OUT
    values = values.loc[timeline.starts.index]
    lengths, units = _lengths(values, timeline), {}
    for at, name in names.items():
        if titles.kind == "prices":
            units[at] = price_unit(sheet, at, options)
        else:
            units[at] = power_unit(sheet, at, name, options, lengths[at].min() < 1)
        values[at] *= units[at].size / (lengths[at] if units[at].is_energy else 1)
    hours, marks = _by_hour(values, lengths, timeline, sheet, column, options)
    readings = pd.DataFrame({n: hours[ats].sum(axis=1, skipna=False) for n, ats in series.items()})
    whose = f" for {part.label}" if part.label else ""
    told = {at: f"'{sheet.name(at)}'{whose} is in {unit.how}" for at, unit in units.items()}
    read_as = {
        name: f"{', and '.join(told[at] for at in terms)}. Its times {timeline.how}"
        for name, terms in series.items()
    }
    local = timeline.local(readings.index)
    offsets = pd.Series(local - readings.index, readings.index) if timeline.placed else None
    remarks[f"its times {timeline.how}"] = "read that way"
    if stamps.ending:
        remarks["its times mark the end of each reading"] = "read that way"
    if (length := lengths.min(axis=None)) < 1:
        remarks[f"readings every {length * 60:.0f} minutes"] = "averaged over each hour"
    others = [sheet.titles[n] or f"column {n + 1}" for n in unread]
    readings, marks = readings.set_axis(local), marks.set_axis(local)
    stated = {unit.stated for unit in units.values()}
    return _Hours(sheet.origin, readings, marks, offsets, remarks, read_as, others, stated)


def _possible_series(
    sheet: Sheet, free: list[int], options: FileOptions
) -> tuple[list[int], int | None]:
    """For a refusal: the columns that are not times, and the one that seems to name the rows."""
    label = None if sheet.position(options.value) is None else sheet.position(options.by)
    with suppress(CaseError):
        stamps = read_stamps(sheet, free, options)
        free = [position for position in free if position not in stamps.columns]
        label = _label_column(sheet, stamps, free) if label is None else label
    return free, label


def _short_rows(sheet: Sheet, last_read: int) -> dict[str, str]:
    if not sheet.delimiter:
        return {}
    short = sheet.cells.iloc[:, -1].isna()
    mend = "is missing, as the row ends before it. Write it out in full, with empty cells for gaps."
    sheet.refuse(sheet.cells[last_read].isna(), last_read, mend)
    remark = f"{short.sum():,} rows end before the last title, which is not read"
    return {remark: KEPT} if short.any() else {}


def _label_column(sheet: Sheet, stamps: Stamps, free: list[int]) -> int | None:
    """If times repeat, the first column of a few names that tells their rows apart."""
    if stamps.clock.duplicated().mean() > 0.3:
        for column in free:
            rows = pd.DataFrame({"time": stamps.clock, "label": texts_of(sheet, column)})
            if rows.duplicated().mean() < 0.01 and rows.label.nunique() < len(rows) / 4:
                return column
    return None


def _lengths(values: pd.DataFrame, timeline: Timeline) -> pd.DataFrame:
    """In hours. On a day when a series fills every second row, each reading lasts for two."""
    steps = timeline.steps / HOUR
    lengths = pd.DataFrame(dict.fromkeys(values, steps))
    local = timeline.local_starts
    minute, day = (local + timeline.steps * int(timeline.ending)).dt.minute, local.dt.normalize()
    for name in values.columns[values.isna().any() & (steps.min() < 1)]:
        filled = minute[values[name].notna()].groupby(day)
        apart = filled.agg(lambda minutes: np.gcd.reduce([60, *minutes])) / 60
        lengths[name] = np.fmax(steps, day.map(apart[apart * filled.size() >= 12]))
    return lengths


def _by_hour(
    values: pd.DataFrame,
    lengths: pd.DataFrame,
    timeline: Timeline,
    sheet: Sheet,
    column: int,
    options: FileOptions,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mean of every hour from the first to the last, and the hours that each problem marks."""
    local, repeats = timeline.local_starts, options.repeats
    into = local - local.dt.floor("h")
    # Hours in UTC all start at half past by India's clock, so each falls in two local hours.
    late = (into % timeline.steps).min()
    between = into % timeline.steps > late
    is_utc = timeline.placed and timeline.starts.dt.minute.min() == 0
    if late and not (options.stamps or timeline.ending or is_utc):
        doubt = "does not start an hour, so it is ambiguous which moment of its reading it marks."
        sheet.refuse(~between, column, doubt, "stamps", "start", "middle", "end")
    if between.mean() > 0.05 or (timeline.steps[between] == HOUR).any():
        sheet.refuse(between, column, "does not start an hour, or an even part of one. Mend it.")
    starts, hour_of_row = timeline.starts.mask(between), timeline.starts - into
    versions = values.groupby(starts)
    differs = versions.max() > versions.min()
    clash = starts.isin(differs.index[differs.any(axis=1)])
    if repeats is None and clash.any():
        first = sheet.place(clash.idxmax())
        problem = (
            f"repeats a time with other readings; the first such is in {first}. Delete one, or "
            "give --timezone NAME if daylight saving ends then, or else say what to do."
        )
        sheet.refuse(clash & starts.duplicated(), column, problem, "repeats", "mean", "leave-out")
    readings = versions.mean() if repeats == "mean" else versions.mean().mask(differs)
    hour = hour_of_row.groupby(starts).first()
    covered = (readings.notna() * lengths.groupby(starts).first()).groupby(hour).sum()
    hours = readings.groupby(hour).mean().where(np.isclose(covered, 1))
    action = "averaged" if repeats == "mean" else LEFT_OUT
    marked = {
        ("duplicate, with equal values", "counted once"): starts.duplicated() & ~clash & ~between,
        ("duplicate, with different values", action): clash,
        ("a reading between the regular times", "passed over"): between,
    }
    marks = pd.DataFrame(marked).groupby(hour_of_row).any().reindex(hours.index)
    rows = (timeline.steps / HOUR).groupby(starts).first().groupby(hour).sum()
    marks["part of the hour is missing", LEFT_OUT] = ~np.isclose(rows, 1) & hours.isna().all(axis=1)
    every = pd.date_range(hours.index[0], hours.index[-1], freq="h")
    every = every[every.year.isin(hours.index.year)].union(hours.index)
    marks = marks.reindex(every, fill_value=False)
    marks[MISSING] = ~every.isin(hours.index)
    if late:
        hours += (hours.shift(freq=HOUR).reindex(hours.index) - hours) * (late / HOUR)
    return hours.reindex(every), marks


def _compare_clocks(parts: list[_Hours]) -> None:
    placed = [(part.origin, part.offsets) for part in parts if part.offsets is not None]
    for (one, ours), (other, theirs) in combinations(placed, 2):
        if ((ours - theirs).abs() > ZERO).any():
            why = f"{one} and {other} give one hour different offsets from UTC."
            raise needs(f"{why} So the local clock is ambiguous.", "timezone", "NAME")
    twice = {hour for p in parts for hour in p.readings.index[p.readings.index.duplicated()]}
    for part in parts:
        if part.readings.index.is_unique and part.readings.index.isin(twice).any():
            problem = "another file follows daylight saving and this one does not"
            part.remarks[problem] = "read as written, so their summers may be an hour apart"


def _merged(parts: list[_Hours]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The readings and marks of all the parts, which must agree where they overlap."""
    readings = pd.concat(with_turns(part.readings) for part in parts).groupby(level=[0, 1])
    marks = pd.concat(with_turns(part.marks) for part in parts).groupby(level=[0, 1])
    for name, differs in (readings.max() - readings.min() > 1e-6).items():
        if differs.any():
            files = listing(dict.fromkeys(p.origin for p in parts if name in p.readings))
            when = f"{differs.idxmax()[0]:%Y-%m-%d %H:%M}"
            raise CaseError(f"{files}: they give {name} two readings for {when}. Keep one.")
    marked = marks.any()
    marked[MISSING] = marks.all()[MISSING]
    hours, marked = readings.first().droplevel(1), marked.droplevel(1)
    # Months that lie between two parts are missing too.
    every = pd.date_range(hours.index[0], hours.index[-1], freq="h")
    absent = every[every.year.isin(hours.index.year)].difference(hours.index).to_series()
    near = absent.diff().eq(HOUR) | absent.diff(-1).eq(-HOUR)  # one alone is daylight saving's
    gaps = pd.DataFrame(False, absent.index[near], marked.columns)
    gaps[MISSING] = True
    hours = pd.concat([hours, hours.iloc[:0].reindex(gaps.index)])
    return hours.sort_index(kind="stable"), pd.concat([marked, gaps]).sort_index(kind="stable")


def _years(
    kind: str, paths: list[str], hours: pd.DataFrame, marks: pd.DataFrame, as_year: int | None
) -> list[Year]:
    given = ~marks[MISSING]
    counts = given.groupby(given.index.year).sum()
    strays = counts[(counts <= STRAY_HOURS) & (counts.max() > STRAY_HOURS)]
    if as_year is None:
        spans = {
            year: (pd.Timestamp(year, 1, 1), pd.Timestamp(year, 12, 31, 23))
            for year in counts.index.difference(strays.index)
        }
    else:
        first, last = given[given].index[[0, -1]]
        # Up to a whole number of years, so that a season too many makes it a part year.
        count = max(1, math.ceil(((last - first).days - 1) / 365.25))
        spans = {as_year: (first, max(last, first + pd.DateOffset(years=count) - HOUR))}
    years = []
    for number, (first, last) in spans.items():
        inside = (hours.index >= first) & (hours.index <= last)
        readings, marked = _padded(hours[inside], first, last), marks[inside]
        marked = _padded(marked.astype(float), first, last)
        marked = marked.fillna({MISSING: 1}).eq(1)
        start, end = given[given & inside].index.year[[0, -1]]
        dates = f"{start}" if start == end else f"{start} to {end}"
        origin = f"{and_more([Path(path).name for path in paths])} for {dates}"
        year = Year(kind, and_more(paths), origin, int(number), readings, ~marked[MISSING])
        for (problem, action), run in marked.items():
            year.note(run, problem, action)
        _screen(year, ~marked.loc[:, (slice(None), LEFT_OUT)].any(axis=1))
        years.append(year)
    if as_year is None:
        for number, count in strays[strays > 0].items():
            years[0].remark(f"only {count} of its hours fall in {number}", LEFT_OUT)
        for year in years if len(years) > 1 else []:
            if not year.spans_the_year:
                year.mend = f"Give whole years, or count all as one with {option('year', 'YEAR')}."
    return years


def _padded(hours: pd.DataFrame, first: pd.Timestamp, last: pd.Timestamp) -> pd.DataFrame:
    every = pd.date_range(first, last, freq="h")
    before, after = every[every < hours.index[0]], every[every > hours.index[-1]]
    empty = hours.iloc[:0]
    return pd.concat([empty.reindex(before), hours, empty.reindex(after)])


def _screen(year: Year, whole: pd.Series) -> None:
    for name in year.readings:
        values = year.readings[name].copy()
        year.leave_out(whole & values.isna(), f"missing: {name} is blank", name)
        if year.kind == "demand":
            peak = values.abs().quantile(0.99)
            deep = (values < -DEEPEST * peak) & (peak > 0)
            year.leave_out(deep, f"implausible: {name} is far below zero", name)
            year.note(~deep & (values < 0), f"{name} is below zero, which may be real", KEPT)
            high = f"{name} is over {HIGHEST} times its usual peak"
            year.note(values > HIGHEST * peak, high, KEPT)
        elif year.kind == "generation":
            deep = values < -OWN_USE * values.max()
            year.leave_out(deep, f"implausible: {name} is far below zero", name)
            year.note(~deep & (values < 0), f"{name} is just below zero", "counted as zero")
            year.readings[name] = year.readings[name].clip(lower=0)
