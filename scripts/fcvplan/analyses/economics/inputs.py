"""A case's optional `economics.csv`. It is kept apart so that editing it reruns no solve."""

from dataclasses import dataclass

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.load import read_side_table
from fcvplan.inputs.sheets.spec import Column, name_value_table
from fcvplan.storage import PathLike

ECONOMICS = name_value_table(
    "economics",
    (
        Column("unit_kw", "number", 0.001),
        Column("compressor_energy_share", "fraction", 0, 0.5),
        Column("electrolyser_cost_per_kg_per_hour", "number", 0.001),
        Column("compressor_cost_per_kw", "number", 0),
        Column("storage_cost_per_kg", "number", 0),
        Column("storage_days", "number", 0, 366),
        Column("upkeep_share", "fraction", 0, 1),
        Column("life_years", "integer", 1, 100),
        Column("delivery_cost_per_kg", "number", 0),
        Column("gasoline_km_per_litre", "number", 0.1, 1e3),
        Column("last_price_year", "integer", 1900, 2500, optional=True),
        Column("selling_price_per_kg", "number", 0, optional=True),
    ),
)


@dataclass(frozen=True)
class Unit:
    """One hydrogen production unit, bought at the start of the case's first year."""

    unit_kw: float
    compressor_energy_share: float  # of the hydrogen's heating value
    electrolyser_cost_per_kg_per_hour: float
    compressor_cost_per_kw: float
    storage_cost_per_kg: float
    storage_days: float
    upkeep_share: float  # of the investment, each year
    life_years: int
    delivery_cost_per_kg: float
    gasoline_km_per_litre: float
    last_price_year: int | None = None  # prices hold from this year on; None is the first year
    selling_price_per_kg: float | None = None  # None is the break-even price


def read_unit(case_path: PathLike) -> Unit:
    rows = read_side_table(case_path, ECONOMICS)
    if rows is None:
        raise CaseError(f"{case_path} has no economics.csv. Copy one from a shipped case.")
    values = zip(rows["name"], rows["value"], strict=True)
    return Unit(**{name: value for name, value in values if not pd.isna(value)})
