"""The inputs that are drawn together, and the range of each."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.errors import ConfigError
from fcvplan.inputs.prepare.coefficients import in_range
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.uncertain import DEMAND_GROWTH, FUEL, JOINT_ONLY, PRICE_GROUP, PRICES
from fcvplan.inputs.sheets.names import suggest

COLUMNS = ["parameter", "group", "distribution", "low", "high"]


def joint_ranges(
    inputs: Inputs,
    chosen: Sequence[str] | None = None,
    own: Mapping[str, Mapping[str, Any]] = {},
    spread: float = 0.1,
    price_correlation: float = 0.0,
) -> pd.DataFrame:
    """A row for each input. `low` and `high` are multiples of the case's value.

    A key of `own` may be a kind, such as `import_price`, for all the inputs of that kind.
    """
    known = _drawable(inputs)
    kinds = [name.partition(".")[0] for name in known]
    for key, names, allowed in (
        ("parameters", chosen or [], known),
        ("inputs", own, known + kinds),
    ):
        for name in names:
            if name not in allowed:
                hint = suggest(name, dict.fromkeys(allowed))
                raise ConfigError(f"joint.{key}: the case has no uncertain {name}. {hint}")
    rows = []
    for name in dict.fromkeys(chosen or known):
        kind = name.partition(".")[0]
        usual = {"distribution": "uniform", "low": 1 - spread, "high": 1 + spread}
        row = {"parameter": name, **usual, **own.get(kind, {}), **own.get(name, {})}
        _check(inputs, **row)
        together = price_correlation > 0 and kind in (*PRICES, FUEL)
        rows.append(row | {"group": PRICE_GROUP if together else name})
    return pd.DataFrame(rows, columns=COLUMNS).astype({"low": float, "high": float})


def middles(ranges: pd.DataFrame) -> dict[str, float]:
    """The factor about which each input's distribution is symmetric."""
    return dict(zip(ranges.parameter, (ranges.low + ranges.high) / 2, strict=True))


def _drawable(inputs: Inputs) -> list[str]:
    grows = (inputs.demand.groupby(["zone", "period"]).demand_mw.nunique() > 1).any()
    values = [name for name in JOINT_ONLY if getattr(inputs.parameters, name)]
    return [*inputs.uncertain.parameter, *[DEMAND_GROWTH] * bool(grows), *values]


def _check(inputs: Inputs, parameter: str, distribution: str, low: float, high: float) -> None:
    place = f"joint.inputs.{parameter}"
    if low > high:
        raise ConfigError(f"{place}: low, {low:g}, is above high, {high:g}. Swap or mend them.")
    free = parameter in (DEMAND_GROWTH, *JOINT_ONLY)
    if not (free or in_range(inputs.scaled({parameter: np.array([[low], [high]])})).all()):
        raise ConfigError(
            f"{place}: {low:g} to {high:g} times the case's value reaches a value with no meaning, "
            "such as no mileage or an efficiency above 1. Narrow the range."
        )
