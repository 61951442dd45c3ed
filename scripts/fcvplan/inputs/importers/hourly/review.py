"""What a person needs to see of imported series, to catch a misreading."""

import re
from collections.abc import Sequence

import pandas as pd

from fcvplan.inputs.importers.hourly.target import Target
from fcvplan.inputs.importers.hourly.years import Year

_SUN = re.compile(r"(?i)/.*(solar|sun|pv|photovolta)[^/]*$")
NIGHT_HOURS = (23, 0, 1, 2, 3)
NIGHT_SHARE = 0.02  # of the sun's energy, above which its clock is in doubt
FAR = {"demand": 2, "generation": 3, "prices": 3}  # times the case's own level, either way


def review(years: Sequence[Year], target: Target) -> list[str]:
    """A line for each series, and then the warnings."""
    lines, warnings = [], [warning for year in years for warning in year.warnings]
    for first in (year for year in years if year.read_as):
        kind, unit = first.kind, "a MWh" if first.kind == "prices" else "MW"
        for name, hours in pd.concat(y.readings for y in years if y.kind == kind).items():
            mean, how = hours.mean(), ". ".join(dict.fromkeys(first.read_as[name]))
            lines.append(
                f"{kind} ({name}): mean {_shown(mean)} {unit}, peak {_shown(hours.max())} at "
                f"{hours.idxmax():%Y-%m-%d %H:%M}. {how}."
            )
            night = hours[hours.index.hour.isin(NIGHT_HOURS)].sum()
            if kind == "generation" and _SUN.search(name) and night > NIGHT_SHARE * hours.sum():
                warnings.append(
                    f"Warning: {name} has sun at night: {night / hours.sum():.0%} of its energy "
                    "falls from 23:00 to 04:00. If the file is in UTC, import it again with "
                    "--file-timezone UTC and --timezone NAME."
                )
            levels = _levels(target, kind, name, first.year)
            # The case may have rows only for the periods in which a generator runs.
            too_low = hours[hours != 0].mean() < levels.min() / FAR[kind] or not hours.any()
            if (own := levels.mean()) > 0 and (too_low or mean > levels.max() * FAR[kind]):
                warnings.append(
                    f"Warning: {name} averages {_shown(mean)} {unit}, far from the "
                    f"{_shown(own)} that the case has. Check its column and its unit."
                )
    return lines + warnings


def _levels(target: Target, kind: str, name: str, year: int) -> pd.Series:
    """The case's own figure for each period, in the nearest year that has one."""
    rows, column = target.tables[kind], name
    if kind == "demand":
        rows, column = rows[rows.zone == name], "demand_mw"
    elif kind == "generation":
        rows, column = rows[rows.zone + "/" + rows.technology == name], "capacity_mw"
    nearest_first = rows.sort_values("year", key=lambda years: (years - year).abs())
    return nearest_first.drop_duplicates("period")[column].astype(float)


def _shown(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"
