"""Make years of the reports, and say what is done with each missing or implausible hour."""

from pathlib import Path

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.suspects.placeholders import marked
from fcvplan.inputs.importers.hourly.years import KEPT, LEFT_OUT, Year
from fcvplan.inputs.importers.ieso.reports import (
    DEMAND,
    GENERATORS,
    HOEP_ENDED,
    HOEP_LAST_YEAR,
    INTERTIES,
    PRICE,
    PRICES,
    TOTAL,
    UNIT,
    ZONAL,
    Report,
)
from fcvplan.inputs.sheets.faults import Faults, fold, listing
from fcvplan.inputs.sheets.formats import raw_csv
from fcvplan.inputs.sheets.raw import UnreadableFile
from fcvplan.inputs.sheets.spec import Column, TableSpec

OUTPUT = "output"  # the kind of a year of what generators made, which no table of a case takes
MOST_MW = 50_000  # about twice the highest demand that the IESO has met
ODD_MISMATCH, MOST_MISMATCH = 0.05, 0.2  # sound hours mostly agree with the total to 2 %
ROUNDING_MW = 2
MOST_DRIFT = 0.01
DEEPEST = 2  # how far below zero a zone may go, in multiples of its usual peak
DEAD_HOURS = 6  # a real reading does not stay at exactly zero so long
PRICE_CAP = 2_000  # the market clears within plus and minus this
PRICE_SPIKE = 500

_OUTPUT_ROW = "Output"
# A dam's capability is its turbines', which its water cannot keep running.
AVAILABLE = {"wind": "Forecast", "solar": "Forecast", "hydro": _OUTPUT_ROW}
AVAILABLE |= dict.fromkeys(("nuclear", "gas", "biofuel", "coal", "oil"), "Capability")
_KEY_TITLES = {
    "generator": ("generator", "generator list"),
    "zone": ("zone", "region"),
    "technology": ("technology",),
}
_STORE = {"hours": 4.0, "round_trip_efficiency": 0.85}
Key = dict[str, tuple[str, str]]  # each unit's zone, and its technology or ""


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
    units, stores = _without_storage(pd.concat(months).fillna(0), key)
    stored = f"{listing(stores, 50)}: taken for storage by the fuel type, so making no energy"
    if units.columns.empty:
        raise CaseError(f"The {GENERATORS} has only {stored}. Leave it out.")
    years = []
    for kind in ("generation", OUTPUT):
        mw, blank = _totals(units, key, output=kind == OUTPUT)
        for number, rows in mw.groupby(mw.index.year):
            year = _screen(kind, GENERATORS, int(number), rows)
            blanks = blank.any(axis=1).groupby(level=0).any()
            what = "output" if kind == OUTPUT else "available power"
            hours = blanks.reindex(year.readings.index, fill_value=False)
            year.note(hours, f"some unit's {what} is blank", "that unit counted as zero")
            years.append(year)
    if stores:
        years[0].remark(stored, "written as batteries, where --key gives a zone")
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


def read_key(file: Path) -> Key:
    """A table of generator and zone, and of technology where the report's fuel will not do."""
    titles = tuple(Column(title) for titles in _KEY_TITLES.values() for title in titles)
    try:
        rows = raw_csv(file, TableSpec("key", titles), str(file), Faults()).rows
    except UnreadableFile as error:
        raise CaseError(f"{file}: {error}") from None
    names = {title: name for name, titles in _KEY_TITLES.items() for title in titles}
    header = [names.get(fold(str(cell))) for cell in (rows[0][1] if rows else [])]
    if not {"generator", "zone"} <= set(header):
        raise CaseError(f"{file}: start it with a row that names the columns generator and zone.")
    key: Key = {}
    for count, row in rows[1:]:
        cells = {name: str(cell).strip() for name, cell in zip(header, row, strict=False)}
        if not cells.get("generator") or not cells.get("zone"):
            raise CaseError(f"{file}, row {count}: its generator or zone is empty. Fill it in.")
        home = cells["zone"], cells.get("technology", "").lower()
        if key.setdefault(spelling(cells["generator"]), home) != home:
            raise CaseError(f"{file}, row {count}: {cells['generator']} is there twice. Keep one.")
    return key


def _without_storage(units: pd.DataFrame, key: Key | None) -> tuple[pd.DataFrame, list[str]]:
    """The units that make energy, and the names of the rest. Batteries have the fuel OTHER."""
    columns = []
    for generator, fuel, measure in units.columns:
        _, technology = (key or {}).get(spelling(generator), ("", ""))
        columns.append((generator, fuel if fuel in AVAILABLE else technology, measure))
    units = units.set_axis(pd.MultiIndex.from_tuples(columns, names=UNIT), axis=1)
    makes = units.columns.isin(AVAILABLE, level="fuel")
    return units.loc[:, makes], units.columns[~makes].unique("generator").tolist()


def batteries_of(reports: list[Report], key: Key | None) -> pd.DataFrame:
    """Each storage unit's greatest capability in each year. No report gives its store."""
    months = [report.readings for report in reports if report.kind == GENERATORS]
    rows = []
    if months and key:
        units = pd.concat(months).fillna(0)
        for name in _without_storage(units, key)[1]:
            capability = units[name].filter(like="Capability").max(axis=1)
            zone, _ = key.get(spelling(name), ("", ""))
            most = capability.groupby(capability.index.year).max()
            rows += [(zone, name, year, mw) for year, mw in most.items() if zone and mw > 0]
    table = pd.DataFrame(rows, columns=["zone", "battery", "year", "power_mw"]).assign(**_STORE)
    why = f"not in the IESO {GENERATORS}, which gives its power"
    return table.assign(source=marked(table[list(_STORE)], why))


def _totals(
    units: pd.DataFrame, key: Key | None, output: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """MW available, or made, by `zone/technology` or else by fuel; and where a unit is blank."""
    wanted = [
        measure == (_OUTPUT_ROW if output else AVAILABLE[fuel])
        for _, fuel, measure in units.columns
    ]
    chosen = units.loc[:, wanted]
    if lacking := sorted(set(units.columns.unique(0)) - set(chosen.columns.unique(0))):
        raise CaseError(
            f"The {GENERATORS} lacks the rows that are read for {listing(lacking)}: the forecast "
            "of wind and solar, the output of all, and the capability of the rest. Add them."
        )
    names = [fuel for _, fuel, _ in chosen.columns]
    if key is not None:
        if unknown := sorted({g for g, _, _ in chosen.columns if spelling(g) not in key}):
            raise CaseError(f"The key has no zone for {listing(unknown, 50)}. Add their rows.")
        homes = [key[spelling(generator)] for generator, _, _ in chosen.columns]
        names = [f"{zone}/{own or fuel}" for (zone, own), fuel in zip(homes, names, strict=True)]
    chosen = chosen.set_axis(names, axis=1).T
    return chosen.clip(lower=0).groupby(level=0).sum().T, (chosen < 0).groupby(level=0).any().T


def spelling(generator: str) -> str:
    return fold(generator).replace(".", "_")
