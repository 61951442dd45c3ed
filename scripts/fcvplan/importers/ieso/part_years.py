"""Judge, for each zone and for the price, whether a year's mean rests on too few of its hours."""

from dataclasses import dataclass

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.importers.ieso.reports import HOEP_ENDED, HOEP_LAST_YEAR, PRICES
from fcvplan.importers.ieso.screening import LEFT_OUT, Year, left_out_of
from fcvplan.importers.ieso.windows import Window
from fcvplan.sheets.names import listing

LEAST_COVERAGE = 0.95  # of a window's hours, for a year to count as whole


@dataclass(frozen=True, eq=False)
class PartYear:
    year: Year
    names: list[str]  # the zones, or the price, that it concerns
    why: str
    mend: str


def part_years(year: Year, windows: list[Window]) -> list[PartYear]:
    names = list(year.readings)
    absent = _too_few(year.given, windows)
    if absent or not year.spans_the_year:
        why = f"only {absent} are there" if absent else "it lacks 1 January or 31 December"
        return [PartYear(year, names, why, _mend(year, "Give the whole year."))]
    short: dict[str, list[str]] = {}
    for name in names:
        if usable := _too_few(year.readings[name].notna(), windows):
            short.setdefault(usable, []).append(name)
    return [
        PartYear(
            year,
            some,
            f"only {usable} of {listing(some)} are usable",
            _mend(year, f"The file has its rows; the chief cause is '{_cause(year, some[0])}'."),
        )
        for usable, some in short.items()
    ]


def refusal(parts: list[PartYear]) -> CaseError:
    lines = "".join(f"\n  - {p.year.kind} for {p.year.year}: {p.why}. {p.mend}" for p in parts)
    return CaseError(
        f"The mean of a part year leans towards its seasons:{lines}\n"
        "You can also leave such a year out, or have its means marked as a part year's "
        "(--allow-part-years, or ieso.allow_part_years in a config)."
    )


def _too_few(present: pd.Series, windows: list[Window]) -> str | None:
    for window in windows:
        hours = present[window.covers(present.index)]
        if hours.mean() < LEAST_COVERAGE:
            return f"{hours.sum():,} of {len(hours):,} {window.period} hours"
    return None


def _mend(year: Year, usual: str) -> str:
    return HOEP_ENDED if year.kind == PRICES and year.year >= HOEP_LAST_YEAR else usual


def _cause(year: Year, name: str) -> str:
    """The problem that took the most hours from this zone's mean."""
    findings = pd.DataFrame(year.findings)
    own = findings[findings.action.isin([LEFT_OUT, left_out_of(name)])]
    return str(own.groupby("problem").hours.sum().idxmax())
