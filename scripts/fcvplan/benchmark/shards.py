"""Draws solved as the workflow does, and as the paper did. Each gives the draws' statuses."""

import pandas as pd

from fcvplan.analyses.sensitivity.draws import Sampling, lambdas
from fcvplan.analyses.sensitivity.shard import solve_shard
from fcvplan.errors import SolveError
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.compiled import Model
from fcvplan.solver.layout import undivided
from fcvplan.solver.other import solve_elsewhere
from fcvplan.solver.settings import Clock, Settings, status_of

SHARD_SIZE = 1000
PAPER_GAP = 0.0002


def solve_fast(inputs: Inputs, parameters: list[str], draws: int, settings: Settings) -> pd.Series:
    """As the workflow's jobs do, with a new model for each shard."""
    shards = [range(s, min(s + SHARD_SIZE, draws)) for s in range(0, draws, SHARD_SIZE)]
    return pd.concat(
        solve_shard(inputs, parameter, shard, Sampling(), settings, 0.0).status
        for parameter in parameters
        for shard in shards
    )


def solve_baseline(inputs: Inputs, parameters: list[str], draws: int) -> pd.Series:
    """The model with every binary, built and solved cold at the paper's gap."""
    statuses, sampling = [], Sampling()
    for draw in range(draws):
        parameter = parameters[draw * len(parameters) // draws]
        drawn = lambdas(parameter, range(draw, draw + 1), len(inputs.years), sampling)
        problem = Model(inputs.scaled({parameter: 1 + sampling.perturbation * drawn})).problem
        linear = undivided(problem, exact=True).with_floors(problem.trucks.loads.ravel())
        try:
            found = solve_elsewhere(
                linear,
                "highs",
                Clock(Settings.time_limit_s),
                origin=0,
                gap=0,
                share=PAPER_GAP,
                least=0,
            )
            statuses.append(found.status)
        except SolveError as error:
            statuses.append(status_of(error))
    return pd.Series(statuses)
