"""The random numbers of (56)."""

import zlib
from dataclasses import dataclass

import numpy as np

from fcvplan.inputs.prepare.uncertain import is_yearly


@dataclass(frozen=True)
class Sampling:
    """With `independent`, each year of a group gets its own lambda; otherwise they share one."""

    seed: int = 0
    perturbation: float = 0.1
    independent: bool = False


def lambdas(parameter: str, draws: range, years: int, sampling: Sampling) -> np.ndarray:
    """A row for each draw. It depends on the seed, the parameter and the draw's number alone."""
    width = years if sampling.independent and is_yearly(parameter) else 1
    stream = zlib.crc32(parameter.encode())
    generators = (np.random.default_rng([sampling.seed, stream, draw]) for draw in draws)
    return np.array([generator.standard_normal(width) for generator in generators])
