"""Find a year's missing, duplicate and implausible hours, and say what is done with each."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fcvplan.importers.ieso.reports import DEMAND, PRICE, TOTAL

MOST_MW = 50_000  # about twice the highest demand that the IESO has met
ODD_MISMATCH, MOST_MISMATCH = 0.05, 0.2  # sound hours mostly agree with the total to 2 %
ROUNDING_MW = 2
MOST_DRIFT = 0.01
PRICE_CAP = 2_000  # the market clears within plus and minus this
PRICE_SPIKE = 500

KEPT, LEFT_OUT = "kept", "left out"
FINDING_COLUMNS = (
    *("report", "year", "first_date", "first_hour", "last_date", "last_hour"),
    *("hours", "problem", "action"),
)


@dataclass
class Year:
    """One report's readings for every hour of a year. NaN marks those that are not used."""

    kind: str
    year: int
    readings: pd.DataFrame
    spans_the_year: bool
    findings: list[dict[str, Any]] = field(default_factory=list)

    def note(self, hours: pd.Series, problem: str, action: str) -> None:
        """Record one finding for each unbroken run of the marked hours."""
        runs = (~hours).cumsum()[hours]
        for starts in runs.groupby(runs).groups.values():
            first, last = starts[0], starts[-1]
            cells = (
                *(self.kind, self.year, f"{first:%Y-%m-%d}", first.hour + 1),
                *(f"{last:%Y-%m-%d}", last.hour + 1, len(starts), problem, action),
            )
            self.findings.append(dict(zip(FINDING_COLUMNS, cells, strict=True)))

    def leave_out(self, hours: pd.Series, problem: str, column: str | None = None) -> None:
        self.note(hours, problem, LEFT_OUT if column is None else f"{LEFT_OUT} of {column} only")
        self.readings.loc[hours, column or slice(None)] = float("nan")


def screen(kind: str, year: int, rows: pd.DataFrame) -> Year:
    hours = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h")
    distinct = rows[~rows.reset_index().duplicated().to_numpy()]
    copies = rows.index.value_counts().reindex(hours, fill_value=0)
    versions = distinct.index.value_counts().reindex(hours, fill_value=0)
    spans = bool(copies.iloc[:24].any() and copies.iloc[-24:].any())
    screened = Year(kind, year, distinct[~distinct.index.duplicated()].reindex(hours), spans)
    screened.note(copies == 0, "missing", LEFT_OUT)
    screened.note((copies > 1) & (versions == 1), "duplicate, with equal values", "counted once")
    screened.leave_out(versions > 1, "duplicate, with different values")
    unreadable = (versions == 1) & screened.readings.isna().any(axis=1)
    screened.leave_out(unreadable, "missing: a cell is blank or is no number")
    if kind == DEMAND:
        _screen_demand(screened)
    else:
        _screen_prices(screened)
    return screened


def _screen_demand(year: Year) -> None:
    total = year.readings.pop(TOTAL)
    zones = year.readings
    year.leave_out((zones == 0).all(axis=1), "implausible: every zone is zero")
    year.leave_out((zones > MOST_MW).any(axis=1), f"implausible: a zone is over {MOST_MW:,} MW")
    year.leave_out(_filled_in(zones, total), "implausible: the zones are stuck or interpolated")
    mismatch = (zones.sum(axis=1, skipna=False) - total).abs()
    far = mismatch > MOST_MISMATCH * total
    year.leave_out(far, f"implausible: the zones' sum is over {MOST_MISMATCH:.0%} from {TOTAL}")
    # Nearer than that, either figure may be the wrong one.
    odd = ~far & (mismatch > ODD_MISMATCH * total)
    year.note(
        odd, f"the zones' sum is {ODD_MISMATCH:.0%} to {MOST_MISMATCH:.0%} from {TOTAL}", KEPT
    )
    for zone in zones:
        year.leave_out(zones[zone] <= 0, f"implausible: {zone} is at or below zero", zone)


def _filled_in(zones: pd.DataFrame, total: pd.Series) -> pd.Series:
    """Hours in which every zone follows a straight line that the total does not follow.

    The reports bridge lost readings so: they repeat the last one, or draw a line to the next.
    """
    bend = (zones.shift(1) - 2 * zones + zones.shift(-1)).abs()
    inner = (bend <= ROUNDING_MW).all(axis=1)
    gap = (total - zones.sum(axis=1)).where(inner).groupby((~inner).cumsum())
    inner &= gap.transform("max") - gap.transform("min") > MOST_DRIFT * total
    return inner | inner.shift(1, fill_value=False) | inner.shift(-1, fill_value=False)


def _screen_prices(year: Year) -> None:
    size = year.readings[PRICE].abs()
    year.leave_out(size > PRICE_CAP, f"implausible: beyond the market's cap of {PRICE_CAP:,}")
    # Spikes and negative prices were really paid, so they belong in the mean.
    year.note(size.between(PRICE_SPIKE, PRICE_CAP), f"price spike of {PRICE_SPIKE} or more", KEPT)
