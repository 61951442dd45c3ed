"""A case's linear relaxation, with fractional trucks. It is quick enough to search on."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from fcvplan.case.case import Case
from fcvplan.errors import InfeasibleError
from fcvplan.model.build import build_model
from fcvplan.model.costs import exposures
from fcvplan.prepare.inputs import prepare
from fcvplan.sensitivity.draws import Sampling
from fcvplan.solver.matrix import Matrix
from fcvplan.solver.program import Program

QUANTILES = 40  # equally likely values of lambda that stand in for the draws


class Relaxation:
    """One program whose costs are changed. Generation emissions are free unless asked for."""

    def __init__(self, case: Case) -> None:
        self.urban_co2_cost_per_t = case.parameters.urban_co2_cost_per_t
        # Built at 1 a tonne, the credit scales to any CO2 cost.
        self.model = m = build_model(prepare(case).with_urban_co2_cost(1.0))
        self.matrix = Matrix(m)
        self.program = Program(self.matrix)
        self.credit, self.emissions = (
            self._vector(sum(m.year[year].discount * m.cost[part, year] for year in m.years))
            for part in ("co2_credit", "generation_co2")
        )
        self.other_costs = self._vector(m.nominal_cost) - self.credit - self.emissions
        end = m.years.last()
        self.fleet = sum(m.fleet[zone, end].value for zone in m.zones)
        self.fcvs = self._vector(sum(m.fleet[z, end] * m.penetration[z, end] for z in m.zones))

    def objective(self, *, emissions: bool = False) -> float:
        costs = self._costs(self.urban_co2_cost_per_t) + emissions * self.emissions
        return float(costs @ self._optimum(costs))

    def vehicles(self, urban_co2_cost_per_t: float) -> float:
        return float(self.fcvs @ self._optimum(self._costs(urban_co2_cost_per_t)))

    def price_index(self, price: str) -> float:
        """The ADI (57) of a price such as `import_price.weekday`, by quadrature."""
        terms = [term for (name, _), term in exposures(self.model).items() if name == price]
        exposed = self._vector(sum(sign * size for sign, size in terms))
        costs = self._costs(self.urban_co2_cost_per_t)
        true_value = costs @ self._optimum(costs)
        shifts = Sampling.perturbation * ndtri((np.arange(QUANTILES) + 0.5) / QUANTILES)
        actual = np.array([costs @ self._optimum(costs + shift * exposed) for shift in shifts])
        return float(np.abs(actual - true_value).mean())

    def _costs(self, urban_co2_cost_per_t: float) -> np.ndarray:
        return self.other_costs + urban_co2_cost_per_t * self.credit

    def _vector(self, expression: Any) -> np.ndarray:
        return self.matrix.forms([expression]).matrix.toarray()[0]

    def _optimum(self, costs: np.ndarray) -> np.ndarray:
        self.program.set_costs(np.arange(len(costs)), costs / self.model.money_unit)
        if self.program.solve() == np.inf:
            raise InfeasibleError("No plan satisfies the case.")
        return self.program.solution()
