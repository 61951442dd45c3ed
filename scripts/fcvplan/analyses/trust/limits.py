"""The limits of a case, and how to ease each by one unit in every year."""

from dataclasses import dataclass, replace

import pandas as pd

from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.hydrogen import BASIS_POINT


@dataclass(frozen=True)
class Kind:
    """The column of a prepared table that holds a limit, and the columns that say whose it is."""

    table: str
    key: tuple[str, ...]
    column: str
    unit: str
    step: float = 1.0


KINDS = {
    "build_rate": Kind("zones", ("zone",), "max_build_mw_per_year", "MW a year"),
    "plant_size": Kind("zones", ("zone",), "max_plant_mw", "MW"),
    "corridor_forward": Kind("corridors", ("corridor",), "forward_mw", "MW"),
    "corridor_reverse": Kind("corridors", ("corridor",), "reverse_mw", "MW"),
    "generation": Kind("generation", ("zone", "technology"), "capacity_mw", "MW"),
    "imports": Kind("interties", ("zone",), "import_max_mw", "MW"),
    "exports": Kind("interties", ("zone",), "export_max_mw", "MW"),
    "transition_curve": Kind("years", (), "max_penetration", "basis point", BASIS_POINT),
    "route_load": Kind("parameters", (), "route_max_t_per_day", "t a day"),
}
ON_FCVS = ("build_rate", "plant_size", "transition_curve", "route_load")


def eased(inputs: Inputs, limit: str, key: tuple[str, ...]) -> Inputs:
    """A limit of zero stays: it says that the thing is not there in that year."""
    kind = KINDS[limit]
    table = getattr(inputs, kind.table)
    if not isinstance(table, pd.DataFrame):
        changed = replace(table, **{kind.column: getattr(table, kind.column) + kind.step})
    else:
        rows = (table[list(kind.key)] == list(key)).all(axis=1) & (table[kind.column] > 0)
        changed = table.assign(**{kind.column: table[kind.column] + kind.step * rows})
    return replace(inputs, **{kind.table: changed})
