"""Time and memory, each measured in a fresh process."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fcvplan.errors import SolveError
from fcvplan.model.build import build_model
from fcvplan.model.exact import add_exact_losses, add_minimum_loads
from fcvplan.prepare.inputs import Inputs
from fcvplan.sensitivity.draws import Sampling, lambdas
from fcvplan.sensitivity.shard import solve_shard
from fcvplan.solver.plain import run_solver
from fcvplan.solver.settings import OPTIMAL, Settings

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
    """The model with all the paper's binaries, built and solved cold at the paper's gap."""
    statuses, sampling = [], Sampling()
    for draw in range(draws):
        parameter = parameters[draw * len(parameters) // draws]
        drawn = lambdas(parameter, range(draw, draw + 1), len(inputs.years), sampling)
        m = build_model(inputs.scaled({parameter: 1 + sampling.perturbation * drawn}))
        add_minimum_loads(m, m.routes)
        add_exact_losses(m, m.lossy_lines)
        # The paper has no direction binaries, and with them the baseline would be slower.
        for block in getattr(m, "exact_loss", {}).values():
            block.one_way.deactivate()
        try:
            statuses.append(run_solver(m, Settings(gap=0, gap_share=PAPER_GAP)).status)
        except SolveError:
            statuses.append("failed")
    return pd.Series(statuses)


def _timed(work: Callable[..., pd.Series], *arguments: Any) -> Timing:
    started = time.perf_counter()
    statuses = work(*arguments)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / 2 ** (20 if sys.platform == "darwin" else 10)
    return Timing(len(statuses), int((statuses != OPTIMAL).sum()), seconds, peak_mb)
