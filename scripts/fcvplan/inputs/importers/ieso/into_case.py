"""Hand the IESO's reports to the hourly importer, which puts them into a case."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from fcvplan.errors import CaseError, ConfigError
from fcvplan.inputs.case.in_force import in_force_by_period
from fcvplan.inputs.importers.hourly.importer import Import, plan_import
from fcvplan.inputs.importers.hourly.means import MEAN_COLUMNS
from fcvplan.inputs.importers.hourly.target import Target
from fcvplan.inputs.importers.hourly.years import Year, findings_table
from fcvplan.inputs.importers.ieso.files import read_reports
from fcvplan.inputs.importers.ieso.generators import read_key
from fcvplan.inputs.importers.ieso.importer import (
    EXPORT_PRICE_RATIO,
    IMPORT_PRICE_RATIO,
    assumed_ratios,
    check_ratios,
    with_trade,
)
from fcvplan.inputs.importers.ieso.interties import WAYS
from fcvplan.inputs.importers.ieso.reports import GENERATORS, PRICE
from fcvplan.inputs.importers.ieso.screening import OUTPUT, screened_years
from fcvplan.inputs.sheets.names import fold, listing, suggest
from fcvplan.storage import PathLike


def import_into(
    target: Target,
    paths: Iterable[PathLike],
    *,
    import_price_ratio: float = IMPORT_PRICE_RATIO,
    export_price_ratio: float = EXPORT_PRICE_RATIO,
    allow_part_years: bool = False,
    key: Path | None = None,
    co2: Mapping[str, float] | None = None,
) -> Import:
    ratios = import_price_ratio, export_price_ratio
    check_ratios(*ratios)
    reports, skipped = read_reports(paths)
    if key is None and any(report.kind == GENERATORS for report in reports):
        raise ConfigError(
            f"The {GENERATORS} does not say where a generator is. "
            "Add --key FILE, a table with the columns generator and zone."
        )
    years = screened_years(reports, read_key(key) if key else None)
    years = [year for year in years if year.kind != OUTPUT]
    for year in years:
        if year.kind == "prices":
            year.readings = with_trade(year.readings[PRICE], *ratios)
            year.origin += assumed_ratios(*ratios)
        else:
            year.readings = year.readings.rename(columns=_spellings(year, target))
        if year.kind == "interties":
            year.origin += "; assumed: the mean schedules are the limits"
    rows = [row for year in years for row in _unreported(year, target)]
    closed = pd.DataFrame(rows, columns=MEAN_COLUMNS)
    imported = plan_import(
        target,
        years,
        allow_part_years=allow_part_years,
        co2=co2,
        other_means=closed if rows else None,
    )
    notes = [
        f"{kind} ({listing(some.name.unique(), 30)}): not in the reports, so set to 0 MW "
        f"from {some.year.min()}."
        for kind, some in closed.groupby("kind")
    ]
    findings = pd.concat([imported.findings, findings_table(skipped)], ignore_index=True)
    return replace(imported, findings=findings, notes=[*notes, *imported.notes])


def _spellings(year: Year, target: Target) -> dict[str, str]:
    zones, names = {fold(zone): zone for zone in target.zones}, {}
    for name in year.readings:
        zone, slash, rest = name.partition("/")
        if fold(zone) not in zones:
            raise CaseError(
                f"{year.report} for {year.year}: the case has no zone '{zone}'. "
                + suggest(zone, target.zones)
            )
        pair = target.generator(name) if year.kind == "generation" else None
        names[name] = "/".join(pair) if pair else zones[fold(zone)] + slash + rest
    return names


def _unreported(year: Year, target: Target) -> Iterator[tuple[object, ...]]:
    """The reports cover all of Ontario, so what else the case has would be counted twice."""
    if year.kind not in ("generation", "interties"):
        return
    key = ["zone", "technology"] if year.kind == "generation" else ["zone"]
    periods, years = target.periods.period, range(year.year, year.year + 1)
    held = in_force_by_period(target.tables[year.kind], key, years, periods)
    if year.kind == "generation":
        names = (held.zone + "/" + held.technology)[held.capacity_mw > 0].unique().tolist()
    else:
        zones = held.zone[held.import_max_mw + held.export_max_mw > 0].unique()
        names = [f"{zone}/{way}" for zone in zones for way in WAYS.values()]
    source = f"assumed: none, as it is not in the IESO {year.report} for {year.year}"
    for name in names:
        if name not in year.readings:
            yield from ((year.kind, name, period, year.year, 0.0, source) for period in periods)
