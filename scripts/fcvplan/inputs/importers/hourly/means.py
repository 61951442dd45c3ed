"""Average years of hourly readings over periods."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.series import period_of
from fcvplan.inputs.importers.hourly.part_years import Hours, part_years, refusal
from fcvplan.inputs.importers.hourly.years import Year

MEAN_COLUMNS = ("kind", "name", "period", "year", "mean", "source")


def period_means(
    years: Sequence[Year], periods: pd.DataFrame, allow_part_years: bool
) -> pd.DataFrame:
    """Each series' mean in each period of each year. A part year is refused, or marked."""
    hours = {year: hours_of(year, periods) for year in years}
    parts = [part for year in years for part in part_years(year, hours[year])]
    if parts and not allow_part_years:
        raise refusal(parts)
    rows: list[tuple[Any, ...]] = []
    for year in years:
        marked = {name for part in parts if part.year is year for name in part.names}
        rows += _means(year, hours[year], marked)
    for part in parts:
        part.year.remark(f"part year: {part.why}", "marked")
    return pd.DataFrame(rows, columns=MEAN_COLUMNS).astype({"year": int, "mean": float})


def hours_of(year: Year, periods: pd.DataFrame) -> Hours:
    found = period_of(year.readings.index, periods)
    return {period: found == place for place, period in enumerate(periods.period)}


def _means(year: Year, periods: Hours, marked: set[str]) -> Iterator[tuple[Any, ...]]:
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
