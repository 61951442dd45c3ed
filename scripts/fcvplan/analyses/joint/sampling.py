"""The inputs that are drawn together, the range of each, and their quasi-random draws."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from fcvplan.errors import ConfigError
from fcvplan.inputs.prepare.coefficients import in_range
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.uncertain import DEMAND_GROWTH, FUEL, JOINT_ONLY, PRICE_GROUP, PRICES
from fcvplan.inputs.sheets.faults import suggest
from fcvplan.plan.plan import Plan

COLUMNS = ["parameter", "group", "distribution", "low", "high"]
# Each maps a probability to a place in the range, from 0 to 1.
_SHAPES = {
    "uniform": stats.uniform(),
    "triangular": stats.triang(0.5),
    "normal": stats.truncnorm(-2, 2, loc=0.5, scale=0.25),
}
_CHECKED_SIZES = (32, 64, 128, 256, 512)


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
    values = [name for name in JOINT_ONLY if inputs.uses(name)]
    return [*inputs.uncertain.parameter, *[DEMAND_GROWTH] * bool(grows), *values]


def _check(inputs: Inputs, parameter: str, distribution: str, low: float, high: float) -> None:
    place = f"joint.inputs.{parameter}"
    if low > high:
        raise ConfigError(f"{place}: low, {low:g}, is above high, {high:g}. Swap or mend them.")
    if not in_range(inputs.scaled({parameter: np.array([[low], [high]])})).all():
        raise ConfigError(
            f"{place}: {low:g} to {high:g} times the case's value reaches a value with no meaning, "
            "such as no mileage or an efficiency above 1. Narrow the range."
        )


def factors(
    ranges: pd.DataFrame, draws: range, seed: int, price_correlation: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Two independent samples, with a row for each draw and a column for each input.

    A draw depends on the seed, the inputs and its own number alone. Prices share one normal
    factor, which makes a Gaussian copula.
    """
    width = len(ranges) + 1
    points = _points(2 * width, draws.stop, seed)[draws.start : draws.stop]
    weight = price_correlation * (ranges.group == PRICE_GROUP).to_numpy()

    def sample(uniform: np.ndarray) -> pd.DataFrame:
        normal = stats.norm.ppf(uniform.clip(1e-12, 1 - 1e-12))
        shares = stats.norm.cdf(
            np.sqrt(weight) * normal[:, :1] + np.sqrt(1 - weight) * normal[:, 1:]
        )
        columns = {
            row.parameter: row.low + (row.high - row.low) * _SHAPES[row.distribution].ppf(share)
            for row, share in zip(ranges.itertuples(), shares.T, strict=True)
        }
        return pd.DataFrame(columns, pd.Index(draws, name="draw"))

    return sample(points[:, :width]), sample(points[:, width:])


def _points(columns: int, count: int, seed: int) -> np.ndarray:
    """At least `count` points of a scrambled Sobol sequence, with no two columns in step.

    Among its first few points, some columns nearly copy an earlier one, and the effects of those
    two inputs could not be told apart. Such a column is shuffled between each two powers of two,
    which keeps every sample of such a size evenly spread.
    """
    power = (max(count, *_CHECKED_SIZES) - 1).bit_length()
    points = stats.qmc.Sobol(columns, rng=np.random.default_rng(seed)).random_base2(power)
    for column in range(1, columns):
        if any(_in_step(points[:size, : column + 1]) for size in _CHECKED_SIZES):
            random = np.random.default_rng([seed, column])
            for start in 2 ** np.arange(power):
                random.shuffle(points[start : 2 * start, column])
    return points


def _in_step(points: np.ndarray) -> bool:
    """Whether the last column follows another more closely than chance would have it."""
    scores = stats.zscore(points)
    correlations = scores[:, -1] @ scores[:, :-1] / len(points)
    return bool(np.abs(correlations).max() > 3 / np.sqrt(len(points)))


def crossed(ranges: pd.DataFrame, a: pd.DataFrame, b: pd.DataFrame) -> pd.DataFrame:
    """Saltelli's design: both samples, and the first with each group in turn from the second.

    The index has the name of each `sample`, and the `draw`.
    """
    groups = ranges.groupby("group", sort=False).parameter
    mixed = {f"AB {group}": a.assign(**b[list(names)]) for group, names in groups}
    return pd.concat({"A": a, "B": b, **mixed}, names=["sample", "draw"])


def explained(plans: Mapping[str, Plan]) -> str:
    """The plan for the Sobol indices. One that builds nothing has no benefit to explain."""
    return "recommended" if plans["recommended"].detail.plants.plant_mw.any() else "deterministic"
