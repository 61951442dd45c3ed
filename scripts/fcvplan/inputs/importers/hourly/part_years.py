"""Judge, for each series, whether a year's mean rests on too few of its hours."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.hourly.years import LEFT_OUT, Year, findings_table, left_out_of
from fcvplan.inputs.sheets.names import listing

LEAST_COVERAGE = 0.95  # of a period's hours, for a year to count as whole

Hours = dict[str, np.ndarray]  # for each period, which of a year's hours it holds


@dataclass(frozen=True, eq=False)
class PartYear:
    year: Year
    names: list[str]  # the series that it concerns
    why: str
    mend: str


def part_years(year: Year, periods: Hours) -> list[PartYear]:
    names = list(year.readings)
    absent = _too_few(year.given, periods)
    if absent or not year.spans_the_year:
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


def refusal(parts: list[PartYear]) -> CaseError:
    lines = "".join(f"\n  - {p.year.report} for {p.year.year}: {p.why}. {p.mend}" for p in parts)
    return CaseError(
        f"The mean of a part year leans towards its seasons:{lines}\n"
        "You can also leave such a year out, or have its means marked as a part year's "
        "(--allow-part-years, or allow_part_years under ieso or hourly in a config)."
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
    own = findings[findings.action.isin([LEFT_OUT, left_out_of(name)])]
    return str(own.groupby("problem").hours.sum().idxmax())
