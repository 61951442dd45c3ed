"""A case's optional `economics.csv`. It is kept apart so that editing it reruns no solve."""

from dataclasses import dataclass

from fcvplan.errors import CaseError
from fcvplan.inputs.case.load import read_side_table
from fcvplan.inputs.sheets.spec import Column, declare, declared_in, name_value_table
from fcvplan.storage import PathLike


@dataclass(frozen=True)
class Unit:
    """One hydrogen production unit, bought at the start of the case's first year."""

    unit_kw: float = declare(low=0.001)
    # Of the hydrogen's heating value.
    compressor_energy_share: float = declare(kind="fraction", low=0, high=0.5)
    electrolyser_cost_per_kg_per_hour: float = declare(low=0.001)
    compressor_cost_per_kw: float = declare(low=0)
    storage_cost_per_kg: float = declare(low=0)
    storage_days: float = declare(low=0, high=366)
    upkeep_share: float = declare(kind="fraction", low=0, high=1)  # of the investment, each year
    life_years: int = declare(low=1, high=100)
    # From the unit's gate to a vehicle's tank. The parameter of that name is for stations alone.
    gate_to_tank_cost_per_kg: float = declare(name="delivery_cost_per_kg", low=0)
    gasoline_km_per_litre: float = declare(low=0.1, high=1e3)
    # Prices hold from this year on; None is the first year.
    last_price_year: int | None = declare(default=None, low=1900, high=2500)
    selling_price_per_kg: float | None = declare(default=None, low=0)  # None is the break-even


_ROWS = declared_in(Unit, Column)
ECONOMICS = name_value_table("economics", _ROWS.values())


def read_unit(case_path: PathLike) -> Unit:
    rows = read_side_table(case_path, ECONOMICS)
    if rows is None:
        raise CaseError(f"{case_path} has no economics.csv. Copy one from a shipped case.")
    values = dict(zip(rows["name"], rows["value"], strict=True))
    return Unit(**{field: values[row.name] for field, row in _ROWS.items() if row.name in values})
