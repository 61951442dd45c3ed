"""A checked case."""

from dataclasses import dataclass, replace

import pandas as pd

from fcvplan.case.parameters import Parameters
from fcvplan.case.reader import convert, typed
from fcvplan.case.tables import PARAMETERS, SPECS


@dataclass(frozen=True, eq=False)
class Case:
    parameters: Parameters
    zones: pd.DataFrame
    periods: pd.DataFrame
    demand: pd.DataFrame
    generation: pd.DataFrame
    corridors: pd.DataFrame
    interties: pd.DataFrame
    prices: pd.DataFrame
    routes: pd.DataFrame
    vehicles: pd.DataFrame
    transition: pd.DataFrame
    parameter_notes: pd.DataFrame
    warnings: tuple[str, ...] = ()

    def with_parameters(self, **changes: object) -> "Case":
        rules = {c.name: c for c in PARAMETERS.values}
        values = {name: convert(value, rules[name]) for name, value in changes.items()}
        return replace(self, parameters=replace(self.parameters, **values))

    def with_tables(self, **frames: pd.DataFrame) -> "Case":
        return replace(self, **{name: typed(f, SPECS[name]) for name, f in frames.items()})
