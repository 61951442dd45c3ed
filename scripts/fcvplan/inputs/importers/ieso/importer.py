"""Read the IESO's reports into years of hours, and make tables of their means."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fcvplan.errors import ConfigError
from fcvplan.inputs.case.declaration import YEARS
from fcvplan.inputs.importers.hourly.means import period_means
from fcvplan.inputs.importers.hourly.years import Finding, findings_table
from fcvplan.inputs.importers.ieso.files import read_reports
from fcvplan.inputs.importers.ieso.generators import read_key
from fcvplan.inputs.importers.ieso.reports import DEMAND, HOEP_LAST_YEAR, PRICES
from fcvplan.inputs.importers.ieso.screening import OUTPUT, screened_years
from fcvplan.inputs.importers.ieso.windows import read_windows
from fcvplan.storage import PathLike

IMPORT_PRICE_RATIO = 1.1
EXPORT_PRICE_RATIO = 0.9


@dataclass(frozen=True, eq=False)
class Imported:
    """A table is empty if none of its reports was given. The first two are a case's."""

    demand: pd.DataFrame
    prices: pd.DataFrame
    supply: pd.DataFrame
    trade: pd.DataFrame
    findings: pd.DataFrame


def import_reports(
    paths: Iterable[PathLike],
    *,
    windows: Mapping[str, Any] | None = None,
    import_price_ratio: float = IMPORT_PRICE_RATIO,
    export_price_ratio: float = EXPORT_PRICE_RATIO,
    allow_part_years: bool = False,
    carry_to: int | None = None,
    key: Path | None = None,
) -> Imported:
    """Each year's mean in each window. `carry_to` repeats the last year's up to that year."""
    periods = read_windows(windows)
    check_ratios(import_price_ratio, export_price_ratio)
    if carry_to is not None and carry_to not in YEARS:
        raise ConfigError(f"Cannot carry forward to {carry_to}. Give a year such as 2025.")
    reports, skipped = read_reports(paths)
    years = screened_years(reports, read_key(key) if key else None)
    means = period_means(years, periods, allow_part_years)
    demand, prices, available, output, trade = (
        means[means.kind == kind].drop(columns="kind")
        for kind in ("demand", "prices", "generation", OUTPUT, "interties")
    )
    findings = [finding for year in years for finding in year.findings]
    findings += _remarks(demand, prices, carry_to) + skipped
    prices = _carried(prices, carry_to)
    traded = with_trade(prices["mean"], import_price_ratio, export_price_ratio).round(2)
    source = prices.source + assumed_ratios(import_price_ratio, export_price_ratio)
    supply = available.assign(output_mw=output["mean"].to_numpy())
    return Imported(
        _named(_carried(demand, carry_to), "zone", "demand_mw"),
        prices[["period", "year"]].join(traded).assign(source=source),
        _named(supply, "generator", "available_mw"),
        _named(trade, "intertie", "scheduled_mw"),
        findings_table(findings),
    )


def check_ratios(import_ratio: float, export_ratio: float) -> None:
    if not 0 <= export_ratio <= import_ratio < math.inf:
        raise ConfigError(
            f"The export price ratio ({export_ratio:g}) must lie between 0 and the import "
            f"price ratio ({import_ratio:g}), which must be finite."
        )


def with_trade(price: pd.Series, import_ratio: float, export_ratio: float) -> pd.DataFrame:
    # The margins follow the price's size, so imports stay the dearer when it is negative.
    return price.to_frame("internal_per_mwh").assign(
        import_per_mwh=price + (import_ratio - 1) * price.abs(),
        export_per_mwh=price + (export_ratio - 1) * price.abs(),
    )


def assumed_ratios(import_ratio: float, export_ratio: float) -> str:
    return f"; assumed: import and export price ratios of {import_ratio:g} and {export_ratio:g}"


def _remarks(demand: pd.DataFrame, prices: pd.DataFrame, carry_to: int | None) -> list[Finding]:
    remarks = []
    for row in demand[demand["mean"].round(1) < 0].itertuples():
        problem = f"the {row.period} mean of {row.name} is below zero, which a case refuses"
        remarks.append((DEMAND, row.year, problem, "written: move it to generation.csv"))
    if carry_to is not None and prices.year.max() <= HOEP_LAST_YEAR < carry_to:
        problem = f"the HOEP ended on 30 April {HOEP_LAST_YEAR}"
        action = "carried forward, though the market has changed"
        remarks.append((PRICES, carry_to, problem, action))
    return [dict(zip(("report", "year", "problem", "action"), r, strict=True)) for r in remarks]


def _carried(means: pd.DataFrame, carry_to: int | None) -> pd.DataFrame:
    copies = []
    if carry_to is not None and len(means):
        end = int(means["year"].max())
        last = means[means["year"] == end]
        source = f"carried forward from {end}, not observed; " + last["source"]
        copies = [last.assign(year=year, source=source) for year in range(end + 1, carry_to + 1)]
    return pd.concat([means, *copies], ignore_index=True)


def _named(means: pd.DataFrame, name: str, mean: str) -> pd.DataFrame:
    table = means.rename(columns={"name": name, "mean": mean}).round(1).reset_index(drop=True)
    return table[[*table.columns.drop("source"), "source"]]
