"""Plan the fuel-cell vehicles that a grid can fuel from its off-peak hours.

The names in `__all__` are the whole public API. Every other module may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fcvplan.errors import CaseError, FcvplanError, InfeasibleError, SolveError, StoppedError

if TYPE_CHECKING:
    from fcvplan.api import replay, solve
    from fcvplan.inputs.case.case import Case
    from fcvplan.inputs.case.load import load_case
    from fcvplan.plan.compare import compare
    from fcvplan.plan.plan import Plan, read_plan

__all__ = [
    "Case",
    "CaseError",
    "FcvplanError",
    "InfeasibleError",
    "Plan",
    "SolveError",
    "StoppedError",
    "compare",
    "load_case",
    "read_plan",
    "replay",
    "solve",
]

_HOMES = {
    "Case": "inputs.case.case",
    "load_case": "inputs.case.load",
    "compare": "plan.compare",
    "Plan": "plan.plan",
    "read_plan": "plan.plan",
    "replay": "api",
    "solve": "api",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a job loads only the stage that it runs."""
    if name not in _HOMES:
        raise AttributeError(f"module 'fcvplan' has no attribute {name!r}")
    return getattr(import_module(f"fcvplan.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    """So that a notebook completes the names that are not yet imported."""
    return sorted({*globals(), *__all__})
