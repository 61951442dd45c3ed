"""Anything that a plan builds by the MW, keeps up, replaces when it wears out, and salvages."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from fcvplan.inputs.prepare.inputs import Inputs, salvage
from fcvplan.model.compiled import as_key


@dataclass(frozen=True)
class Asset:
    """The terms on which one asset may be built, by year. A limit that is NaN is no limit."""

    cost_per_mw: Callable[[int], Any]
    life_years: Mapping[int, int]
    upkeep_share: Mapping[int, float]
    max_mw: Mapping[int, float]
    most_built_mw: Mapping[int, float]


def add_assets(
    m: pyo.ConcreteModel, kind: str, assets: Mapping[Any, Asset], inputs: Inputs
) -> None:
    """Adds `<kind>_mw` and `_built_mw` by asset and year, and `_investment` and `_upkeep` by year.

    size[y] = size[y - 1] + built[y] (7), within both limits (43). The first year builds nothing.
    """
    par, stages = inputs.parameters, inputs.years.set_index("year").stage.to_dict()
    terms = {(*as_key(name), year): asset for name, asset in assets.items() for year in stages}

    def within(most: float, year: int) -> tuple[float, float | None]:
        return 0, 0 if stages[year] == par.first_year else None if math.isnan(most) else most

    size = pyo.Var(list(terms), bounds=lambda _, *k: within(terms[k].max_mw[k[-1]], k[-1]))
    built = pyo.Var(list(terms), bounds=lambda _, *k: within(terms[k].most_built_mw[k[-1]], k[-1]))
    m.add_component(f"{kind}_mw", size)
    m.add_component(f"{kind}_built_mw", built)

    def growth(_: pyo.ConcreteModel, *key: Any) -> Any:
        before = size[*key[:-1], key[-1] - 1] if key[-1] > par.first_year else 0
        return size[key] == before + built[key]

    # investment = price x (1 - salvage) x (built now + all that wears out now).
    # upkeep = its share x this year's price x size.
    investment, upkeep, due = (defaultdict[Any, list](list) for _ in range(3))
    for (*name, year), asset in terms.items():
        price, life = asset.cost_per_mw(year), int(asset.life_years[year])
        bought = [built[*name, year], *due[*name, year]] if year > par.first_year else []
        due[*name, year + life] += bought
        investment[year].append(price * (1 - salvage(par, year, life)) * sum(bought))
        upkeep[year].append(asset.upkeep_share[year] * price * size[*name, year])

    m.add_component(f"{kind}_growth", pyo.Constraint(list(terms), rule=growth))
    for part, parts in (("investment", investment), ("upkeep", upkeep)):
        by_year = {year: sum(parts[year]) for year in stages}
        m.add_component(f"{kind}_{part}", pyo.Expression(m.years, initialize=by_year))
