"""The urban CO2 cost at which FCVs first pay."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fcvplan.plan.solve import solve
from fcvplan.prepare.inputs import Inputs
from fcvplan.solver.settings import Settings

_HIGHEST = 1e6
_PRECISION = 1e-4


def break_even_table(inputs: Inputs, settings: Settings) -> pd.DataFrame:
    costs = {c: break_even(inputs.with_generation_emissions(c), settings) for c in (False, True)}
    return pd.DataFrame(costs.items(), columns=["generation_emissions", "urban_co2_cost_per_t"])


def break_even(inputs: Inputs, settings: Settings) -> float:
    """Zero if FCVs pay with no credit at all, and NaN if no credit makes them pay.

    Any plan that pays breaks even at a lower cost, by arithmetic. Solving again there finds a
    plan that breaks even lower still, until none does (Dinkelbach's method).
    """
    settings = replace(settings, gap_share=0.1)
    cost, lowest = max(inputs.parameters.urban_co2_cost_per_t, 1.0), np.nan
    while 0 < cost <= _HIGHEST:
        plan = solve(inputs.with_urban_co2_cost(cost), settings)
        benefit = plan.summary["net_benefit"]
        tonnes = plan.tables["co2"].avoided_t @ inputs.years.discount
        if benefit is None or (benefit > 1 and tonnes <= 0):
            return 0.0
        if benefit > 1:
            lowest = max(cost - benefit / tonnes, 0.0)
            # Just below, as the tie at the break-even itself is hard for a solver.
            cost = lowest * (1 - _PRECISION)
        elif np.isnan(lowest):
            cost *= 4
        else:
            break
    return lowest
