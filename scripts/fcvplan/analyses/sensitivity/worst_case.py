"""The worst case of the parameters that the budget of uncertainty cannot cover."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.errors import SolveError
from fcvplan.inputs.prepare.coefficients import in_range
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.uncertain import is_yearly
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings

COLUMNS = ["parameter", "factor", "vehicles", "objective", "gap", "status", "vehicles_at_other_end"]


def chosen_parameters(ranking: pd.DataFrame, at_least: int) -> list[str]:
    """Of those outside the budget: all in the high group, and the top `at_least` in any case."""
    outside = ranking[ranking.above_tolerance & ~ranking.parameter.map(is_yearly).astype(bool)]
    top = np.arange(len(outside)) < at_least
    return outside[top | (outside.group == "high")].parameter.tolist()


def worst_case(
    inputs: Inputs, parameters: list[str], deviation: float, settings: Settings
) -> pd.DataFrame:
    """Solve at both ends of each range, and keep the end with fewer FCVs, or else the dearer."""
    rows = []
    for parameter in parameters:
        ends = list(_ends(inputs, parameter, deviation, settings))
        ends.sort(key=lambda end: (round(end["vehicles"]), -end["objective"]))
        other = ends[1]["vehicles"] if len(ends) > 1 else np.nan
        rows.append({"parameter": parameter, **ends[0], "vehicles_at_other_end": other})
    return pd.DataFrame(rows, columns=COLUMNS).astype({"parameter": str, "factor": float})


def factors_of(table: pd.DataFrame) -> dict[str, float]:
    return dict(zip(table.parameter, table.factor.tolist(), strict=True))


def _ends(
    inputs: Inputs, parameter: str, deviation: float, settings: Settings
) -> Iterator[dict[str, Any]]:
    for factor in (round(1 - deviation, 12), round(1 + deviation, 12)):
        scaled = inputs.scaled({parameter: factor})
        if not in_range(scaled).all():
            continue
        try:
            yield {"factor": factor, **asdict(solve(scaled, settings).headline)}
        except SolveError as error:
            raise type(error)(f"With {parameter} times {factor}: {error}") from None
