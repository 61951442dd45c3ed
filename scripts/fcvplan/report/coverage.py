"""How much of a plan's cost its budget of uncertainty, and so its risk, covers."""

from dataclasses import dataclass

from fcvplan.inputs.case.parameters import costs_of
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.inputs.prepare.uncertain import FUEL, GASOLINE, PRICES
from fcvplan.plan.plan import Plan

# Below this share of the cost, a risk says next to nothing about the whole.
LITTLE = 0.1
_NEVER_EXPOSED = {
    "the CO₂ charge": ["generation_co2"],
    "trucks": ["truck_purchases", "truck_running"],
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
    costs, exposure = plan.tables["costs"], plan.tables["exposure"]
    parts = costs.groupby("part").present_value.sum().abs()
    kinds = exposure.parameter.map(lambda name: name.partition(".")[0])
    sizes = exposure.exposure.abs().groupby(kinds).sum()
    own = "own costs with no fuel named" if FUEL in sizes else "own costs"
    certain = {f"generators' {own}": _own_costs_with_no_fuel(plan, inputs)}
    certain |= {name: parts[names].sum() for name, names in _NEVER_EXPOSED.items()}
    rounding = 1 + 1e-9 * parts.sum()
    exposed = (sizes.reindex(names).sum() for names in (PRICES, [FUEL], [GASOLINE]))
    prices, fuels, gasoline = (size if size > rounding else 0.0 for size in exposed)
    return Coverage(
        prices,
        fuels,
        gasoline,
        {n: size for n, size in sorted(certain.items(), key=lambda i: -i[1]) if size > rounding},
    )


def _own_costs_with_no_fuel(plan: Plan, inputs: Inputs) -> float:
    key = ["zone", "technology", *POINT]
    units = plan.tables["dispatch"].merge(inputs.generation[inputs.generation.fuel == ""], on=key)
    units = units.merge(inputs.periods[["period", "hours_per_year"]])
    units = units.merge(inputs.years[["year", "discount"]])
    yearly = units.cost_per_mwh.abs() * units.generation_mw * units.hours_per_year
    return float((yearly * units.discount).sum())
