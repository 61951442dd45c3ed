"""Per-unit values that make the case's grid carry and lose power as PyPSA's does."""

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.schema import CORRIDORS
from fcvplan.inputs.importers.pypsa.notes import Notes

_REACTANCE = next(column for column in CORRIDORS.columns if column.name == "reactance_pu")
_BASES_MVA = (100, 1_000, 10, 10_000, 1, 100_000, 0.1)  # the usual one first
_NEXT_TO_NONE = 1e-3  # of the least reactance that is given


def per_unit(branches: pd.DataFrame, notes: Notes) -> tuple[pd.DataFrame, float]:
    """Add `resistance_pu` and `reactance_pu` from `r` and `x` on 1 MVA, and give their base."""
    r, x = branches.r, branches.x
    note = "its flow divides by its impedance, as its resistance is above its reactance"
    notes.add("corridors", branches.corridor[(r > x) & (x > 0)], note)
    # The model has b = 1 / (x (1 + t²)) and a loss of r (1 + t²) F², with t = r / x.
    # Dividing both by 1 + t² leaves t as it is, and gives PyPSA's 1 / x and r F².
    factor = (1 + (r / x) ** 2).where(r <= x).fillna(1.0)
    r, x = r / factor, x / factor
    base_mva = _base(branches.corridor, r, x)
    reactance = x * base_mva
    least = max(_REACTANCE.low, _NEXT_TO_NONE * reactance[reactance > 0].min())
    raised = reactance < _REACTANCE.low
    notes.add("corridors", branches.corridor[raised], f"its reactance is raised to {least:.3g}")
    return (
        branches.assign(resistance_pu=r * base_mva, reactance_pu=reactance.mask(raised, least)),
        base_mva,
    )


def _base(names: pd.Series, r: pd.Series, x: pd.Series) -> float:
    """One on which every value is in range, or else the one on which the least are nearest."""
    size = np.fmax(r, x)
    possible = [base for base in _BASES_MVA if not (size * base > _REACTANCE.high).any()]
    if not possible:
        raise CaseError(
            f"'{names[size.idxmax()]}' has an impedance of {size.max():.3g} per unit on 1 MVA, "
            "which no real branch has. Give each bus its v_nom in kV, and each line x in ohms."
        )
    fitting = (base for base in possible if (x[x > 0] * base >= _REACTANCE.low).all())
    return next(fitting, max(possible))
