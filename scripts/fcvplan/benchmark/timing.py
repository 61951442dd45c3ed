"""Time and memory, each measured in a fresh process."""

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import psutil

from fcvplan.errors import SolveError
from fcvplan.model.compiled import Model
from fcvplan.prepare.inputs import Inputs
from fcvplan.sensitivity.draws import Sampling, lambdas
from fcvplan.sensitivity.shard import solve_shard
from fcvplan.solver.layout import undivided
from fcvplan.solver.other import solve_elsewhere
from fcvplan.solver.settings import OPTIMAL, Clock, Settings, status_of

SHARD_SIZE = 1000
PAPER_GAP = 0.0002


@dataclass(frozen=True)
class Timing:
    draws: int
    unproven: int
    seconds: float
    peak_mb: float

    @property
    def ms_per_draw(self) -> float:
        return 1000 * self.seconds / self.draws


def timed(work: Callable[..., pd.Series], *arguments: Any) -> Timing:
    """`work` returns the status of each draw that it solved."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_timed, work, *arguments).result()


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
        linear = undivided(problem, np.ones((len(problem.blocks), problem.curves.count), bool))
        linear = linear.with_floors(problem.trucks.loads.ravel())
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


def _timed(work: Callable[..., pd.Series], *arguments: Any) -> Timing:
    started = time.perf_counter()
    statuses = work(*arguments)
    seconds = time.perf_counter() - started
    return Timing(len(statuses), int((statuses != OPTIMAL).sum()), seconds, peak_mb())


def peak_mb() -> float:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 2**20
    import resource  # Windows has none

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (
        20 if sys.platform == "darwin" else 10
    )
