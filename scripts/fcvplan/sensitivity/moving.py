"""Move a HiGHS program from one draw's coefficients to another's."""

import numpy as np

from fcvplan.prepare.coefficients import coefficients
from fcvplan.prepare.inputs import Inputs
from fcvplan.solver.matrix import CONSTANT, Matrix
from fcvplan.solver.program import Program


class Moving:
    """The costs and matrix entries that differ between the draws in `drawn`."""

    def __init__(self, matrix: Matrix, drawn: Inputs, draws: int) -> None:
        parameters = matrix.moving(coefficients(drawn))
        self._costs = matrix.objective.moves(parameters, draws)
        self._entries = matrix.rows.moves(parameters, draws)
        if CONSTANT in self._costs.columns or CONSTANT in self._entries.columns:
            raise NotImplementedError("An uncertain parameter must multiply a variable.")

    def apply(self, draw: int, program: Program) -> None:
        program.set_costs(self._costs.columns, self._costs.values[draw])
        program.set_entries(self._entries.rows, self._entries.columns, self._entries.values[draw])

    def positions(self) -> np.ndarray | None:
        """Each draw's place on a line, if only costs move and they all lie on one."""
        steps = self._costs.values - self._costs.values[0]
        if self._entries.rows.size:
            return None
        if not steps.any():
            return np.zeros(len(steps))
        direction = steps[np.abs(steps).sum(axis=1).argmax()]
        positions = steps @ direction / (direction @ direction)
        off_line = np.abs(steps - np.outer(positions, direction)).max()
        return positions if off_line <= 1e-11 * np.abs(self._costs.values).max() else None


def concave_bounds(positions: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Lift lower bounds to the chords between them.

    Each plan's cost is linear along the line, so the least cost is concave, whole trucks or not.
    """
    hull: list[tuple[float, float]] = []
    for x, y in sorted(zip(positions.tolist(), bounds.tolist(), strict=True)):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    return np.maximum(bounds, np.interp(positions, *np.array(hull).T))
