"""Fit each input to its own target in turn, and go round until the values settle."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fcvplan.analyses.validation.fitted import FittedInput, on_trial, with_values
from fcvplan.analyses.validation.relaxation import Relaxation
from fcvplan.analyses.validation.targets import TARGETS
from fcvplan.errors import CaseError, InfeasibleError
from fcvplan.inputs.case.case import Case

ROUNDS = 3
DIGITS = 4
SCAN_POINTS, SCANS = 7, 3


def search(
    case: Case, inputs: list[FittedInput], published: pd.DataFrame, say: Callable[[str], None]
) -> dict[str, float]:
    """The search starts in the middle of each range, so earlier fits leave no trace in it."""
    values = {item.name: (item.low + item.high) / 2 for item in inputs}
    _check_ranges(case, inputs)
    for number in range(1, ROUNDS + 1):
        before = dict(values)
        for item in inputs:
            values[item.name] = _best_value(case, inputs, published, values, item)
            say(f"Round {number} of {ROUNDS}: {item.name} = {values[item.name]:g}")
        if values == before:
            break
    return values


def _check_ranges(case: Case, inputs: list[FittedInput]) -> None:
    """Trials are not checked, so the ends of each range are."""
    for item in inputs:
        for column, end in (("low", item.low), ("high", item.high)):
            try:
                with_values(case, [item], {item.name: end})
            except CaseError as error:
                raise CaseError(
                    f"fitted.csv, the row for {item.name}, column {column}: {end:g} makes the "
                    f"case faulty. Narrow the range.\n{error}"
                ) from None


def _best_value(
    case: Case,
    inputs: list[FittedInput],
    published: pd.DataFrame,
    values: dict[str, float],
    item: FittedInput,
) -> float:
    @cache
    def errors(value: float) -> np.ndarray:
        trial = {**values, item.name: value}
        try:
            relaxation = Relaxation(on_trial(case, inputs, trial))
            wanted, ours = TARGETS[item.target].figures(published, relaxation)
        except InfeasibleError:
            tried = ", ".join(f"{name} = {number:g}" for name, number in trial.items())
            raise InfeasibleError(
                f"No plan satisfies the case at {tried}. Narrow the ranges in fitted.csv."
            ) from None
        return (ours - wanted) / (np.abs(wanted).mean() or 1)

    low, high = item.low, item.high
    if len(errors(low)) == 1 and errors(low)[0] * errors(high)[0] < 0:
        best = brentq(lambda value: errors(value)[0], low, high, xtol=(high - low) * 1e-4)
    else:
        best = _scan(lambda value: np.abs(errors(value)).mean(), low, high)
    return min(max(float(f"{best:.{DIGITS}g}"), low), high)


def _scan(error: Callable[[float], float], low: float, high: float) -> float:
    """The least error on ever finer grids, as a plan changes in steps and has no slope."""
    for _ in range(SCANS):
        grid = np.linspace(low, high, SCAN_POINTS)
        found = np.array([error(float(f"{value:.12g}")) for value in grid])
        # The middle of a flat stretch, so that the solver's rounding does not choose.
        ties = np.flatnonzero(found <= found.min() + 1e-7)
        best = ties[len(ties) // 2]
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, SCAN_POINTS - 1)]
    return float(grid[best])
