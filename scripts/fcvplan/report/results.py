"""What a figure or a page is drawn from, and how much of a plan's cost its risk covers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.analyses.budgets import YARDSTICK
from fcvplan.inputs.case.parameters import costs_of
from fcvplan.inputs.prepare.coefficients import KG_A_YEAR
from fcvplan.inputs.prepare.inputs import POINT, Inputs, read_inputs
from fcvplan.inputs.prepare.seasons import seasons
from fcvplan.inputs.prepare.uncertain import FUEL, GASOLINE, PRICES
from fcvplan.plan.plan import Headline, Plan, read_plan
from fcvplan.report.wording import CHARGED, NOT_CHARGED, PARTS, about, round_range
from fcvplan.solver.settings import OPTIMAL
from fcvplan.storage import PathLike, read_files

HEADLINE_PLANS = ("recommended", "deterministic")
# Below this share of the cost, a risk says next to nothing about the whole.
LITTLE = 0.1
_NEVER_EXPOSED = {
    "the CO₂ charge": ["generation_co2"],
    "tube trailers": ["truck_purchases", "truck_running"],
    "unserved demand": ["unserved"],
    "projects and batteries": ["project_investment", "project_upkeep", "battery_wear"],
    "other users of hydrogen": ["unmet_hydrogen"],
    "filling stations": ["station_investment", "station_upkeep"],
    "running costs": ["running_cost"],
    "taxes, fines and subsidies": ["transfers"],
    **{cost.noun: list(cost.parts) for cost in costs_of("hydrogen", "vehicles").values()},
}


@dataclass(frozen=True)
class Coverage:
    """Present values. Credits count by their size, so that they cannot cancel costs."""

    prices: float  # of the periods
    fuels: float
    gasoline: float
    certain: dict[str, float]  # what is taken as known, by name, the largest first

    @property
    def share(self) -> float:
        return self._share_of(self.prices + self.fuels + self.gasoline)

    @property
    def price_share(self) -> float:
        return self._share_of(self.prices + self.fuels)

    @property
    def is_little(self) -> bool:
        return self.share < LITTLE

    def _share_of(self, amount: float) -> float:
        whole = self.prices + self.fuels + self.gasoline + sum(self.certain.values())
        return float(amount / (whole or 1))


def coverage(plan: Plan, inputs: Inputs) -> Coverage:
    costs, exposure = plan.detail.costs, plan.detail.exposure
    parts = costs.groupby("part").present_value.sum().abs()
    kinds = exposure.parameter.map(lambda name: name.partition(".")[0])
    sizes = exposure.exposure.abs().groupby(kinds).sum()
    own = "own costs with no fuel named" if FUEL in sizes else "own costs"
    certain = {f"generators' {own}": _own_costs_with_no_fuel(plan, inputs)}
    certain |= {name: parts.reindex(names).sum() for name, names in _NEVER_EXPOSED.items()}
    certain["sources with no fuel named"] = _sources_with_no_fuel(plan, inputs)
    rounding = 1 + 1e-9 * parts.sum()
    exposed = (sizes.reindex(names).sum() for names in (PRICES, [FUEL], [GASOLINE]))
    prices, fuels, gasoline = (size if size > rounding else 0.0 for size in exposed)
    largest_first = sorted(certain.items(), key=lambda item: -item[1])
    certain = {name: size for name, size in largest_first if size > rounding}
    return Coverage(prices, fuels, gasoline, certain)


def _own_costs_with_no_fuel(plan: Plan, inputs: Inputs) -> float:
    key = ["zone", "technology", *POINT]
    units = plan.detail.dispatch.merge(inputs.generation[inputs.generation.fuel == ""], on=key)
    units = units.merge(inputs.periods[["period", "hours_per_year"]])
    units = units.merge(inputs.years[["year", "discount"]])
    yearly = units.cost_per_mwh.abs() * units.generation_mw * units.hours_per_year
    return float((yearly * units.discount).sum())


def _sources_with_no_fuel(plan: Plan, inputs: Inputs) -> float:
    if plan.detail.hydrogen_sources.empty:
        return 0.0
    rows = plan.detail.hydrogen_sources.merge(inputs.hydrogen_sources.query("fuel == ''"))
    rows = rows.merge(inputs.years[["year", "discount"]])
    return float((KG_A_YEAR * rows.t_per_day * rows.cost_per_kg) @ rows.discount)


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
    def costed_hours(self) -> str:
        """Steps run the grid in every hour, also while the plants are off."""
        return "year-round" if self.inputs.on_steps else self.hours

    @property
    def may_store(self) -> bool:
        """Whether a plan can need tanks: on means, only if some months differ from others."""
        return self.inputs.on_steps or len(seasons(self.inputs.periods)) > 1

    @property
    def co2_known(self) -> bool:
        """Nothing is claimed of CO2 while a generator's rate is a placeholder."""
        return self.inputs.co2_known

    @property
    def where_emitted(self) -> str:
        others = " and other sources" if len(self.inputs.hydrogen_sources) else ""
        return f"at power stations{others}"

    @property
    def co2_counted(self) -> str:
        if len(self.inputs.hydrogen_sources):
            return "tailpipes, power stations and other sources of hydrogen"
        return "tailpipes and power stations"

    @property
    def has_market(self) -> bool:
        """Whether hydrogen has other sources or users than electrolysers and FCVs."""
        inputs = self.inputs
        return (
            inputs.burns_hydrogen or len(inputs.hydrogen_sources) + len(inputs.hydrogen_demand) > 0
        )

    @property
    def builds_anyway(self) -> bool:
        """Whether the plan with no FCVs may build too."""
        return len(self.inputs.projects) > 0 or self.inputs.has_other_users

    @cached_property
    def coverage(self) -> Coverage:
        return coverage(self.plans["recommended"], self.inputs)

    @property
    def by_benefit(self) -> bool:
        """Whether the recommended plan was chosen by its benefit, and not by its budget."""
        return self.headline().budget is None

    @property
    def recommended(self) -> pd.Series | None:
        """Its row of the robust sweep, if it has one."""
        sweep = self.tables.get("robust_sweep")
        return None if sweep is None or self.by_benefit else sweep[sweep.recommended].iloc[0]

    @property
    def distinct(self) -> list[str]:
        """The headline plans. If they are one plan, it is called the recommended one."""
        if "recommended" not in self.plans:  # a scenario may have none
            return ["deterministic"]
        same = self.headline().is_like(self.headline("deterministic"))
        return list(HEADLINE_PLANS[: 1 if same else 2])

    @property
    def with_fcvs(self) -> list[str]:
        return list(filter(self.has_fcvs, self.distinct))

    @property
    def quoted(self) -> str:
        """The plan whose figures the answer gives."""
        return (self.with_fcvs or self.distinct)[0]

    @cached_property
    def good_fleets(self) -> pd.Series | None:
        """The quoted plan's range, by the yardstick that every study shares."""
        ranges = self.tables.get("vehicle_ranges", pd.DataFrame(columns=["plan", "basis", "size"]))
        own = (ranges.plan == self.quoted) & (ranges.basis == "net_benefit")
        rows = ranges[own & (ranges["size"] == YARDSTICK)]
        return rows.iloc[0] if len(rows) else None

    def count(self, vehicles: float) -> str:
        """A fleet in round figures. The quoted plan's is rounded so as to stay within its range."""
        good = self.good_fleets
        if good is None or round(vehicles) != round(self.headline(self.quoted).vehicles):
            return about(vehicles)
        return round_range(good.fewest, vehicles, good.most)[1]

    @property
    def correlated(self) -> pd.Series | None:
        """The stress test of the recommended plan under correlated prices, if there is one."""
        if (stress := self.tables.get("stress_test")) is None:
            return None
        own = stress.generation_emissions & (stress.budget == self.headline().budget)
        rows = stress[own & (stress.price_correlation > 0)]
        return rows.iloc[0] if len(rows) else None

    @property
    def replays(self) -> list[dict[str, Any]]:
        """The rows of those in which plants run, the recommended plan's first."""
        if (table := self.tables.get("replay")) is None:
            return []
        rows = table[(table.plant_hours > 0) & table.plan.isin(self.distinct)].to_dict("records")
        return sorted(rows, key=lambda row: row["plan"] != "recommended")

    @property
    def charges_co2(self) -> bool:
        """Whether the case has a cost for generation CO2, which the headline plans then pay."""
        return bool(self.inputs.yearly("generation_co2_cost_per_t").any())

    def basis(self, charged: bool = True) -> str:
        return CHARGED if charged and self.charges_co2 else NOT_CHARGED

    def about(self, *plans: str) -> str:
        """What a figure says of the headline plans that it shows, which by default are both."""
        plans = plans or tuple(self.distinct)
        text = "Both plans have" if plans[1:] else f"The {plans[0]} plan has"
        text += f" {self.basis()}"
        for name in plans:
            if not self.is_proven(name):
                text += f". The {name} plan is not proven the best"
        return text

    def headline(self, plan: str = "recommended") -> Headline:
        return self.plans[plan].headline

    def is_proven(self, plan: str) -> bool:
        return self.headline(plan).status == OPTIMAL

    def ranked(self, noun: str = "deterministic plan") -> str:
        """The name of the plan that the draws and the sweep over the CO2 cost start from."""
        return f"{noun} with {self.basis(self.ranked_charged)}"

    def final(self, plan: str, table: str) -> pd.DataFrame:
        """A plan's rows for the last year."""
        rows = self.plans[plan].tables[table]
        return rows[rows.year == self.last_year]

    def changes(self, plan: str) -> pd.Series:
        """What each part of its cost adds to having no FCVs. Parts that are nil are left out."""
        parts = self.plans[plan].detail.costs.groupby("part").sum()
        added = (parts.present_value - parts.present_value_without_fcvs).reindex(list(PARTS))
        return added[added.abs() >= 0.5].rename(PARTS)

    def on_hours(self, plan: str) -> dict[str, Any] | None:
        """The plan's row of the replay, if it was valued on all the hours."""
        rows = self.tables.get("replay", pd.DataFrame()).to_dict("records")
        valued = (row for row in rows if pd.notna(row.get("net_benefit_on_hours")))
        return next((row for row in valued if row["plan"] == plan), None)

    def gain_on_hours(self, plan: str) -> float | None:
        """By the replay, or else by the check that chose the plan's time segments."""
        row = self.on_hours(plan)
        return row["net_benefit_on_hours"] if row else self.headline(plan).net_benefit_on_hours

    def holds(self, plan: str) -> bool:
        """False only if the replay has refuted the plan's own figures."""
        return (row := self.on_hours(plan)) is None or bool(row["holds_on_hours"])

    @property
    def gain(self) -> float | None:
        """The one net benefit that the answer gives: on all the hours, where that is known."""
        hourly = self.gain_on_hours(self.quoted)
        return self.headline(self.quoted).net_benefit if hourly is None else hourly

    def gains(self) -> pd.Series:
        """The parts of `gain`, with costs below zero."""
        gains, planned = -self.changes(self.quoted), self.headline(self.quoted).net_benefit
        if self.gain is not None and planned is not None and abs(self.gain - planned) >= 0.5:
            gains["Correction on all the hours"] = self.gain - planned
        return gains

    def has_fcvs(self, plan: str) -> bool:
        """In any year. Only vehicles that wear out can be there before the last and not in it."""
        earlier = self.inputs.has_drivetrains and self.plans[plan].detail.has_fcvs
        return earlier or round(self.headline(plan).vehicles) > 0

    def has_trend(self, parameter: str) -> bool:
        return bool(np.any(self.inputs.years.get(f"{parameter}_trend", 1) != 1))

    def trend_start(self, parameter: str) -> tuple[float, str]:
        """The factor that turns an entered value into one year's, and words such as " in 2026"."""
        if not self.has_trend(parameter):
            return 1.0, ""
        factors = self.inputs.years.set_index("year")[f"{parameter}_trend"]
        year = factors.ne(0).idxmax()
        return float(factors[year]), f" in {year}"

    def as_entered(self, parameter: str) -> str:
        """What follows the entered value of a parameter that a trend moves."""
        factor, when = self.trend_start(parameter)
        return when if factor == 1 else ", times the case's trend"


def read_results(
    inputs: PathLike,
    tables: Sequence[PathLike],
    plans: Mapping[str, PathLike],
    ranked_charged: bool,
    risk: float | None = None,
) -> Results:
    read = {name: read_plan(folder) for name, folder in plans.items()}
    return Results(read_inputs(inputs), read_files(tables), read, ranked_charged, risk)
