"""Average the IESO's hourly reports into a case's demand and prices."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fcvplan.errors import CaseError, ConfigError
from fcvplan.importers.ieso.part_years import part_years, refusal
from fcvplan.importers.ieso.reports import (
    DEMAND,
    HOEP_ENDED,
    HOEP_LAST_YEAR,
    PRICES,
    Report,
    read_reports,
)
from fcvplan.importers.ieso.screening import FINDING_COLUMNS, Year, screen
from fcvplan.importers.ieso.windows import Window, read_windows
from fcvplan.storage import PathLike

IMPORT_PRICE_RATIO = 1.1
EXPORT_PRICE_RATIO = 0.9
LAST_YEAR = 2500

MEAN_COLUMNS = ("name", "period", "year", "mean", "source")


@dataclass(frozen=True, eq=False)
class Imported:
    """`demand` and `prices` are case tables; one is empty if none of its reports was given."""

    demand: pd.DataFrame
    prices: pd.DataFrame
    findings: pd.DataFrame


def import_reports(
    paths: Iterable[PathLike],
    *,
    windows: Mapping[str, Any] | None = None,
    import_price_ratio: float = IMPORT_PRICE_RATIO,
    export_price_ratio: float = EXPORT_PRICE_RATIO,
    allow_part_years: bool = False,
    carry_to: int | None = None,
) -> Imported:
    """Each year's mean in each window. `carry_to` repeats the last year's up to that year."""
    periods = read_windows(windows)
    if not 0 <= export_price_ratio <= import_price_ratio < math.inf:
        raise ConfigError(
            f"The export price ratio ({export_price_ratio:g}) must lie between 0 and the import "
            f"price ratio ({import_price_ratio:g}), which must be finite."
        )
    if carry_to is not None and not 1900 <= carry_to <= LAST_YEAR:
        raise ConfigError(f"Cannot carry forward to {carry_to}. Give a year such as 2025.")
    reports, others = read_reports(paths)
    years = [year for kind in (DEMAND, PRICES) for year in _years(kind, reports)]
    parts = [part for year in years for part in part_years(year, periods)]
    if parts and not allow_part_years:
        raise refusal(parts)
    means: dict[str, list[tuple[Any, ...]]] = {DEMAND: [], PRICES: []}
    for year in years:
        marked = {name for part in parts if part.year is year for name in part.names}
        means[year.kind] += _means(year, periods, marked)
    findings = [
        *(finding for year in years for finding in year.findings),
        *(_finding(p.year.kind, p.year.year, f"part year: {p.why}", "marked") for p in parts),
        *_remarks(means, carry_to),
        *({"report": f.name, "problem": "not a known report", "action": "skipped"} for f in others),
    ]
    counts = dict.fromkeys(("year", "first_hour", "last_hour", "hours"), "Int64")
    return Imported(
        _demand(_carried(means[DEMAND], carry_to)),
        _prices(_carried(means[PRICES], carry_to), import_price_ratio, export_price_ratio),
        pd.DataFrame(findings, columns=FINDING_COLUMNS).astype(counts),
    )


def _years(kind: str, reports: list[Report]) -> list[Year]:
    mine = [report for report in reports if report.kind == kind]
    if not mine:
        return []
    for report in mine:
        if odd := set(report.readings) ^ set(mine[0].readings):
            raise CaseError(
                f"{mine[0].file} and {report.file} differ in the columns {', '.join(sorted(odd))}. "
                "Import them apart."
            )
    rows = pd.concat(report.readings for report in mine)
    return [screen(kind, int(year), part) for year, part in rows.groupby(rows.index.year)]


def _finding(kind: str, year: int, problem: str, action: str) -> dict[str, Any]:
    return {"report": kind, "year": year, "problem": problem, "action": action}


def _remarks(means: dict[str, list[tuple[Any, ...]]], carry_to: int | None) -> Iterator[dict]:
    for zone, period, year, mean, _ in means[DEMAND]:
        if round(mean, 1) < 0:
            problem = f"the {period} mean of {zone} is below zero, which a case refuses"
            yield _finding(DEMAND, year, problem, "written: move it to generation.csv")
    if means[PRICES] and carry_to is not None and carry_to > HOEP_LAST_YEAR:
        problem = f"the HOEP ended on 30 April {HOEP_LAST_YEAR}"
        yield _finding(PRICES, carry_to, problem, "carried forward, though the market has changed")


def _means(year: Year, windows: list[Window], marked: set[str]) -> list[tuple[Any, ...]]:
    rows = []
    for window in windows:
        hours = year.readings[window.covers(year.readings.index)]
        for name, values in hours.items():
            if not values.count():
                ended = year.kind == PRICES and year.year >= HOEP_LAST_YEAR
                raise CaseError(
                    f"{year.kind} for {year.year}: {name} has no usable {window.period} hour. "
                    + (HOEP_ENDED if ended else "Give more of that year, or leave it out.")
                )
            mark = " from a PART YEAR" if name in marked else ""
            source = (
                f"derived{mark}: mean of {values.count()} of "
                f"{len(values)} hours in the IESO {year.kind} for {year.year}"
            )
            if year.kind == DEMAND and (low := (values <= 0).sum()):
                others = f", and the rest average {values[values > 0].mean():.1f}"
                source += f"; {low} at or below zero{others if low < values.count() else ''}"
            rows.append((name, window.period, year.year, values.mean(), source))
    return rows


def _carried(rows: list[tuple[Any, ...]], carry_to: int | None) -> pd.DataFrame:
    means = pd.DataFrame(rows, columns=MEAN_COLUMNS).astype({"year": int, "mean": float})
    if carry_to is None or means.empty:
        return means
    end = int(means["year"].max())
    last = means[means["year"] == end]
    source = f"carried forward from {end}, not observed; " + last["source"]
    copies = [last.assign(year=year, source=source) for year in range(end + 1, carry_to + 1)]
    return pd.concat([means, *copies], ignore_index=True)


def _demand(means: pd.DataFrame) -> pd.DataFrame:
    return means.rename(columns={"name": "zone", "mean": "demand_mw"}).round({"demand_mw": 1})


def _prices(means: pd.DataFrame, import_ratio: float, export_ratio: float) -> pd.DataFrame:
    price = means["mean"]
    assumed = f"; assumed: import and export price ratios of {import_ratio:g} and {export_ratio:g}"
    # The margins follow the price's size, so imports stay the dearer when it is negative.
    return means[["period", "year"]].assign(
        internal_per_mwh=price.round(2),
        import_per_mwh=(price + (import_ratio - 1) * price.abs()).round(2),
        export_per_mwh=(price + (export_ratio - 1) * price.abs()).round(2),
        source=[source + assumed for source in means["source"]],
    )
