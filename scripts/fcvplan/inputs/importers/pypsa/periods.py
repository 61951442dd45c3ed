"""A case's periods, the clock hours that snapshots cover, and the means over both."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from fcvplan.errors import CaseError
from fcvplan.inputs.case.calendar import (
    DAYS,
    HOURS,
    HOURS_PER_LEAP_YEAR,
    HOURS_PER_YEAR,
    days_in,
    positions,
)
from fcvplan.inputs.case.schema import PERIODS
from fcvplan.inputs.case.series import NO_PERIOD, TIME, period_of
from fcvplan.inputs.case.suspects.placeholders import marked
from fcvplan.inputs.importers.pypsa.network import Network, Notes
from fcvplan.inputs.importers.pypsa.tables import distinct
from fcvplan.inputs.sheets.faults import listing
from fcvplan.inputs.sheets.source import Source, read_finished

OFF_PEAK, ALL_HOURS, SNAPSHOTS = "off-peak", "all-hours", "snapshots"
MOST_UNASKED = 48  # snapshots that become periods by default, where they cannot be averaged
_WHOLE_YEAR_H = 0.97 * HOURS_PER_YEAR  # fewer hours than these draw a note
_LEAST_WEIGHT = 1e-4  # the shortest period that a case allows

_SEASONS = {"oct-mar ": "oct-mar", "apr-sep ": "apr-sep"}
_ALL_YEAR = {"": ""}
_WEEK = {"weekday": ("mon-fri", "24,1-7"), "weekend": ("sat-sun", "24,1-13")}
_NIGHT = {"night": ("", "24,1-7")}
_DAY = {
    "night": ("", "1-6"),
    "morning": ("", "7-12"),
    "afternoon": ("", "13-18"),
    "evening": ("", "19-24"),
}
# The first whose every period holds a snapshot is taken.
_CHOICES: dict[str, list[tuple[dict[str, str], dict[str, tuple[str, str]]]]] = {
    OFF_PEAK: [(_SEASONS, _WEEK), (_ALL_YEAR, _WEEK), (_ALL_YEAR, _NIGHT)],
    ALL_HOURS: [(_SEASONS, _DAY), (_ALL_YEAR, _DAY)],
}

_HOUR = pd.Timedelta(hours=1)
_SLACK_H = 1e-3  # weights such as a third of an hour are rounded


@dataclass(frozen=True)
class Periods:
    """`shares` has a row of weights for each period, and `hourly_shares` one for each hour."""

    table: pd.DataFrame
    shares: sparse.csr_array
    times: pd.DatetimeIndex | None = None
    hourly_shares: sparse.csr_array | None = None

    def means(self, series: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(_means(self.shares, series), self.table.period, series.columns)

    def hourly(self, series: pd.DataFrame) -> pd.DataFrame | None:
        if self.hourly_shares is None or series.columns.empty:
            return None
        table = pd.DataFrame(_means(self.hourly_shares, series), self.times, list(series.columns))
        return table.rename_axis(TIME)


def choose_periods(network: Network, choice: str | None, notes: Notes) -> Periods:
    weights = network.weights
    if not (np.isfinite(weights) & (weights >= 0)).all() or not weights.any():
        raise CaseError("its snapshots' objective weightings are not hours. Give each 0 or more.")
    if choice not in (None, SNAPSHOTS, *_CHOICES) and not Path(str(choice)).is_file():
        raise CaseError(
            f"'{choice}' is no choice of periods. Give {OFF_PEAK}, {ALL_HOURS}, {SNAPSHOTS}, "
            "or a periods.csv file."
        )
    if choice == SNAPSHOTS:
        return _each_snapshot(network, notes)
    problem = "its snapshots are not times"
    if isinstance(weights.index, pd.DatetimeIndex):
        times, shares = _clock_hours(weights)
        counted = shares.sum(axis=1) > 0
        times, shares = times[counted], shares[counted]
        varying = any(parts.varying for parts in network.parts.values())
        for table in _candidates(choice or OFF_PEAK):
            period = period_of(times, table)
            empty = table.period[~np.isin(np.arange(len(table)), period)]
            inside = _share_inside(weights, table) if varying else np.ones(len(table))
            if len(empty):
                problem = f"no snapshot falls in the period {listing(empty)}"
            elif not inside.all():
                problem = (
                    f"its snapshots are too long to tell the period "
                    f"{listing(table.period[inside == 0])} from the hours around it, "
                    "so sun could shine by night"
                )
            else:
                if inside.min() < 1:
                    note = (
                        f"up to {1 - inside.min():.0%} of a period's hours are in snapshots that "
                        "reach beyond it, which can put sun in the night"
                    )
                    notes.add("snapshots", ["all"], note)
                _note_coverage(weights, times, notes)
                return Periods(table, _gather(period, len(table)) @ shares, times, shares)
    if choice is None and len(weights) <= MOST_UNASKED:
        notes.add("snapshots", ["all"], f"each is a period, as {problem}")
        return _each_snapshot(network, notes)
    raise CaseError(f"{problem}. Choose other periods, such as --periods {SNAPSHOTS}.")


def _candidates(choice: str) -> list[pd.DataFrame]:
    if choice not in _CHOICES:
        rows = read_finished(Source(Path(choice), Path(choice).name), PERIODS, choice)
        return [rows.assign(source=rows.source.replace("", f"From {Path(choice).name}"))]
    return [
        pd.DataFrame(
            _window(season + name, months, *window)
            for season, months in seasons.items()
            for name, window in windows.items()
        ).assign(source=f"import-pypsa's {choice} periods")
        for seasons, windows in _CHOICES[choice]
    ]


def _window(name: str, months: str, days: str, hours: str) -> dict[str, object]:
    return {
        "period": name,
        "hours_per_day": len(positions(hours, HOURS)),
        "days_per_year": round(days_in(months) * len(positions(days, DAYS)) / len(DAYS), 2),
        "months": months,
        "days": days,
        "hours": hours,
    }


def _share_inside(weights: pd.Series, table: pd.DataFrame) -> np.ndarray:
    """How much of each period comes from snapshots that lie wholly within it."""
    # Whatever its weight, a snapshot may be a mean of all the time to the next.
    gaps = np.diff(pd.DatetimeIndex(weights.index)) / _HOUR
    times, shares = _clock_hours(weights.clip(lower=min(gaps, default=0)))
    held = _gather(period_of(times, table), len(table)) @ shares
    within = held.multiply(held.multiply(1 / shares.sum(axis=0).clip(_LEAST_WEIGHT)) > 1 - 1e-9)
    return (within.sum(axis=1) / held.sum(axis=1).clip(_LEAST_WEIGHT)).round(9)


def _note_coverage(weights: pd.Series, times: pd.DatetimeIndex, notes: Notes) -> None:
    span = [f"{times[0]:%Y-%m-%d} to {times[-1]:%Y-%m-%d}"]
    if len(times) < _WHOLE_YEAR_H:
        notes.add("snapshots", span, f"these {len(times):,} hours stand for the whole year")
    if _stand_for_more(weights) and weights.nunique() > 1:
        notes.add("snapshots", span, "their weights count in the periods, but not in a replay")


def _each_snapshot(network: Network, notes: Notes) -> Periods:
    """A period lasts for its snapshot's weight, so that a year's cost is PyPSA's objective."""
    weights, source = network.weights, f"{network.source}: a snapshot and its weight"
    if (total := weights.sum()) > HOURS_PER_LEAP_YEAR + 1e-6:
        note = f"their {total:,.0f} hours are scaled to one year of 8,760, and so are costs"
        notes.add("snapshots", ["all"], note)
        weights = weights * HOURS_PER_YEAR / total
    counted = (weights >= _LEAST_WEIGHT).to_numpy()
    notes.add("snapshots", weights.index[~counted], "left out, as it has no weight", quiet=True)
    hours, labels = weights.to_numpy()[counted], weights.index[counted]
    if not 0 < len(hours) <= PERIODS.max_rows:
        raise CaseError(
            f"it has {len(hours):,} snapshots with a weight, and a case has 1 to "
            f"{PERIODS.max_rows:,} periods. Average them, with --periods {OFF_PEAK}."
        )
    if isinstance(labels, pd.DatetimeIndex):
        # A spreadsheet would turn a bare time into a date, which is no name.
        labels = labels.strftime("from %Y-%m-%d %H:%M")
    table = pd.DataFrame({"period": distinct(map(str, labels))})
    table["hours_per_day"] = hours.clip(0.01, 24)
    table["days_per_year"] = hours / table.hours_per_day
    table["source"] = source
    if total < _WHOLE_YEAR_H:
        mend = f"multiply days_per_year by {HOURS_PER_YEAR / total:.6g} to fill a year"
        notes.add("snapshots", ["all"], f"they cover only {total:,.6g} hours of the year")
        notes.add(
            "snapshots", ["all"], f"electrolysers run for only their hours; {mend}", quiet=True
        )
        table["source"] = marked(table[["days_per_year"]], f"{source}; {mend}")
    period = np.where(counted, counted.cumsum() - 1, NO_PERIOD)
    return Periods(table, _gather(period, len(table)))


def _gather(period: np.ndarray, count: int) -> sparse.csr_array:
    """A row for each period, with a 1 for each of its members."""
    (inside,) = np.nonzero(period != NO_PERIOD)
    return sparse.csr_array((np.ones(len(inside)), (period[inside], inside)), (count, len(period)))


def _means(shares: sparse.csr_array, series: pd.DataFrame) -> np.ndarray:
    values = series.to_numpy(float)
    means = (shares @ values) / shares.sum(axis=1)[:, None]
    # Rounding must not make a steady figure differ between periods.
    return means.clip(values.min(axis=0), values.max(axis=0))


def _clock_hours(weights: pd.Series) -> tuple[pd.DatetimeIndex, sparse.csr_array]:
    """The hours, and the part of each snapshot's weight that falls in each of them."""
    times = pd.DatetimeIndex(weights.index)
    if times.hasnans or not (times.is_monotonic_increasing and times.is_unique):
        raise CaseError("its snapshots repeat or are out of order. Sort them by time.")
    origin = times[0].floor("h")
    start = ((times - origin) / _HOUR).to_numpy()
    length = _lengths(start, weights.to_numpy())
    first = np.floor(start).astype(int)
    counts = np.ceil(start + length - _SLACK_H).astype(int) - first
    snapshot = np.repeat(np.arange(len(times)), counts)
    hour = first[snapshot] + np.arange(counts.sum()) - (counts.cumsum() - counts)[snapshot]
    overlap = np.minimum((start + length)[snapshot], hour + 1) - np.maximum(start[snapshot], hour)
    hours, row = np.unique(hour, return_inverse=True)
    share = overlap * (weights.to_numpy() / length)[snapshot]
    return (
        (origin + pd.to_timedelta(hours, unit="h")).tz_localize(None),
        sparse.csr_array((share, (row, snapshot)), shape=(len(hours), len(times))),
    )


def _stand_for_more(weights: pd.Series) -> bool:
    """Whether snapshots weigh more than they last, as those of typical days do."""
    gaps = (np.diff(pd.DatetimeIndex(weights.index)) / _HOUR).astype(float)
    return _outweigh(gaps, weights.to_numpy())


def _outweigh(gaps: np.ndarray, weights: np.ndarray) -> bool:
    return bool((weights[:-1] > gaps + _SLACK_H).any())


def _lengths(start: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A snapshot lasts for its weight, unless that is more than the time to the next."""
    gaps = np.diff(start)
    if _outweigh(gaps, weights):
        return np.minimum(np.append(gaps, np.inf), np.median(gaps))
    return np.maximum(weights, 2 * _SLACK_H)
