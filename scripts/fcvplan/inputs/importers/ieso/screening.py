"""Find a year's missing, duplicate and implausible hours, and say what is done with each."""

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.hourly.years import KEPT, LEFT_OUT, Year
from fcvplan.inputs.importers.ieso.generators import Key, totals, without_storage
from fcvplan.inputs.importers.ieso.reports import (
    DEMAND,
    GENERATORS,
    HOEP_ENDED,
    HOEP_LAST_YEAR,
    INTERTIES,
    PRICE,
    PRICES,
    TOTAL,
    ZONAL,
    Report,
)
from fcvplan.inputs.sheets.names import listing

OUTPUT = "output"  # the kind of a year of what generators made, which no table of a case takes
MOST_MW = 50_000  # about twice the highest demand that the IESO has met
ODD_MISMATCH, MOST_MISMATCH = 0.05, 0.2  # sound hours mostly agree with the total to 2 %
ROUNDING_MW = 2
MOST_DRIFT = 0.01
DEEPEST = 2  # how far below zero a zone may go, in multiples of its usual peak
DEAD_HOURS = 6  # a real reading does not stay at exactly zero so long
PRICE_CAP = 2_000  # the market clears within plus and minus this
PRICE_SPIKE = 500


def screened_years(reports: list[Report], key: Key | None) -> list[Year]:
    years = []
    kinds = {"demand": [DEMAND], "prices": [PRICES, ZONAL], "interties": [INTERTIES]}
    for kind, titles in kinds.items():
        mine = [report for report in reports if report.kind in titles]
        for year, rows in _by_year(mine):
            there = {r.kind for r in mine if year in r.readings.index.year}
            years.append(_screen(kind, " and ".join(t for t in titles if t in there), year, rows))
    if units := [report.readings for report in reports if report.kind == GENERATORS]:
        years += _generation_years(units, key)
    return years


def _by_year(reports: list[Report]) -> list[tuple[int, pd.DataFrame]]:
    if not reports:
        return []
    for report in reports:
        if odd := set(report.readings) ^ set(reports[0].readings):
            raise CaseError(
                f"{reports[0].file} and {report.file} differ in the columns "
                f"{', '.join(sorted(odd))}. Import them apart."
            )
    rows = pd.concat(report.readings for report in reports)
    return [(int(year), part) for year, part in rows.groupby(rows.index.year)]


def _generation_years(months: list[pd.DataFrame], key: Key | None) -> list[Year]:
    """A unit that a day's report lacks was not in service."""
    units, stores = without_storage(pd.concat(months).fillna(0), key)
    stored = f"{listing(stores, 50)}: taken for storage by the fuel type, so making no energy"
    if units.columns.empty:
        raise CaseError(f"The {GENERATORS} has only {stored}. Leave it out.")
    years = []
    for kind in ("generation", OUTPUT):
        mw, blank = totals(units, key, output=kind == OUTPUT)
        for number, rows in mw.groupby(mw.index.year):
            year = _screen(kind, GENERATORS, int(number), rows)
            blanks = blank.any(axis=1).groupby(level=0).any()
            what = "output" if kind == OUTPUT else "available power"
            hours = blanks.reindex(year.readings.index, fill_value=False)
            year.note(hours, f"some unit's {what} is blank", "that unit counted as zero")
            years.append(year)
    if stores:
        years[0].remark(stored, LEFT_OUT)
    return years


def _screen(kind: str, report: str, year: int, rows: pd.DataFrame) -> Year:
    hours = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h")
    if ZONAL in report:  # the HOEP's last report has blank rows for the hours that these give
        rows = rows.dropna()
    distinct = rows[~rows.reset_index().duplicated().to_numpy()]
    copies = rows.index.value_counts().reindex(hours, fill_value=0)
    versions = distinct.index.value_counts().reindex(hours, fill_value=0)
    readings = distinct[~distinct.index.duplicated()].reindex(hours)
    screened = Year(kind, report, f"the IESO {report} for {year}", year, readings, copies > 0)
    ended = (hours >= f"{HOEP_LAST_YEAR}-05-01") & (report == PRICES) & readings.isna().all(axis=1)
    if report == PRICES and year >= HOEP_LAST_YEAR:
        screened.mend = HOEP_ENDED
    screened.note(ended, f"the HOEP ended on 30 April {HOEP_LAST_YEAR}", LEFT_OUT)
    screened.note((copies == 0) & ~ended, "missing", LEFT_OUT)
    screened.note((copies > 1) & (versions == 1), "duplicate, with equal values", "counted once")
    screened.leave_out(versions > 1, "duplicate, with different values")
    _screen_blanks(screened, (versions == 1) & ~ended)
    if kind == "demand":
        _screen_demand(screened)
    elif kind == "prices":
        _screen_prices(screened)
    return screened


def _screen_blanks(year: Year, read: pd.Series) -> None:
    """One zone's blank spoils that zone alone. With no total, no zone can be checked."""
    blank = year.readings.isna()
    whole = read & (blank[TOTAL] if year.kind == "demand" else blank.all(axis=1))
    year.leave_out(whole, "missing: a cell is blank or is no number")
    for name in blank:
        year.leave_out(read & ~whole & blank[name], f"missing: {name} is blank or no number", name)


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
    shortfall = total - zones.sum(axis=1, skipna=False)
    for zone in zones:
        _screen_low_hours(year, zone, shortfall - shortfall.median())


def _screen_low_hours(year: Year, zone: str, shortfall: pd.Series) -> None:
    """Generation within a zone can pass its load, so low hours stay unless they are clearly false.

    Dropping them all would raise the mean of a small zone by a tenth.
    """
    mw = year.readings[zone].copy()
    deep = mw < -DEEPEST * mw.abs().quantile(0.99)
    year.leave_out(deep, f"implausible: {zone} is far below zero", zone)
    runs = shortfall.where(mw == 0).groupby((mw != 0).cumsum())
    unmetered = runs.transform("median") > mw[mw > 0].median() / 2
    dead = (mw == 0) & (runs.transform("count") >= DEAD_HOURS) & unmetered
    year.leave_out(dead, f"implausible: {zone} is stuck at zero, while {TOTAL} counts it", zone)
    year.note(year.readings[zone] <= 0, f"{zone} is at or below zero, which may be real", KEPT)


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
