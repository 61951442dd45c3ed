"""The benchmark's parts that measure a plan on steps."""

from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np
import pandas as pd

from fcvplan.benchmark.generated import generated_case, spells
from fcvplan.benchmark.grid import NO_PYPSA, plan_line, spent
from fcvplan.benchmark.timing import timed
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.case.series import TIME
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.plan.plan import Headline
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings, usable_cores

ZONES, YEARS, STEPS = 10, 20, 800
_PARAMETERS = {
    # Twenty years in five stages, with every cost. Trucks and losses are left out, as PyPSA could
    # not be given the same problem with them.
    "years_per_stage": 5,
    "loss_blocks": 0,
    "uniform_penetration": False,
    "urban_co2_cost_per_t": 250,
    "generation_co2_cost_per_t": 250,
    "gasoline_price_per_litre": 1.2,
    "plant_cost_per_mw": 1.5e6,
    "plant_upkeep_share": 0.03,
    "plant_min_load": 0,
    "storage_cost_per_kg_year": 60,
    "vehicle_cost_per_year": 2200,
    "delivery_cost_per_kg": 2,
    "unserved_cost_per_mwh": 5000,
}


def windy_region(like: Case, steps: int, zones: int = ZONES, hours: int = 8760) -> Inputs:
    """A made-up region whose wind and sun grow, with a made-up year of weather."""
    random, names = np.random.RandomState(0), pd.DataFrame({"period": ["night", "day"]})
    plain, first = generated_case(like, zones), like.parameters.first_year
    demand = plain.demand.drop(columns="period").drop_duplicates("zone")
    units = plain.generation.assign(cost_per_mwh=np.repeat([10.0, 60.0], zones))
    units.loc[: zones - 1, "capacity_mw"] *= 0.4
    shares = {"wind": random.uniform(0, 2.2, zones), "solar": random.uniform(0, 0.3, zones)}
    weather = [
        units[:zones].assign(technology=name, year=year, cost_per_mwh=0.0, capacity_mw=mw)
        for name, share in shares.items()
        for year in range(first, first + YEARS)
        for mw in [demand.demand_mw.to_numpy() * share * (0.5 + (year - first) / 30)]
    ]
    curve = pd.DataFrame({"year": [first, first + YEARS - 1], "max_penetration": [0, 0.8]})
    case = plain.with_tables(
        zones=plain.zones.assign(max_build_mw_per_year=0.05 * demand.demand_mw.to_numpy()),
        periods=names.assign(hours_per_day=[8, 16], days_per_year=365, hours=["24,1-7", "8-23"]),
        demand=demand.merge(names, how="cross"),
        generation=pd.concat([units, *weather]),
        prices=names.assign(year=first, import_per_mwh=[170.0, 200.0], export_per_mwh=10.0),
        corridors=plain.corridors.assign(reverse_mw=plain.corridors.forward_mw),
        routes=plain.routes[:0],
        transition=curve.assign(curve=like.parameters.transition_curve),
        trends=plain.trends[:0],
    )
    case = case.with_parameters(**_PARAMETERS, last_year=first + YEARS - 1, steps_per_year=steps)

    times = pd.date_range("2030-01-01", periods=hours, freq="h", name=TIME)
    hour, winter = (
        times.hour.to_numpy(),
        np.cos(2 * np.pi * (times.day_of_year - 20) / 365).to_numpy(),
    )
    cold, breeze = spells(random, hours, 72), spells(random, hours, 30)
    use = 1 + 0.07 * winter + 0.04 * cold + 0.15 * np.sin(np.pi * (hour - 5) / 18).clip(min=0)
    sun = np.cos(np.pi * (hour - 12.5) / 14).clip(min=0.001) * (1 - 0.4 * winter)
    output: dict[str, np.ndarray] = {}
    for zone in case.zones.zone:
        gusts = 0.8 * breeze + 0.6 * spells(random, hours, 20)
        output |= {
            f"{zone}/wind": 1 / (1 + np.exp(-1.5 * gusts - 0.4 * winter)),
            f"{zone}/solar": sun,
        }
    series = {"demand": dict.fromkeys(case.zones.zone, use), "generation": output}
    return prepare(case, {kind: pd.DataFrame(columns, times) for kind, columns in series.items()})


def against_pypsa(like: Case) -> Iterator[str]:
    ours = timed(_plan, like, STEPS)
    yield plan_line(f"{ZONES} zones, 5 stages and {STEPS} steps", ours)
    if not find_spec("pypsa"):
        yield NO_PYPSA
        return
    from fcvplan.benchmark.pypsa_grid import net_benefit

    theirs = timed(net_benefit, windy_region(like, STEPS))
    yield f"PyPSA, with FCVs and without, by the interior-point method: {spent(theirs)}."
    yield f"fcvplan takes {ours.seconds / theirs.seconds:.2f} times PyPSA's time."
    yield f"PyPSA's net benefit is {theirs.result / ours.result.net_benefit - 1:+.3%} from ours."


def more_steps(like: Case) -> Iterator[str]:
    before = None
    for steps in (STEPS // 10, STEPS, STEPS * 3):
        yield plan_line(f"{steps:,} steps", now := timed(_plan, like, steps))
        if before:
            time, memory = now.seconds / before.seconds, now.peak_mb / before.peak_mb
            yield f"That takes {time:.1f} times the time and {memory:.1f} times the memory."
        before = now


def _plan(like: Case, steps: int) -> Headline:
    settings = Settings(time_limit_s=7200, threads=usable_cores())
    return solve(windy_region(like, steps), settings).headline
