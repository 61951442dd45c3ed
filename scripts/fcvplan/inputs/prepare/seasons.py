"""Runs of months that have the same periods.

Through such a run a tank fills or empties steadily, so its level is highest and lowest at the
runs' ends. Balancing each run is then the same as balancing each month.
"""

from itertools import groupby

import numpy as np
import pandas as pd

from fcvplan.inputs.case.calendar import MONTH_DAYS, MONTHS, positions


def hours_by_month(periods: pd.DataFrame) -> np.ndarray:
    """A row for each period, whose yearly hours are spread over its months by their days."""
    days = np.zeros((len(periods), len(MONTHS)))
    for row, text in enumerate(periods.months):
        months = positions(text, MONTHS)
        days[row, months] = np.take(MONTH_DAYS, months)
    return periods.hours_per_year.to_numpy()[:, None] * days / days.sum(axis=1, keepdims=True)


def seasons(periods: pd.DataFrame) -> list[list[int]]:
    """Each run's months, from 0. A run may wrap round the new year."""
    present = [tuple(column) for column in (hours_by_month(periods) > 0).T]
    runs = [list(run) for _, run in groupby(range(len(MONTHS)), present.__getitem__)]
    if len(runs) > 1 and present[0] == present[-1]:
        runs[0] = runs.pop() + runs[0]
    return runs
