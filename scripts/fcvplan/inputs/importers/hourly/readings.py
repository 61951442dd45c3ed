"""Read an hourly file into years of readings, and note each hour that is left out."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.hourly.sheet import FileOptions, Sheet, option, read_sheet
from fcvplan.inputs.importers.hourly.stamps import HOUR, TIME_TITLES, read_stamps
from fcvplan.inputs.importers.hourly.target import Titles
from fcvplan.inputs.importers.hourly.timeline import Timeline, read_timeline
from fcvplan.inputs.importers.hourly.years import KEPT, LEFT_OUT, Year
from fcvplan.inputs.sheets.cells import BadCell, Style, convert, style_of
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.names import listing
from fcvplan.inputs.sheets.spec import Column

GAPS = ("", "-", "–", "--", "na", "n/a", "#n/a", "n/e", "nan", "null", "none")
MARKS = {"point": ".", "comma": ","}
STRAY_HOURS = 24  # a change of time zone can push so many into the next year
DEEPEST, HIGHEST = 2, 10  # plausible demand, in multiples of the usual peak
OWN_USE = 0.05  # of its peak, which an idle plant may draw

_NUMBER = Column("reading", blank=True)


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
