"""The clock hours that a network's snapshots cover."""

import numpy as np
import pandas as pd
from scipy import sparse

from fcvplan.errors import CaseError

_HOUR = pd.Timedelta(hours=1)
_SLACK_H = 1e-3  # weights such as a third of an hour are rounded


def clock_hours(weights: pd.Series) -> tuple[pd.DatetimeIndex, sparse.csr_array]:
    """The hours, and the part of each snapshot's weight that falls in each of them."""
    times = pd.DatetimeIndex(weights.index)
    if times.hasnans or not (times.is_monotonic_increasing and times.is_unique):
        raise CaseError("its snapshots repeat or are out of order. Sort them by time.")
    origin = times[0].floor("h")
    start = ((times - origin) / _HOUR).to_numpy()
    length = _lengths(start, weights.to_numpy())
    first = np.floor(start).astype(int)
    counts = np.ceil(start + length - _SLACK_H).astype(int) - first
    snapshot = np.repeat(np.arange(len(times)), counts)
    hour = first[snapshot] + np.arange(counts.sum()) - (counts.cumsum() - counts)[snapshot]
    overlap = np.minimum((start + length)[snapshot], hour + 1) - np.maximum(start[snapshot], hour)
    hours, row = np.unique(hour, return_inverse=True)
    share = overlap * (weights.to_numpy() / length)[snapshot]
    return (
        (origin + pd.to_timedelta(hours, unit="h")).tz_localize(None),
        sparse.csr_array((share, (row, snapshot)), shape=(len(hours), len(times))),
    )


def stand_for_more(weights: pd.Series) -> bool:
    """Whether snapshots weigh more than they last, as those of typical days do."""
    gaps = (np.diff(pd.DatetimeIndex(weights.index)) / _HOUR).astype(float)
    return _outweigh(gaps, weights.to_numpy())


def _outweigh(gaps: np.ndarray, weights: np.ndarray) -> bool:
    return bool((weights[:-1] > gaps + _SLACK_H).any())


def _lengths(start: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A snapshot lasts for its weight, unless that is more than the time to the next."""
    gaps = np.diff(start)
    if _outweigh(gaps, weights):
        return np.minimum(np.append(gaps, np.inf), np.median(gaps))
    return np.maximum(weights, 2 * _SLACK_H)
