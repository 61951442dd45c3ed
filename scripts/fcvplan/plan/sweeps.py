"""Many plans in one table."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from fcvplan.plan.plan import charges_generation

FIGURES = [
    "status",
    "objective",
    "gap",
    "net_benefit",
    "penetration",
    "vehicles",
    "fleet",
    "trucks",
    "net_co2_t",
]


def headlines(summaries: Iterable[dict[str, Any]], *keys: str) -> pd.DataFrame:
    """A row for each plan: its `keys`, which are numbers, and then its figures."""
    table = pd.DataFrame(list(summaries), columns=[*keys, *FIGURES])
    return table.astype(dict.fromkeys([*keys, "net_benefit", "net_co2_t"], float))


def by_plan(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The same table of several plans, told apart by a `plan` column."""
    return pd.concat(tables, names=["plan"]).reset_index("plan").reset_index(drop=True)


def emission_cost_sweep(summaries: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """Table 1."""
    key = "urban_co2_cost_per_t"
    table = headlines(summaries, key).assign(
        generation_emissions=list(map(charges_generation, summaries))
    )
    return table.sort_values(key, ignore_index=True)
