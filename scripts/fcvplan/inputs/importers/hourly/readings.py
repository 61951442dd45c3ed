"""Read an hourly file into years of readings by the local clock, and note each hour left out."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.hourly.sheet import FileOptions, Sheet, option, read_sheet
from fcvplan.inputs.importers.hourly.stamps import (
    HOUR,
    TIME_TITLES,
    Stamps,
    meanings,
    place_named,
    read_stamps,
)
from fcvplan.inputs.importers.hourly.target import Titles
from fcvplan.inputs.importers.hourly.years import KEPT, LEFT_OUT, Year
from fcvplan.inputs.sheets.cells import BadCell, Style, convert, style_of
from fcvplan.inputs.sheets.faults import Faults, listing
from fcvplan.inputs.sheets.spec import Column

# One place for each common rule of daylight saving.
RULES = (
    *("America/New_York", "Europe/London", "Europe/Berlin", "Europe/Helsinki"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Santiago"),
)
GAPS = ("", "-", "–", "--", "na", "n/a", "#n/a", "n/e", "nan", "null", "none")
MARKS = {"point": ".", "comma": ","}
STRAY_HOURS = 24  # a change of time zone can push so many into the next year
DEEPEST, HIGHEST = 2, 10  # plausible demand, in multiples of the usual peak
OWN_USE = 0.05  # of its peak, which an idle plant may draw

_NUMBER = Column("reading", blank=True)


@dataclass(frozen=True, eq=False)
class Timeline:
    starts: pd.Series  # of each row's reading, on a time line that never skips or repeats
    steps: pd.Series  # how long each lasts
    timezone: str | None
    offsets: pd.Series  # of the local clock from that line, by the moment from which each holds
    placed: bool  # whether the file itself says how its times stand to UTC
    notes: list[str]

    def local(self, moments: pd.DatetimeIndex) -> pd.DatetimeIndex:
        if self.timezone:
            return moments.tz_localize("UTC").tz_convert(self.timezone).tz_localize(None)
        return moments + self.offsets.reindex(moments, method="ffill").bfill().to_numpy()


def read_timeline(stamps: Stamps, sheet: Sheet, timezone: str | None) -> Timeline:
    column, offsets, notes = stamps.columns[-1], stamps.offset, []
    written = stamps.clock if offsets is None else stamps.clock - offsets
    steps = _steps(written, stamps.ending, sheet, column)
    starts = written - steps if stamps.ending else written
    if stamps.zone is not None:
        offsets, how = _offsets_of(stamps.zone, starts, timezone, sheet, column)
        notes.append(f"its times in {listing(stamps.zone.unique())} are taken {how}")
        starts = starts if offsets is None else starts - offsets
    placed = offsets is not None
    if offsets is None:
        offsets = starts - starts
        if timezone is None and (timezone := _rule_followed(starts)):
            notes.append(
                f"its times skip and repeat an hour on the dates of {timezone}'s daylight saving"
            )
        if timezone:
            starts = _in_utc(starts, timezone, sheet, column)
    elif timezone is None:
        _check_offsets(offsets, sheet, column)
        notes.append(
            "periods follow its times as they are written, and their offsets only order them"
        )
    offsets = pd.Series(offsets.to_numpy(), pd.DatetimeIndex(starts)).groupby(level=0).first()
    return Timeline(starts, steps, timezone, offsets, placed, notes)


def _offsets_of(
    zones: pd.Series, starts: pd.Series, timezone: str | None, sheet: Sheet, column: int
) -> tuple[pd.Series | None, str]:
    """The offsets from UTC that each row's letters or name stand for, and how they were found."""
    names = list(zones.unique())
    if place := place_named(names):
        return starts - _in_utc(starts, place, sheet, column), f"by the clock of {place}"
    found = meanings(names, set(starts.dt.year), timezone)
    if len(found) != 1:
        # One place's letters need no offset, as long as its clock is the case's.
        one_place = len(names) <= 2 if found else len({name[:2] for name in names}) == 1
        if timezone is None and one_place and zones.str.fullmatch("[A-Z]{2,4}T").all():
            return None, "as local times, since those letters have no one offset from UTC"
        raise CaseError(
            f"{sheet.place(column=column)}: it is not clear which offset from UTC is meant by "
            f"{listing(names)}. Write the offset, like -05:00, or a place, like America/Toronto. "
            "If the times are the case's own local times, delete the letters."
        )
    offsets = pd.to_timedelta(zones.map(dict(zip(names, found.pop(), strict=True))))
    hours = listing(f"UTC{offset / HOUR:+g}" for offset in offsets.drop_duplicates())
    in_winter = not zones.str.fullmatch(".+DT|[CEW]EST|BST").any()
    if len(names) == 1 and in_winter and (rule := _rule_followed(starts)):
        # The clock changes, and winter's letters are kept all year.
        summer = starts - _in_utc(starts, rule, sheet, column)
        return offsets + summer - summer.min(), f"as {hours}, with the daylight saving of {rule}"
    return offsets, f"as {hours}"


def _steps(times: pd.Series, ending: bool, sheet: Sheet, column: int) -> pd.Series:
    """Each day's usual step, since a market may go from hours to quarter hours in one file."""
    distinct = times.drop_duplicates().sort_values()
    gaps = distinct.diff(1 if ending else -1).abs()
    if gaps.min() > HOUR:
        raise CaseError(
            f"{sheet.place(column=column)}: its times are at least {gaps.min() / HOUR:g} hours "
            "apart. Give a reading for every hour."
        )
    back = pd.Timedelta(seconds=int(ending))  # the midnight that ends a day belongs to it
    usual = gaps.groupby((distinct - back).dt.normalize()).quantile(0.25, interpolation="lower")
    steps = (times - back).dt.normalize().map(usual.fillna(gaps.min()).fillna(HOUR))
    steps = steps.clip(upper=HOUR)
    sheet.refuse(
        HOUR % steps > pd.Timedelta(0),
        column,
        "is among times whose step does not divide an hour. Give hours, or even parts of them.",
    )
    return steps


def _check_offsets(offsets: pd.Series, sheet: Sheet, column: int) -> None:
    if (offsets == pd.Timedelta(0)).all():
        why = "its times are in UTC"
    elif offsets.max() - offsets.min() > HOUR:
        why = "its offsets differ by more than daylight saving"
    else:
        return
    raise CaseError(
        f"{sheet.place(column=column)}: {why}, so the local hour is ambiguous, and periods fall by "
        f"the local clock. Add {option('timezone', 'NAME')}, such as Europe/Berlin or UTC."
    )


def _in_utc(times: pd.Series, timezone: str, sheet: Sheet, column: int) -> pd.Series:
    """Of a time that stands twice, the earlier in the file's own direction is summer's."""
    backwards = times.iloc[0] > times.iloc[-1]
    summer = np.asarray(~times.duplicated(keep="last" if backwards else "first"))
    placed = times.dt.tz_localize(timezone, ambiguous=summer, nonexistent="NaT")
    sheet.refuse(
        placed.isna(),
        column,
        f"falls in the hour that the clocks of {timezone} skip. If the file keeps one "
        "time all year, write its offset on each time, or give no time zone.",
    )
    return placed.dt.tz_convert(None)


def _rule_followed(times: pd.Series) -> str | None:
    """A rule whose skipped hours the file lacks, and whose repeated hours it has twice."""
    hours = pd.date_range(times.min().floor("h"), times.max(), freq="h")
    hours = hours[hours.year.isin(times.dt.year.unique())]
    copies = times.value_counts().reindex(hours, fill_value=0).to_numpy()
    if not (copies == 2).any():
        return None
    for rule in RULES:
        twice = hours.tz_localize(rule, ambiguous="NaT", nonexistent="shift_forward").isna()
        never = hours.tz_localize(rule, ambiguous=True, nonexistent="NaT").isna()
        if twice.any() and (copies[twice] == 2).all() and not copies[never].any():
            return rule
    return None


@dataclass(frozen=True, eq=False)
class Hourly:
    years: list[Year]
    offsets: pd.Series | None  # from UTC by the hour, if the file says


def read_hourly(path: Path, titles: Titles, options: FileOptions, as_year: int | None) -> Hourly:
    """`as_year` counts all of the file's hours as that one year."""
    faults = Faults()
    likely = [*TIME_TITLES, *titles.known, *titles.likely]
    sheet = read_sheet(path, titles.kind, likely, lambda title: bool(titles.series(title)), faults)
    names = titles.columns(sheet)
    if sheet.cells.empty:
        raise CaseError(f"{sheet.origin}: it has a header and no hours. Add them.")
    free = [position for position in sheet.cells if position not in names]
    stamps = read_stamps(sheet, free, options)
    unread = [position for position in free if position not in stamps.columns]
    titles.check_unread(sheet, unread, list(names.values()))
    timeline = read_timeline(stamps, sheet, options.timezone)
    values = _numbers(sheet, names, options.decimal)
    hours, marks = _by_hour(values, timeline, sheet, stamps.columns[-1], options.repeats)
    local = timeline.local(hours.index)
    offsets = pd.Series(local - hours.index, hours.index) if timeline.placed else None
    years = _years(titles.kind, path, hours.set_axis(local), marks.set_axis(local), as_year)

    remarks = {warning.partition(": ")[2].rstrip("."): KEPT for warning in faults.warnings}
    if unread:
        shown = listing(sheet.titles[n] or f"column {n + 1}" for n in unread)
        remarks[f"columns that name no series of the case: {shown}"] = LEFT_OUT
    remarks |= dict.fromkeys(timeline.notes, "read so")
    if stamps.ending:
        remarks["its times mark the end of each reading"] = "read so"
    if (step := timeline.steps.min()) < HOUR:
        remarks[f"readings every {step.seconds // 60} minutes"] = "averaged over each hour"
    for problem, action in remarks.items():
        years[0].remark(problem, action)
    return Hourly(years, offsets)


def _numbers(sheet: Sheet, names: dict[int, str], decimal: str | None) -> pd.DataFrame:
    style = Style(frozenset(MARKS[decimal])) if decimal else _style(sheet, list(names))
    columns = {}
    for position, name in names.items():
        cells = sheet.cells[position]
        if pd.api.types.is_any_real_numeric_dtype(cells):
            columns[name] = cells.astype(float)
            sheet.refuse(np.isinf(columns[name]), position, "is not a finite number. Mend it.")
            continue
        known = {}
        for row, cell in cells.dropna().drop_duplicates().items():
            try:
                gap = str(cell).strip().lower() in GAPS
                known[cell] = None if gap else convert(cell, _NUMBER, style)
            except BadCell as bad:
                mend = f" Or add {option('decimal', 'point or comma')}."
                raise CaseError(
                    f"{sheet.place(row, position)}: {bad}{mend if bad.kind == 'ambiguous' else ''}"
                ) from None
        columns[name] = cells.map(known).astype(float)
    return pd.DataFrame(columns)


def _style(sheet: Sheet, columns: list[int]) -> Style:
    texts = sheet.cells[columns].select_dtypes(exclude="number").to_numpy().ravel()
    return style_of(texts, point_expected=sheet.delimiter in (",", None))


def _by_hour(
    values: pd.DataFrame, timeline: Timeline, sheet: Sheet, column: int, repeats: str | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mean of every hour from the first to the last, and the hours that each problem marks."""
    local = pd.Series(timeline.local(pd.DatetimeIndex(timeline.starts)), values.index)
    into = local - local.dt.floor("h")
    sheet.refuse(
        into % timeline.steps > pd.Timedelta(0),
        column,
        "does not start an hour, or an even part of one. Mend it.",
    )
    versions = values.groupby(timeline.starts)
    differs = versions.max() > versions.min()
    clash = timeline.starts.map(differs.any(axis=1))
    if repeats is None and clash.any():
        first = clash.idxmax()
        sheet.refuse(
            clash & timeline.starts.duplicated(),
            column,
            f"repeats a time with other readings; the first such is in row {first}. Delete one, "
            f"add {option('repeats', 'mean or leave-out')}, "
            "or add --timezone NAME if daylight saving ends then.",
        )
    readings = versions.mean() if repeats == "mean" else versions.mean().mask(differs)
    hour = (timeline.starts - into).groupby(timeline.starts).first()
    share = (timeline.steps / HOUR).groupby(timeline.starts).first()
    covered = readings.notna().mul(share, axis=0).groupby(hour).sum()
    hours = readings.groupby(hour).mean().where(np.isclose(covered, 1))
    action = "averaged" if repeats == "mean" else LEFT_OUT
    marked = {
        ("duplicate, with equal values", "counted once"): timeline.starts.duplicated() & ~clash,
        ("duplicate, with different values", action): clash,
    }
    marks = pd.DataFrame(marked).groupby(timeline.starts - into).any()
    marks["part of the hour is missing", LEFT_OUT] = ~np.isclose(share.groupby(hour).sum(), 1)
    marks["missing", LEFT_OUT] = False
    every = pd.date_range(hours.index[0], hours.index[-1], freq="h")
    every = every[every.year.isin(hours.index.year)].union(hours.index)
    marks = marks.reindex(every, fill_value=False)
    marks["missing", LEFT_OUT] = ~every.isin(hours.index)
    return hours.reindex(every), marks


def _years(
    kind: str, path: Path, hours: pd.DataFrame, marks: pd.DataFrame, as_year: int | None
) -> list[Year]:
    given = ~marks["missing", LEFT_OUT]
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
        marked = marked.fillna({("missing", LEFT_OUT): 1}).eq(1)
        dates = f"{first.year}" if first.year == last.year else f"{first.year} to {last.year}"
        origin = f"{path.name} for {dates}"
        year = Year(kind, str(path), origin, int(number), readings, ~marked["missing", LEFT_OUT])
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
