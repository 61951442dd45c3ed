"""The benchmark's parts that measure the Monte Carlo draws. Each yields the lines to print."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fcvplan.analyses.sensitivity.draws import Sampling, lambdas, solve_shard
from fcvplan.benchmark.generated import generated_case
from fcvplan.benchmark.timing import Timing, timed
from fcvplan.errors import SolveError
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.build import Model
from fcvplan.plan.solve import plan_of, solve, solve_model
from fcvplan.solver.master import undivided
from fcvplan.solver.other import solve_elsewhere
from fcvplan.solver.settings import AUTO, OPTIMAL, Clock, Settings, status_of

# The workflow's defaults.
SETTINGS = Settings(search_limit=AUTO)
SHARD_SIZE = 1000
PAPER_GAP = 0.0002


def speed(case: Case, draws: int) -> Iterator[str]:
    inputs, parameters = _prepared(case)
    fast = timed(solve_fast, inputs, parameters, draws, SETTINGS)
    yield _line("Fast path, every parameter", fast)
    baseline = timed(solve_baseline, inputs, parameters, len(parameters))
    yield _line("Baseline, one draw of each", baseline)
    ratio = _ms_per_draw(baseline) / _ms_per_draw(fast)
    yield f"The fast path is {ratio:,.0f} times faster a draw."


def scaling(case: Case, draws: int) -> Iterator[str]:
    inputs, parameters = _prepared(case)
    few, many = (
        timed(solve_fast, inputs, _some(parameters), n, SETTINGS) for n in (draws, 10 * draws)
    )
    yield _line("Three parameters", few)
    yield _line("Ten times the draws", many)
    time, memory = many.seconds / few.seconds, many.peak_mb / few.peak_mb
    yield f"That takes {time:.1f} times the time and {memory:.2f} times the memory."


def large(case: Case, draws: int) -> Iterator[str]:
    """Draws zone by zone. Uniform penetration needs many trucks, so it gets one plan."""
    region = generated_case(case, 100)
    inputs, parameters = _prepared(region.with_parameters(uniform_penetration=False))
    timing = timed(solve_fast, inputs, _some(parameters), draws, SETTINGS)
    yield _line("100 zones, zone by zone, three parameters", timing)
    inputs, _ = _prepared(region.with_parameters(uniform_penetration=True))
    plan = solve(inputs, replace(SETTINGS, time_limit_s=60)).headline
    yield (
        f"100 zones, uniform, one plan with a limit of 60 s: {plan.status}, with a gap of "
        f"{plan.gap:,.0f} on a net benefit of {plan.net_benefit or 0:,.0f}."
    )


def accuracy(case: Case, draws: int) -> Iterator[str]:
    inputs, parameters = _prepared(case)
    tight = Settings(gap_share=SETTINGS.gap_share / 10, time_limit_s=120, node_limit=None)
    found = check_draws(inputs, parameters, draws, 100, SETTINGS, tight)
    searched = (found.method != "relaxation").sum()
    yield f"Draws checked: {len(found)}, of which {searched} needed a MILP."
    worst = (found.excess / found.default_gap).max()
    yield f"Largest excess over the cold solve: {worst:.2f} of the default gap."
    error = found.deviation.mean() / found.cold_deviation.mean() - 1
    yield f"Mean absolute deviation: {error:+.3%} against the cold solves'."
    loosest = (found.cold_gap / found.default_gap).max()
    late = (found.cold_status != OPTIMAL).sum()
    yield f"Cold solves out of time: {late}. Their largest gap: {loosest:.2f} of the default gap."


def _prepared(case: Case) -> tuple[Inputs, list[str]]:
    inputs = prepare(case).with_generation_emissions(False)
    return inputs, inputs.uncertain.parameter.tolist()


def _some(parameters: list[str]) -> list[str]:
    """Two that move the matrix, and one that moves only costs."""
    kinds = ("annual_mileage", "vehicle_growth", ("internal_price", "fuel_price", "cab_cost"))
    return [next(name for name in parameters if name.startswith(kind)) for kind in kinds]


def _ms_per_draw(timing: Timing) -> float:
    return 1000 * timing.seconds / len(timing.result)


def _line(name: str, timing: Timing) -> str:
    return (
        f"{name}: {len(timing.result):,} draws in {timing.seconds:,.1f} s, "
        f"{_ms_per_draw(timing):,.1f} ms a draw, {timing.peak_mb:,.0f} MB, "
        f"{(timing.result != OPTIMAL).sum()} not proven optimal."
    )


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


def check_draws(
    inputs: Inputs,
    parameters: list[str],
    draws: int,
    sample: int,
    settings: Settings,
    tight: Settings,
) -> pd.DataFrame:
    """Each parameter's lowest and highest draws, and then a seeded choice of the others."""
    true_value, sampling = solve(inputs, settings).headline.objective, Sampling()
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
            cold = plan_of(solved).headline
            actual = nominal.problem.cost(solved.result.solution) * nominal.money_unit
            rows.append(
                {
                    **{
                        key: fast[key] for key in ("parameter", "lambda", "method", "trucks", "gap")
                    },
                    "excess": fast["estimated"] - cold.objective,
                    "default_gap": max(settings.gap, settings.gap_share * (cold.net_benefit or 0)),
                    "cold_status": cold.status,
                    "cold_gap": cold.gap,
                    "deviation": abs(fast["actual"] - true_value),
                    "cold_deviation": abs(actual - true_value),
                }
            )
    return pd.DataFrame(rows)
