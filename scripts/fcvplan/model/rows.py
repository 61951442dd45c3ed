"""Look up the rows of prepared tables while building the model."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd


def by_key(table: pd.DataFrame, *columns: str) -> dict[Any, Any]:
    """Rows by the values of `columns`: a tuple, or the bare value of a single column."""
    keys = table.set_index(list(columns)).index
    return dict(zip(keys, table.itertuples(index=False), strict=True))


def grouped(items: Iterable[Any], key: Callable[[Any], Any]) -> defaultdict[Any, list[Any]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def limit(value: float) -> float | None:
    """A blank limit is no limit."""
    return None if pd.isna(value) else value
