"""Ontario's own figures. All are second-hand, and unchecked against their publishers.

Every other figure comes from the set of defaults `north america`.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

CASE = Path(__file__).resolve().parents[2] / "resources" / "ontario-2045"
FIRST_YEAR, LAST_YEAR = 2026, 2045
# The tables run on past the horizon, so that it can be made longer.
TABLE_YEARS = range(FIRST_YEAR, 2051)

# Assumed: Canadian dollars of 2025 for one of each.
CAD = {"EUR 2025": 1.58, "USD 2025": 1.40, "USD 2023": 1.41}
CAD |= {"CAD 2019": 1.21, "CAD 2020": 1.20, "CAD 2022": 1.09}

# The IESO's Annual Planning Outlooks.
DEMAND_TWH_2025, DEMAND_RISE_BY_2050 = 151, 0.65

# By zone: its share of active passenger registrations in 2022 (Ministry of Transportation, with a
# model-labelled key from counties to zones), and where its main town is.
ZONES = {
    "Northwest": (0.01360, -89.25, 48.38),
    "Northeast": (0.03297, -80.99, 46.49),
    "Ottawa": (0.07993, -75.70, 45.42),
    "East": (0.08515, -76.49, 44.23),
    "Toronto": (0.39560, -79.38, 43.65),
    "Essa": (0.05250, -79.69, 44.39),
    "Bruce": (0.00608, -81.64, 44.18),
    "Southwest": (0.20271, -80.49, 43.45),
    "Niagara": (0.03843, -79.08, 43.09),
    "West": (0.09303, -81.25, 42.98),
}
# Sarnia lies in this zone, with its refineries and its salt caverns.
SARNIA = "West"


def in_year(year: int, figures: Sequence[float], years: Sequence[int]) -> float:
    return float(np.interp(year, years, figures))
