"""What is kept of each draw's plan."""

from typing import Any

import numpy as np

from fcvplan.errors import SolveError
from fcvplan.model.exact import TOLERANCE_T, tighten
from fcvplan.prepare.coefficients import coefficients
from fcvplan.prepare.inputs import Inputs
from fcvplan.prepare.losses import TOLERANCE_MW, true_loss_mw
from fcvplan.solver.matrix import Matrix

Row = dict[str, Any]
PURCHASES = ("plant_mw", "cabs_bought", "trailers_bought")


class Scorer:
    """Reads solution vectors of the nominal model's `matrix`, for the draws in `drawn`."""

    def __init__(self, matrix: Matrix, drawn: Inputs, draws: int) -> None:
        m, last = matrix.model, matrix.model.years.last()
        self._matrix = matrix
        self._cost = matrix.forms([m.total_cost])
        self._penetration = matrix.forms(m.penetration[zone, last] for zone in m.zones)
        fleet = coefficients(drawn)["fleet"].xs(last, level="year").to_numpy().T
        self._fleet = np.broadcast_to(fleet, (draws, len(m.zones)))
        self._purchases = {name: matrix.columns(m.component(name)) for name in PURCHASES}
        self._trucks = matrix.columns(m.trucks)[[route[2] == last for route in m.routes]]
        self._loads = matrix.columns(m.shipped_t_per_day)
        self._least_t = m.inputs.parameters.route_min_t_per_day
        self._flows = matrix.forms(m.flow_mw[key] for key in m.lossy_lines)
        self._losses = matrix.forms(m.loss_mw[key] for key in m.lossy_lines)
        self._block_mw = np.array([m.line[key].block_mw for key in m.lossy_lines])
        self._loss_per_mw2 = np.array([m.line[key].loss_per_mw2 for key in m.lossy_lines])

    def is_exact(self, x: np.ndarray) -> bool:
        """Whether losses are true and loads full enough: `model.exact.tighten`, on arrays."""
        true_mw = true_loss_mw(self._flows.at(x), self._block_mw, self._loss_per_mw2)
        loads = x[self._loads]
        short = (loads > TOLERANCE_T) & (loads < self._least_t - TOLERANCE_T)
        return not (short.any() or (self._losses.at(x) > true_mw + TOLERANCE_MW).any())

    def tightens(self, x: np.ndarray) -> bool:
        """If `x` is not exact, add the binaries that it needs. The matrix is then out of date."""
        if self.is_exact(x):
            return False
        self._matrix.write(x)
        if not tighten(self._matrix.model):
            raise SolveError("A plan has invented losses or a short load in spite of its binaries.")
        return True

    def score(self, draw: int, x: np.ndarray) -> Row:
        """`actual` is the nominal objective at the draw's variables, feasible or not."""
        # A draw's own model may have more binaries, and they come last.
        x = x[: len(self._matrix.variables)]
        return {
            "actual": self._cost.at(x)[0],
            "vehicles": self._fleet[draw] @ self._penetration.at(x),
            "trucks": round(x[self._trucks].sum()),
            **{name: x[columns] for name, columns in self._purchases.items()},
        }
