"""A made-up region of any size."""

import math

import numpy as np
import pandas as pd

from fcvplan.inputs.case.case import Case


def generated_case(like: Case, zones: int, seed: int = 0) -> Case:
    """Zones on a square grid, with corridors and roads to their neighbours.

    Years, periods, prices, vehicle types and parameters are those of `like`.
    """
    random, year = np.random.default_rng(seed), like.parameters.first_year
    names, side = [f"Zone {number + 1}" for number in range(zones)], math.ceil(math.sqrt(zones))
    pairs = [(i, i + 1) for i in range(zones - 1) if (i + 1) % side]
    pairs += [(i, i + side) for i in range(zones - side)]
    ends = pd.DataFrame([(names[a], names[b]) for a, b in pairs], columns=["from_zone", "to_zone"])
    demand_mw = random.uniform(50, 400, zones)
    by_zone = pd.DataFrame({"zone": names, "year": year})
    clean = by_zone.assign(
        technology="clean", capacity_mw=demand_mw * random.uniform(0, 2.2, zones), co2_t_per_mwh=0.0
    )
    gas = by_zone.assign(technology="gas", capacity_mw=1.2 * demand_mw, co2_t_per_mwh=0.5)
    return like.with_tables(
        zones=by_zone[["zone"]].assign(
            vehicles=(demand_mw * random.uniform(400, 600, zones)).round(),
            vehicle_growth=random.uniform(0.002, 0.015, zones),
            demand_growth=0.005,
            max_build_mw_per_year=demand_mw * random.uniform(0.002, 0.004, zones),
            max_plant_mw=np.nan,
        ),
        demand=by_zone.assign(demand_mw=demand_mw).merge(like.periods.period, how="cross"),
        generation=pd.concat([clean, gas], ignore_index=True).assign(minimum_mw=0.0),
        corridors=ends.assign(
            corridor=ends.from_zone + " to " + ends.to_zone,
            year=year,
            resistance_pu=0.003,
            reactance_pu=random.uniform(0.02, 0.05, len(ends)),
            forward_mw=150.0,
            reverse_mw=120.0,
        ),
        interties=by_zone[::10].assign(
            import_min_mw=0.0, import_max_mw=50.0, export_min_mw=0.0, export_max_mw=50.0
        ),
        routes=ends.assign(distance_km=random.uniform(80, 200, len(ends)).round()),
    )


def spells(random: np.random.RandomState, count: int, hours: int) -> np.ndarray:
    """Noise with a standard deviation of one, whose spells last about so many hours."""
    noise = pd.Series(random.standard_normal(2 * count)).ewm(span=2 * hours).mean().to_numpy()
    settled = noise[count:]
    return (settled - settled.mean()) / settled.std()
