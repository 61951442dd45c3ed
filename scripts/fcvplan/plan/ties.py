"""Among plans that cost the same, report the one that a planner would expect."""

from dataclasses import replace

import numpy as np

from fcvplan.model.compiled import Model
from fcvplan.solver.problem import Solution
from fcvplan.solver.ties import least_of


def smallest(m: Model, found: Solution) -> Solution:
    """Plants that turn down and cost nothing could be of any size. Take the least that serves."""
    inputs = m.inputs
    if inputs.parameters.plant_min_load == 1 or inputs.yearly("plant_cost_per_mw").any():
        return found
    loads = m.values("load_mw", found).reshape(len(inputs.zones), -1, len(inputs.years))
    plant_mw = np.maximum.accumulate(loads.max(axis=1), axis=1)
    rate_mw = inputs.zones.max_build_mw_per_year.fillna(np.inf).to_numpy()
    for year in range(len(inputs.years) - 1, 1, -1):
        plant_mw[:, year - 1] = np.maximum(plant_mw[:, year - 1], plant_mw[:, year] - rate_mw)
    x = found.x.copy()
    x[m.columns("plant_mw")] = plant_mw.ravel()
    x[m.columns("built_mw")] = np.diff(plant_mw, prepend=0).ravel()
    return replace(found, x=x)


def cleanest(m: Model, found: Solution) -> Solution:
    """Where CO2 is free, the solver has no reason to rank generators that cost the same."""
    rates = m.points.numbers["co2_t_per_mwh"]
    if m.inputs.yearly("generation_co2_cost_per_t").all() or not rates.any():
        return found
    penalties = np.zeros(found.y.shape)
    penalties[:, m.columns("grid.generation_mw")] = rates
    return least_of(penalties, m.problem, found)
