"""The MILPs that a search tries, cheapest first."""

from dataclasses import dataclass, field, replace
from typing import Any

import pyomo.core as pyo


@dataclass(frozen=True)
class Step:
    """A priced problem aims inside the gap, as the real grid may add to its cost."""

    share_of_gap: float
    priced: bool = True
    near: bool = False
    options: dict[str, Any] = field(default_factory=dict)


# A neighbouring draw's trucks are often the best already, and need only a proof.
CONFIRM = Step(
    0.98,
    options={
        "mip_max_nodes": 100,
        "mip_allow_restart": False,
        "mip_heuristic_effort": 0.0,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_root_reduced_cost": False,
    },
)
# Truck counts near the relaxation's give a good plan quickly, but no bound.
NEAR = Step(
    0.3,
    near=True,
    options={
        "mip_max_nodes": 200,
        "mip_allow_restart": False,
        "mip_allow_cut_separation_at_nodes": False,
    },
)
PRICED = Step(0.98)
WHOLE = Step(1.0, priced=False)


def has_ceiling(model: pyo.ConcreteModel) -> bool:
    """Whether the model has a row that limits its total cost."""
    return hasattr(model, "cost_ceiling")


def steps_for(model: pyo.ConcreteModel, has_plan: bool) -> list[Step]:
    if hasattr(model, "exact_loss"):
        return [WHOLE]  # loss binaries belong to the grid, so it cannot be priced out
    if has_ceiling(model):
        return [replace(NEAR, priced=False), WHOLE]  # priced out, the ceiling would not hold
    return [CONFIRM, NEAR, PRICED, WHOLE] if has_plan else [NEAR, PRICED, WHOLE]
