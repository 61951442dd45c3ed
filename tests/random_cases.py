"""Small seeded cases with every feature: loops, parallel lines, islands, negative prices."""

from itertools import combinations

import numpy as np
import pandas as pd

from fcvplan import load_case
from helpers import CASES


def random_case(seed):
    random = np.random.default_rng(seed)
    draw, pick = random.uniform, random.choice
    zones = [f"z{i}" for i in range(random.integers(2, 5))]
    periods = [f"p{i}" for i in range(random.integers(1, 4))]
    last_year = 2030 + int(pick([0, 3, 4, 4]))
    pairs = list(combinations(zones, 2))
    lines = [pairs[i] for i in pick(len(pairs), random.integers(0, 4))]
    ends = ["from_zone", "to_zone"]

    def table(rows, *columns):
        return pd.DataFrame(rows, columns=list(columns))

    tables = {
        "zones": table(
            [
                (z, pick([2e4, 1e5, 6e5]), draw(-0.01, 0.02), draw(0, 0.02), pick([2, 6, 15]), cap)
                for z, cap in zip(zones, [np.nan, 20, np.nan, 30], strict=False)
            ],
            *("zone", "vehicles", "vehicle_growth", "demand_growth"),
            *("max_build_mw_per_year", "max_plant_mw"),
        ),
        "periods": table(
            [(p, random.integers(6, 12), 110) for p in periods],
            *("period", "hours_per_day", "days_per_year"),
        ),
        "demand": table(
            [(z, p, y, draw(100, 300)) for z in zones for p in periods for y in (2029, 2032)],
            *("zone", "period", "year", "demand_mw"),
        ),
        "generation": table(
            [(z, "gas", 2030, 400, 0, 0.5, pick([np.nan, 55])) for z in zones]
            + [(z, "hydro", pick([2030, 2032]), draw(60, 500), 50, 0, np.nan) for z in zones],
            *("zone", "technology", "year", "capacity_mw", "minimum_mw"),
            *("co2_t_per_mwh", "cost_per_mwh"),
        ),
        "corridors": table(
            [
                (f"c{i}", *pair, pick([2030, 2031]), draw(0.002, 0.02), draw(0.03, 0.1), 150, 90)
                for i, pair in enumerate(lines)
            ],
            *("corridor", *ends, "year", "resistance_pu", "reactance_pu"),
            *("forward_mw", "reverse_mw"),
        ),
        "interties": table(
            [(zones[0], 2031, 5, 60, 0, 80)],
            *("zone", "year", "import_min_mw", "import_max_mw", "export_min_mw", "export_max_mw"),
        ),
        "prices": table(
            [
                (p, y, price, price + draw(1, 6), price - draw(-1, 1))
                for p in periods
                for y, price in ((2030, draw(20, 40)), (2033, pick([-5, 25, 35])))
            ],
            *("period", "year", "internal_per_mwh", "import_per_mwh", "export_per_mwh"),
        ),
        "routes": table([(*pair, draw(30, 150)) for pair in pairs[:3]], *ends, "distance_km"),
    }
    parameters = {
        "last_year": last_year,
        "loss_blocks": int(pick([0, 1, 2, 3])),
        "uniform_penetration": bool(pick([True, True, False])),
        "urban_co2_cost_per_t": float(pick([110, 250, 500])),
        "cab_life_years": int(pick([1, 2, 3])),
        "trailer_life_years": int(pick([2, 20])),
        "route_min_t_per_day": float(pick([0, 0.3, 0.9])),
    }
    return load_case(CASES / "trucks", parameters=parameters).with_tables(**tables)
