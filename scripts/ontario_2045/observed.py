"""The hours of the IESO's reports, screened as `fcvplan import-ieso` screens them."""

import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.ieso.reports import GENERATORS, read_reports
from fcvplan.inputs.importers.ieso.screening import OUTPUT, read_key, screened_years, spelling

YEARS = (2021, 2022, 2024)
LATEST = YEARS[-1]
# Model-labelled: the gas plants that are large combined cycles.
_COMBINED_CYCLES = re.compile(
    "brighton|greenfield|haltonhills|napanee|portlands|sithe|stclair|tasarnia|thorold"
)


@dataclass(frozen=True)
class Observed:
    """MW in each hour. `available` and `output` are by `zone/technology`, and `units` by unit."""

    demand: pd.DataFrame
    available: pd.DataFrame
    output: pd.DataFrame
    trade: pd.DataFrame
    units: pd.DataFrame
    rating_mw: pd.Series

    @property
    def weather(self) -> pd.DataFrame:
        return self.available.filter(regex="/(wind|solar|hydro)$")


def read_observed(folder: Path, key_file: Path) -> Observed:
    reports, _ = read_reports([folder])
    # The key lacks one small gas unit, and its technologies are only the reports' fuels.
    key = {"cochranecgs": ("Northeast", "gas")} | read_key(key_file)
    for unit, (zone, technology) in key.items():
        if technology == "gas":
            kind = "combined cycle" if _COMBINED_CYCLES.match(unit) else "turbine"
            key[unit] = zone, f"gas {kind}"
    screened = {(year.kind, year.year): year.readings for year in screened_years(reports, key)}

    def hours(kind: str) -> pd.DataFrame:
        if lacking := [year for year in YEARS if (kind, year) not in screened]:
            raise CaseError(f"{folder} has no report of {kind} for {lacking[0]}. Add it.")
        return pd.concat(screened[kind, year] for year in YEARS)

    demand, available, output, trade = map(hours, ("demand", "generation", OUTPUT, "interties"))
    units = pd.concat(r.readings for r in reports if r.kind == GENERATORS)
    units = units.sort_index().clip(lower=0)  # a blank is marked -1
    farms = units.xs("Available Capacity", level="measure", axis=1)
    rating = farms.groupby(farms.index.year).max().loc[list(YEARS)].fillna(0).mean()
    names = [f"{key[spelling(unit)][0]}/{fuel}" for unit, fuel in rating.index]
    return Observed(demand, available, output, trade, units, rating.groupby(pd.Index(names)).sum())
