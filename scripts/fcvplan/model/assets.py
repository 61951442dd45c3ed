"""Anything that a plan builds by the MW, keeps up, replaces when it wears out, and salvages."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from fcvplan.inputs.prepare.inputs import Inputs, salvage


@dataclass(frozen=True)
class Asset:
    """The terms on which one asset may be built. A limit that is NaN is no limit."""

    cost_per_mw: Callable[[int], Any]  # in a year
    life_years: int
    upkeep_share: float
    max_mw: float
    max_build_mw_per_year: float


def add_assets(
    m: pyo.ConcreteModel, kind: str, assets: Mapping[str, Asset], inputs: Inputs
) -> None:
    """Adds `<kind>_mw` and `_built_mw` by asset and year, and `_investment` and `_upkeep` by year.

    size[y] = size[y - 1] + built[y] (7), within both limits (43). The first year builds nothing,
    and the first of a stage builds for all the years since the stage before.
    """
    par, years = inputs.parameters, inputs.years.set_index("year")
    building, later = years.build_years.to_dict(), (years.stage > par.first_year).to_dict()

    def within(most: float, times: float) -> tuple[float, float | None]:
        return 0, 0 if not times else None if math.isnan(most) else most * times

    key = list(assets), m.years
    size = pyo.Var(*key, bounds=lambda _, a, y: within(assets[a].max_mw, later[y]))
    built = pyo.Var(
        *key, bounds=lambda _, a, y: within(assets[a].max_build_mw_per_year, building[y])
    )

    def growth(_: pyo.ConcreteModel, name: str, year: int) -> Any:
        before = size[name, year - 1] if year > par.first_year else 0
        return size[name, year] == before + built[name, year]

    def investment(_: pyo.ConcreteModel, year: int) -> Any:
        """price x (1 - salvage) x (built now + built a whole number of lives ago)."""
        return sum(
            asset.cost_per_mw(year)
            * (1 - salvage(par, year, asset.life_years))
            * sum(built[name, due] for due in range(year, par.first_year, -asset.life_years))
            for name, asset in assets.items()
        )

    def upkeep(_: pyo.ConcreteModel, year: int) -> Any:
        """upkeep share x this year's price x size."""
        return sum(a.upkeep_share * a.cost_per_mw(year) * size[n, year] for n, a in assets.items())

    m.add_component(f"{kind}_mw", size)
    m.add_component(f"{kind}_built_mw", built)
    m.add_component(f"{kind}_growth", pyo.Constraint(*key, rule=growth))
    m.add_component(f"{kind}_investment", pyo.Expression(m.years, rule=investment))
    m.add_component(f"{kind}_upkeep", pyo.Expression(m.years, rule=upkeep))
