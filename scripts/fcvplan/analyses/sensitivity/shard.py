"""A run of Monte Carlo draws for one parameter."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.analyses.sensitivity.draws import Sampling, lambdas
from fcvplan.analyses.sensitivity.scores import PURCHASES, Scorer
from fcvplan.analyses.sensitivity.statuses import OUT_OF_RANGE
from fcvplan.inputs.prepare.coefficients import in_range
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.changes import changes_of
from fcvplan.model.compiled import Model
from fcvplan.solver.draws import solve_draws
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
    rows: list[dict[str, Any]] = [{"status": OUT_OF_RANGE, "method": "none"}] * len(factors)
    if len(order):
        model, drawn = Model(inputs), inputs.scaled({parameter: factors[order]})
        changes, scorer = changes_of(model, drawn, len(order)), Scorer(model, drawn, len(order))
        solved = solve_draws(model.problem, changes, settings, scorer.score, progress)
        for index, draw in zip(order, solved, strict=True):
            rows[index] = {"status": draw.status, "method": draw.method if draw.score else "none"}
            if draw.score:
                gap = round(max(draw.value - draw.bound, 0) * model.money_unit, 2)
                rows[index] |= {
                    "estimated": draw.value * model.money_unit,
                    "gap": gap,
                    **draw.score,
                }
    table = pd.DataFrame(rows, columns=[*_NUMBERS, "status", "method"])
    bought = {name: [row.get(name, np.empty(0)) for row in rows] for name in PURCHASES}
    return table.astype(dict.fromkeys(_NUMBERS, float)).assign(**bought)
