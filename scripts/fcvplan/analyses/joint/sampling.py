"""Quasi-random draws of all the inputs together."""

import numpy as np
import pandas as pd
from scipy import stats

from fcvplan.inputs.prepare.uncertain import PRICE_GROUP

# Each maps a probability to a place in the range, from 0 to 1.
_SHAPES = {
    "uniform": stats.uniform(),
    "triangular": stats.triang(0.5),
    "normal": stats.truncnorm(-2, 2, loc=0.5, scale=0.25),
}
_CHECKED_SIZES = (32, 64, 128, 256, 512)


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
