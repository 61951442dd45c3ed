"""What is kept of each draw's plan."""

from typing import Any

import numpy as np

from fcvplan.inputs.prepare.coefficients import coefficients
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.compiled import Model
from fcvplan.solver.problem import Solution

PURCHASES = ("plant_mw", "cabs_bought", "trailers_bought")


class Scorer:
    """Reads solutions of the nominal `model`, for the draws in `drawn`."""

    def __init__(self, model: Model, drawn: Inputs, draws: int) -> None:
        last, zones = model.inputs.parameters.last_year, model.inputs.zones.zone
        self._model = model
        shares = np.array([model.weights("penetration", {(zone, last): 1}) for zone in zones])
        self._markets = np.flatnonzero(shares.any(axis=0))
        fleet = coefficients(drawn)["fleet"].xs(last, level="year").to_numpy().T
        self._vehicles = np.broadcast_to(
            fleet @ shares[:, self._markets], (draws, len(self._markets))
        )
        self._purchases = {name: model.columns(name) for name in PURCHASES}

    def score(self, draw: int, solution: Solution) -> dict[str, Any]:
        """`actual` is the nominal objective at the draw's variables, feasible or not."""
        problem, x = self._model.problem, solution.x
        return {
            "actual": problem.cost(solution) * self._model.money_unit,
            "vehicles": self._vehicles[draw] @ x[self._markets],
            "trucks": round(x[problem.trucks.counts[:, -1:]].sum()),
            **{name: x[columns] for name, columns in self._purchases.items()},
        }
