"""The urban CO2 cost at which FCVs first pay."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from fcvplan.errors import InfeasibleError
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.compiled import Model
from fcvplan.solver.problem import NO_SOLUTION, Problem, Result
from fcvplan.solver.search import Search
from fcvplan.solver.settings import OPTIMAL, Settings

_HIGHEST = 1e6
_PRECISION = 1e-4


@dataclass(frozen=True)
class BreakEven:
    """Zero if FCVs pay with no credit at all, and NaN if none was found that makes them pay.

    Unless the `status` is optimal, they may pay at any cost down to `lower_bound`.
    """

    urban_co2_cost_per_t: float
    lower_bound: float
    status: str


def break_even_table(inputs: Inputs, settings: Settings) -> pd.DataFrame:
    found = {c: break_even(inputs.with_generation_emissions(c), settings) for c in (False, True)}
    return pd.DataFrame({"generation_emissions": c, **asdict(row)} for c, row in found.items())


def break_even(inputs: Inputs, settings: Settings) -> BreakEven:
    m, years = Model(inputs.with_urban_co2_cost(1.0)), inputs.years
    problem, unit = m.problem, m.money_unit
    credits = {("co2_credit", year): -d for year, d in zip(years.year, years.discount, strict=True)}
    tonnes = m.weights("cost", credits)  # discounted, and weighted by the cost's trend
    search = Search(problem.baseline(), settings.by_highs())
    try:
        without = search.run()
    except InfeasibleError:
        return BreakEven(0.0, 0.0, OPTIMAL)  # the grid needs the plants, whatever they earn

    def at(cost: float) -> Problem:
        costs = problem.master.costs - (cost - 1) * tonnes / unit
        return replace(problem, master=replace(problem.master, costs=costs))

    def whole(cost: float) -> tuple[float, float, str]:
        nonlocal search
        search = Search(at(cost), replace(settings, gap_share=0.1), search)
        search.baseline = without.bound
        result: Result = search.run(without.solution)
        # Only a plan that beats every possible plan without FCVs is known to pay.
        benefit = (without.bound - result.solution.value) * unit
        return benefit, tonnes @ result.solution.x, result.status

    def fractional(cost: float) -> tuple[float, float, str]:
        nonlocal search
        search = Search(at(cost), settings, search)
        relaxed = search.patterns.relax()
        assert relaxed is not NO_SOLUTION
        return (without.solution.value - relaxed.value) * unit, tonnes @ relaxed.x, OPTIMAL

    start = max(inputs.parameters.urban_co2_cost_per_t, 1.0)
    cost, status = _least_cost(whole, start)
    status = status if without.status == OPTIMAL or cost == 0 else without.status
    return BreakEven(cost, cost if status == OPTIMAL else _least_cost(fractional, start)[0], status)


def _least_cost(
    solve: Callable[[float], tuple[float, float, str]], cost: float
) -> tuple[float, str]:
    """`solve` gives the best plan's net benefit at a cost, its discounted tonnes and its status.

    Any plan that pays breaks even at a lower cost, by arithmetic. Solving again there finds a
    plan that breaks even lower still, until none does (Dinkelbach's method).
    """
    lowest, status = np.nan, OPTIMAL
    while 0 < cost <= _HIGHEST:
        benefit, tonnes, status = solve(cost)
        if benefit > 1:
            lowest = max(cost - benefit / tonnes, 0.0) if tonnes > 0 else 0.0
            # Just below, as the tie at the break-even itself is hard for a solver.
            cost, status = lowest * (1 - _PRECISION), OPTIMAL
        elif np.isnan(lowest):
            cost *= 4
        else:
            break
    return lowest, status
