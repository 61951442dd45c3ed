"""What a figure or a page is drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from fcvplan.plan.plan import Plan, read_plan
from fcvplan.prepare.inputs import Inputs, read_inputs
from fcvplan.report.coverage import Coverage, coverage
from fcvplan.solver.settings import OPTIMAL
from fcvplan.storage import PathLike, read_files

# The tables that are made as `sensitivity.generation_emissions` says.
_RANKED = ("adi", "adi_convergence", "emission_cost_sweep", "worst_case", "regret")
# Columns that the tables of release 1.0 lack, and what they then hold.
_LATER_COLUMNS: dict[str, dict[str, object]] = {
    "adi": {"stopped": 0, "failed": 0},
    "regret": {"stopped": 0},
    "break_even": {"status": OPTIMAL, "lower_bound": float("nan")},
    "limits": {"resolved_status": None},
    "scenarios": {"warnings": ""},
}


@dataclass(frozen=True)
class Results:
    """`plans` holds the `deterministic` and the `recommended` plan, where they are needed.

    `ranked_charged` says if the plan whose inputs were ranked pays for generation CO2, if known.
    """

    inputs: Inputs
    tables: dict[str, pd.DataFrame]
    plans: dict[str, Plan]
    risk: float | None = None
    ranked_charged: bool | None = None

    @property
    def currency(self) -> str:
        return self.inputs.parameters.currency

    @property
    def last_year(self) -> int:
        return self.inputs.parameters.last_year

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
        paid = charged and self.inputs.parameters.generation_co2_cost_per_t > 0
        return f"generation CO₂ {'charged' if paid else 'free'}"

    def ranked(self, noun: str = "deterministic plan") -> str:
        """The name of the plan that the draws and the sweep over the CO2 cost start from."""
        if self.ranked_charged is None:
            return noun
        return f"{noun} with {self.basis(self.ranked_charged)}"


def read_results(
    inputs: PathLike,
    tables: Sequence[PathLike],
    plans: Mapping[str, PathLike],
    risk: float | None = None,
) -> Results:
    read = {name: read_plan(folder) for name, folder in plans.items()}
    found = {name: _completed(name, table) for name, table in read_files(tables).items()}
    return Results(read_inputs(inputs), found, read, risk, _ranked_charged(found))


def _completed(name: str, table: pd.DataFrame) -> pd.DataFrame:
    later = _LATER_COLUMNS.get(name, {})
    return table.assign(**{column: later[column] for column in later if column not in table})


def _ranked_charged(tables: Mapping[str, pd.DataFrame]) -> bool | None:
    for name in _RANKED:
        if len(column := tables.get(name, {}).get("generation_emissions", ())):
            return bool(column.iloc[0])
    if not {"emission_cost_sweep", "robust_sweep"} <= set(tables):
        return None
    # Tables without that column show it still: the cost with no FCVs depends on the charge alone.
    swept, plans = tables["emission_cost_sweep"], tables["robust_sweep"].query("budget.isna()")
    apart = (
        plans.objective + plans.net_benefit - (swept.objective + swept.net_benefit).min()
    ).abs()
    return bool(plans.generation_emissions[apart.idxmin()]) if apart.notna().all() else None
