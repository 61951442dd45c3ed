"""What a figure or a page is drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fcvplan.inputs.case.suspects.placeholders import co2_is_placeholder
from fcvplan.inputs.prepare.inputs import Inputs, read_inputs
from fcvplan.plan.plan import Plan, read_plan
from fcvplan.report.coverage import Coverage, coverage
from fcvplan.storage import PathLike, read_files


@dataclass(frozen=True)
class Results:
    """`plans` holds the `deterministic` and the `recommended` plan, where they are needed.

    `ranked_charged` says if the plan whose inputs were ranked pays for generation CO2.
    """

    inputs: Inputs
    tables: dict[str, pd.DataFrame]
    plans: dict[str, Plan]
    ranked_charged: bool
    risk: float | None = None

    @property
    def currency(self) -> str:
        return self.inputs.parameters.currency

    @property
    def last_year(self) -> int:
        return self.inputs.parameters.last_year

    @property
    def hours(self) -> str:
        """What to call the periods' hours: they are not off-peak if they fill the year."""
        return "year-round" if self.inputs.periods.hours_per_year.sum() > 8700 else "off-peak"

    @property
    def co2_known(self) -> bool:
        """Nothing is claimed of CO2 while a generator's rate is a placeholder."""
        return not co2_is_placeholder(self.inputs.warnings)

    @cached_property
    def coverage(self) -> Coverage:
        return coverage(self.plans["recommended"], self.inputs)

    @property
    def recommended(self) -> pd.Series:
        sweep = self.tables["robust_sweep"]
        return sweep[sweep.recommended].iloc[0]

    @property
    def correlated(self) -> pd.Series | None:
        """The stress test of the recommended plan under correlated prices, if there is one."""
        if (stress := self.tables.get("stress_test")) is None:
            return None
        own = stress.generation_emissions & (stress.budget == self.recommended.budget)
        rows = stress[own & (stress.price_correlation > 0)]
        return rows.iloc[0] if len(rows) else None

    def basis(self, charged: bool = True) -> str:
        """How a plan treats generation CO2. The headline plans pay the case's cost, if any."""
        paid = charged and self.inputs.yearly("generation_co2_cost_per_t").any()
        return f"generation CO₂ {'charged' if paid else 'free'}"

    def ranked(self, noun: str = "deterministic plan") -> str:
        """The name of the plan that the draws and the sweep over the CO2 cost start from."""
        return f"{noun} with {self.basis(self.ranked_charged)}"

    def final(self, plan: str, table: str) -> pd.DataFrame:
        """A plan's rows for the last year."""
        rows = self.plans[plan].tables[table]
        return rows[rows.year == self.last_year]

    def has_fcvs(self, plan: str) -> bool:
        return round(self.plans[plan].summary["vehicles"]) > 0

    def has_trend(self, parameter: str) -> bool:
        return bool(np.any(self.inputs.years.get(f"{parameter}_trend", 1) != 1))

    def as_entered(self, parameter: str) -> str:
        """What follows a value of a parameter that a trend moves, such as " in 2026"."""
        if not self.has_trend(parameter):
            return ""
        first = self.inputs.years.iloc[0]
        is_first = first[f"{parameter}_trend"] == 1
        return f" in {self.inputs.parameters.first_year}" if is_first else " before its trend"


def read_results(
    inputs: PathLike,
    tables: Sequence[PathLike],
    plans: Mapping[str, PathLike],
    ranked_charged: bool,
    risk: float | None = None,
) -> Results:
    read = {name: read_plan(folder) for name, folder in plans.items()}
    return Results(read_inputs(inputs), read_files(tables), read, ranked_charged, risk)
