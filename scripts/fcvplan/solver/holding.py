"""Hold some of a model's variables still for a while."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def held_at(values: Iterable[tuple[Any, float]]) -> Iterator[None]:
    """Pin variables by their bounds, which keeps the shape of the model's matrix."""
    held = [(variable, value, variable.bounds) for variable, value in values]
    for variable, value, _ in held:
        variable.bounds = value, value
    try:
        yield
    finally:
        for variable, _, bounds in held:
            variable.bounds = bounds
