"""A run of Monte Carlo draws for one parameter."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fcvplan.model.build import build_model
from fcvplan.prepare.coefficients import in_range
from fcvplan.prepare.inputs import Inputs
from fcvplan.sensitivity.cold import solve_cold
from fcvplan.sensitivity.draws import Sampling, lambdas
from fcvplan.sensitivity.scores import PURCHASES
from fcvplan.sensitivity.statuses import OUT_OF_RANGE
from fcvplan.sensitivity.warm import solve_warm
from fcvplan.solver.settings import Settings

_NUMBERS = ["actual", "estimated", "gap", "vehicles", "trucks"]


def solve_shard(
    inputs: Inputs,
    parameter: str,
    draws: range,
    sampling: Sampling,
    settings: Settings,
    true_value: float,
    progress: Callable[[int], None] = lambda done: None,
) -> pd.DataFrame:
    """A row for every draw, solved or not. The three values are those of section 5.2."""
    drawn = lambdas(parameter, draws, len(inputs.years), sampling)
    factors = 1 + sampling.perturbation * drawn
    table = solve_factors(inputs, parameter, factors, settings, progress)
    table.insert(0, "parameter", parameter)
    table.insert(1, "draw", draws)
    table.insert(2, "lambda", drawn.mean(axis=1))
    table.insert(3, "true", true_value)
    return table.assign(yearly_lambdas=list(drawn))


def solve_factors(
    inputs: Inputs,
    parameter: str,
    factors: np.ndarray,
    settings: Settings,
    progress: Callable[[int], None] = lambda done: None,
) -> pd.DataFrame:
    """Solve with the parameter multiplied by each row of `factors` in turn."""
    order = np.argsort(factors.mean(axis=1), kind="stable")
    order = order[in_range(inputs.scaled({parameter: factors}))[order]]
    rows = [{"status": OUT_OF_RANGE, "method": "none"}] * len(factors)
    if len(order):
        solve = solve_warm if settings.direct else solve_cold
        drawn = inputs.scaled({parameter: factors[order]})
        solved = solve(build_model(inputs), drawn, len(order), settings, progress)
        for index, row in zip(order, solved, strict=True):
            rows[index] = row
    table = pd.DataFrame(rows, columns=[*_NUMBERS, "status", "method"])
    bought = {name: [row.get(name, np.empty(0)) for row in rows] for name in PURCHASES}
    return table.astype(dict.fromkeys(_NUMBERS, float)).assign(**bought)
