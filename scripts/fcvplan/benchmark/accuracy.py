"""Check a sample of the fast path's draws against cold, tight solves of the whole MILP."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fcvplan.analyses.sensitivity.draws import Sampling
from fcvplan.analyses.sensitivity.shard import solve_shard
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.compiled import Model
from fcvplan.plan.solve import plan_of, solve, solve_model
from fcvplan.solver.settings import Settings


def check_draws(
    inputs: Inputs,
    parameters: list[str],
    draws: int,
    sample: int,
    settings: Settings,
    tight: Settings,
) -> pd.DataFrame:
    """Each parameter's lowest and highest draws, and then a seeded choice of the others."""
    true_value, sampling = solve(inputs, settings).summary["objective"], Sampling()
    nominal = Model(inputs)
    rows: list[dict[str, object]] = []
    counts = map(len, np.array_split(range(sample), len(parameters)))
    for parameter, count in zip(parameters, counts, strict=True):
        shard = solve_shard(inputs, parameter, range(draws), sampling, settings, true_value)
        shard = shard.dropna(subset="actual").sort_values("lambda")
        order = [0, -1, *np.random.default_rng(len(rows)).permutation(range(1, len(shard) - 1))]
        for fast in shard.iloc[order[:count]].to_dict("records"):
            m = Model(inputs.scaled({parameter: 1 + sampling.perturbation * fast["lambda"]}))
            solved = solve_model(m, replace(tight, plain=True))
            cold = plan_of(solved).summary
            actual = nominal.problem.cost(solved.result.solution) * nominal.money_unit
            rows.append(
                {
                    **{
                        key: fast[key] for key in ("parameter", "lambda", "method", "trucks", "gap")
                    },
                    "excess": fast["estimated"] - cold["objective"],
                    "default_gap": max(
                        settings.gap, settings.gap_share * (cold["net_benefit"] or 0)
                    ),
                    "cold_status": cold["status"],
                    "cold_gap": cold["gap"],
                    "deviation": abs(fast["actual"] - true_value),
                    "cold_deviation": abs(actual - true_value),
                }
            )
    return pd.DataFrame(rows)
