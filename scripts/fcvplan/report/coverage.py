"""How much of a plan's cost its budget of uncertainty, and so its risk, covers."""

from dataclasses import dataclass

import numpy as np

from fcvplan.plan.plan import Plan
from fcvplan.prepare.inputs import Inputs
from fcvplan.prepare.uncertain import GASOLINE

# Below this share of the cost, a risk says next to nothing about the whole.
LITTLE = 0.1
_NEVER_EXPOSED = {
    "the CO₂ charge": ["generation_co2"],
    "truck costs": ["truck_purchases", "truck_running"],
    "plant costs": ["plant_investment", "plant_upkeep"],
}


@dataclass(frozen=True)
class Coverage:
    """Present values. Credits count by their size, so that they cannot cancel costs."""

    prices: float
    gasoline: float
    certain: dict[str, float]  # what is taken as known, by name, the largest first

    @property
    def share(self) -> float:
        return self._share_of(self.prices + self.gasoline)

    @property
    def price_share(self) -> float:
        return self._share_of(self.prices)

    @property
    def is_little(self) -> bool:
        return self.share < LITTLE

    def _share_of(self, amount: float) -> float:
        return float(amount / (self.prices + self.gasoline + sum(self.certain.values()) or 1))


def coverage(plan: Plan, inputs: Inputs) -> Coverage:
    exposure = plan.tables["exposure"].set_index(["parameter", "year"]).exposure
    costs = plan.tables["costs"].groupby("part").present_value.sum()
    # The part `generation` mixes the internal price, which may be negative, with own costs.
    at_internal_price = sum(
        np.sign(row.internal_per_mwh) * exposure[f"internal_price.{row.period}", row.year]
        for row in inputs.prices.itertuples()
    )
    certain = {"generators' own costs": abs(costs["generation"] - at_internal_price)}
    certain |= {name: costs[parts].abs().sum() for name, parts in _NEVER_EXPOSED.items()}
    sizes = exposure.abs().groupby("parameter").sum()
    rounding = 1 + 1e-9 * costs.abs().sum()
    prices, gasoline = sizes.drop(GASOLINE).sum(), sizes[GASOLINE]
    return Coverage(
        prices if prices > rounding else 0.0,
        gasoline if gasoline > rounding else 0.0,
        {n: size for n, size in sorted(certain.items(), key=lambda i: -i[1]) if size > rounding},
    )
