"""The grid under drawn prices and demand, with each plan's plants and without any."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fcvplan.inputs.prepare.uncertain import DEMAND_GROWTH, FUEL, PRICES
from fcvplan.model.compiled import Model
from fcvplan.model.elastic import ElasticGrid
from fcvplan.solver.linear import Stack

EFFICIENCY = "plant_efficiency_gain"
# The kinds of input that the grid feels. The plants' efficiency moves their load.
ON_GRID = (*PRICES, FUEL, DEMAND_GROWTH, "generation_co2_cost_per_t", EFFICIENCY)
# Draws are turned into arrays in batches of about this many operating points.
_POINTS = 1500


def dispatch_draws(
    m: Model, draws: pd.DataFrame, middles: Mapping[str, float], loads: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What each plan adds to the grid's cost, and the loads that its plants get.

    `loads` has the axes draw, plan, point and zone. The costs have the first two.
    """
    added, got, grid = np.zeros(loads.shape[:2]), np.zeros(loads.shape), None
    points = np.arange(len(m.points.keys))
    own = draws.drop(columns=EFFICIENCY, errors="ignore").to_numpy()
    for draw, stack in enumerate(_stacks(m, draws, middles)):
        if grid is None or (own[draw] != own[draw - 1]).any():
            grid = ElasticGrid(m, stack, points, like=grid)
            without = (stack.costs * grid.solve(0 * loads[draw, 0])).sum()
        for plan, load_mw in enumerate(loads[draw]):
            if load_mw.any():
                y = grid.solve(load_mw)
                added[draw, plan] = ((stack.costs * y).sum() - without) * m.money_unit
                got[draw, plan] = (load_mw - y[:, grid.columns["missed"]]).clip(min=0)
    return added, got


def _stacks(m: Model, draws: pd.DataFrame, middles: Mapping[str, float]) -> Iterator[Stack]:
    count, g = len(m.points.keys), m.pyomo.grid
    size = max(_POINTS // count, 1)
    demand = m.points.numbers["demand_mw"]
    first = np.tile(demand[: len(m.inputs.periods)], (len(m.inputs.years), 1))
    growth = np.divide(demand, first, out=np.ones(demand.shape), where=(first > 0) & (demand > 0))
    for start in range(0, len(draws), size):
        some = draws[start : start + size]
        factor = {name: some[name].to_numpy()[:, None] for name in some}
        numbers = m.numbers | _prices(m, some, middles)
        charge = id(g.generation_co2_cost_per_t)
        numbers[charge] = numbers[charge] * factor.get("generation_co2_cost_per_t", 1)
        for place, own in enumerate(g.demand_mw.values()):
            numbers[id(own)] = demand[:, place] * growth[:, place] ** (
                factor.get(DEMAND_GROWTH, 1) - 1
            )
        flat = {
            key: np.broadcast_to(values, (len(some), count)).ravel()
            for key, values in numbers.items()
        }
        stack = m.grid.stack(flat, np.zeros((len(some) * count, len(m.points.zones)), int))
        yield from (stack[n * count : (n + 1) * count] for n in range(len(some)))


def _prices(m: Model, draws: pd.DataFrame, middles: Mapping[str, float]) -> dict[int, np.ndarray]:
    """The prices of power and the generators' own costs, by draw and point.

    A high factor must raise every price, or those that move together would part where one is
    negative. So a negative price takes the factor mirrored in the middle of its range.
    """
    g, periods = m.pyomo.grid, m.points.keys.period

    def change(price: np.ndarray, names: list[str]) -> np.ndarray:
        factor = draws.reindex(columns=names, fill_value=1.0).to_numpy()
        mirrored = 2 * np.array([middles.get(name, 1.0) for name in names]) - factor
        return price * (np.where(price < 0, mirrored, factor) - 1)

    prices = {}
    for kind in PRICES:
        price = m.numbers[key := id(g.component(kind))]
        prices[key] = price + change(price, [f"{kind}.{period}" for period in periods])
    for (zone, technology, fuel), burns in g.burns.items():
        cost = m.numbers[key := id(g.cost_per_mwh[zone, technology])]
        burnt = cost * m.numbers[id(burns)]
        prices[key] = prices.get(key, cost) + change(burnt, [f"{FUEL}.{fuel}"])
    return prices
