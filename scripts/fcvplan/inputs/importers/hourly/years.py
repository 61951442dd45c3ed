"""A year of hourly readings, what was found wrong in it, and its means over periods."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.series import LEAST_COVERAGE, period_of
from fcvplan.inputs.importers.hourly.options import NeedsOptions
from fcvplan.inputs.sheets.faults import listing

KEPT, LEFT_OUT = "kept", "left out"

Hours = dict[str, np.ndarray]  # for each period, which of a year's hours it holds

MEAN_COLUMNS = ("kind", "name", "period", "year", "mean", "source")


class Finding(NamedTuple):
    """Hours are numbered from 1 to 24, by their end."""

    report: str
    problem: str
    action: str
    year: int | None = None
    first_date: str | None = None
    first_hour: int | None = None
    last_date: str | None = None
    last_hour: int | None = None
    hours: int | None = None


@dataclass(eq=False)
class Year:
    """Readings for every hour of a year, by the local clock. NaN marks those that are not used."""

    kind: str  # the table that its means are for
    report: str  # what messages call the file
    origin: str  # what a row's source calls it
    year: int
    readings: pd.DataFrame
    given: pd.Series  # whether each hour has a row
    findings: list[Finding] = field(default_factory=list)
    mend: str = ""  # for missing hours, where asking for them would be poor advice
    read_as: dict[str, list[str]] = field(default_factory=dict)  # each series' unit and clock
    warnings: list[str] = field(default_factory=list)
    shapes: set[str] = field(default_factory=set)  # the series that keep the case's own levels

    @property
    def spans_the_year(self) -> bool:
        return bool(self.given.iloc[:24].any() and self.given.iloc[-24:].any())

    def note(self, hours: pd.Series | np.ndarray, problem: str, action: str) -> None:
        """Record one finding for each unbroken run of the marked hours."""
        edges = np.flatnonzero(np.diff(np.asarray(hours, bool), prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2).tolist():
            first, last = self.readings.index[[start, stop - 1]]
            span = f"{first:%Y-%m-%d}", first.hour + 1, f"{last:%Y-%m-%d}", last.hour + 1
            found = Finding(self.report, problem, action, self.year, *span, stop - start)
            self.findings.append(found)

    def remark(self, problem: str, action: str) -> None:
        """Record a finding about no hour in particular."""
        self.findings.append(Finding(self.report, problem, action, self.year))

    def leave_out(self, hours: pd.Series, problem: str, column: str | None = None) -> None:
        self.note(hours, problem, LEFT_OUT if column is None else _left_out_of(column))
        self.readings.loc[np.asarray(hours), column or slice(None)] = float("nan")


def _left_out_of(name: str) -> str:
    return f"{LEFT_OUT} of {name} only"


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    counts = dict.fromkeys(("year", "first_hour", "last_hour", "hours"), "Int64")
    table = pd.DataFrame(list(findings), columns=Finding._fields).astype(counts)
    return table[["report", *Finding._fields[3:], "problem", "action"]]


def summary(findings: pd.DataFrame) -> list[str]:
    """A line for each kind of finding."""
    lines = []
    for (problem, action), rows in findings.groupby(["problem", "action"]):
        hours = rows["hours"].sum()
        where = f"{hours:,} h" if hours else listing(rows["report"].unique())
        lines.append(f"{problem} ({where}): {action}")
    return lines


@dataclass(frozen=True, eq=False)
class PartYear:
    year: Year
    names: list[str]  # the series that it concerns
    why: str
    mend: str


def part_years(year: Year, periods: Hours) -> list[PartYear]:
    names = [name for name in year.readings if name not in year.shapes]
    absent = _too_few(year.given, periods)
    if names and (absent or not year.spans_the_year):
        why = f"only {absent} are there" if absent else "it lacks 1 January or 31 December"
        return [PartYear(year, names, why, year.mend or "Give the whole year.")]
    short: dict[str, list[str]] = {}
    for name in names:
        if usable := _too_few(year.readings[name].notna(), periods):
            short.setdefault(usable, []).append(name)
    return [
        PartYear(
            year,
            some,
            f"only {usable} of {listing(some)} are usable",
            year.mend or f"The file has its rows; the chief cause is '{_cause(year, some[0])}'.",
        )
        for usable, some in short.items()
    ]


def _refusal(parts: list[PartYear]) -> CaseError:
    lines = "".join(f"\n  - {p.year.report} for {p.year.year}: {p.why}. {p.mend}" for p in parts)
    return NeedsOptions(
        f"The mean of a part year would favour some seasons:{lines}\n",
        "You can also leave such a year out, or accept its means with --allow-part-years "
        "(in a config, allow_part_years under ieso or hourly).",
        {"allow_part_years": True},
    )


def _too_few(present: pd.Series, periods: Hours) -> str | None:
    for period, covered in periods.items():
        hours = present[covered]
        if hours.mean() < LEAST_COVERAGE:
            return f"{hours.sum():,} of {len(hours):,} {period} hours"
    return None


def _cause(year: Year, name: str) -> str:
    """The problem that took the most hours from this series' mean."""
    findings = findings_table(year.findings)
    own = findings[findings.action.isin([LEFT_OUT, _left_out_of(name)])]
    return str(own.groupby("problem").hours.sum().idxmax())


def period_means(
    years: Sequence[Year], periods: pd.DataFrame, allow_part_years: bool
) -> pd.DataFrame:
    """Each series' mean in each period of each year. A part year is refused, or marked."""
    hours = {year: hours_of(year, periods) for year in years}
    parts = [part for year in years for part in part_years(year, hours[year])]
    if parts and not allow_part_years:
        raise _refusal(parts)
    rows: list[tuple[object, ...]] = []
    for year in years:
        marked = {name for part in parts if part.year is year for name in part.names}
        rows += _means(year, hours[year], marked)
    for part in parts:
        part.year.remark(f"part year: {part.why}", "marked")
    return pd.DataFrame(rows, columns=MEAN_COLUMNS).astype({"year": int, "mean": float})


def hours_of(year: Year, periods: pd.DataFrame) -> Hours:
    found = period_of(year.readings.index, periods)
    return {period: found == place for place, period in enumerate(periods.period)}


def _means(year: Year, periods: Hours, marked: set[str]) -> Iterator[tuple[object, ...]]:
    for period, covered in periods.items():
        for name, values in year.readings[covered].items():
            if not values.count():
                raise CaseError(
                    f"{year.report} for {year.year}: {name} has no usable {period} hour. "
                    + (year.mend or "Give more of that year, or leave it out.")
                )
            mark = " from a PART YEAR" if name in marked else ""
            source = f"derived{mark}: mean of {values.count()} of {len(values)} hours in "
            source += year.origin
            if year.kind == "demand" and (low := (values <= 0).sum()):
                others = f", and the rest average {values[values > 0].mean():.1f}"
                source += f"; {low} at or below zero{others if low < values.count() else ''}"
            yield year.kind, name, period, year.year, values.mean(), source
