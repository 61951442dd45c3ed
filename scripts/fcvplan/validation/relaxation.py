"""A case's linear relaxation, with fractional trucks. It is quick enough to search on."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from fcvplan.case.case import Case
from fcvplan.errors import InfeasibleError
from fcvplan.model.compiled import Model
from fcvplan.prepare.coefficients import nominal
from fcvplan.prepare.inputs import prepare
from fcvplan.sensitivity.draws import Sampling
from fcvplan.solver.problem import NO_SOLUTION, Problem, Solution
from fcvplan.solver.search import Search
from fcvplan.solver.settings import Settings

QUANTILES = 40  # equally likely values of lambda that stand in for the draws


class Relaxation:
    """Generation emissions are free unless asked for."""

    def __init__(self, case: Case) -> None:
        self.urban_co2_cost_per_t = case.parameters.urban_co2_cost_per_t
        self.inputs = prepare(case)
        self.model = m = Model(self.inputs.with_generation_emissions(False))
        years = self.inputs.years
        litres = m.weights("litres_saved", dict(zip(years.year, years.discount, strict=True)))
        self._credit = -litres * case.parameters.gasoline_co2_kg_per_litre / 1000 / m.money_unit
        self._fcvs = m.weights("vehicles", {case.parameters.last_year: 1})
        self._search: Search | None = None
        self.fleet = nominal(self.inputs)["fleet"].xs(case.parameters.last_year, level="year").sum()

    def objective(self, *, emissions: bool = False) -> float:
        model = Model(self.inputs) if emissions else self.model
        return self._optimum(model.problem).value * model.money_unit

    def vehicles(self, urban_co2_cost_per_t: float) -> float:
        problem, more = self.model.problem, urban_co2_cost_per_t - self.urban_co2_cost_per_t
        master = replace(problem.master, costs=problem.master.costs + more * self._credit)
        return float(self._fcvs @ self._optimum(replace(problem, master=master)).x)

    def price_index(self, price: str) -> float:
        """The ADI (57) of a price such as `import_price.weekday`, by quadrature."""
        problem = self.model.problem
        true_value = self._optimum(problem).value
        shifts = Sampling.perturbation * ndtri((np.arange(QUANTILES) + 0.5) / QUANTILES)
        changes = self.model.changes(
            self.model.inputs.scaled({price: 1 + shifts[:, None]}), QUANTILES
        )
        held = np.isin(np.arange(len(problem.blocks)), changes.blocks)
        patterns, actual = Search(problem, Settings(), held=held).patterns, np.zeros(QUANTILES)
        for draw in range(QUANTILES):
            patterns.master.change(changes[draw])
            actual[draw] = problem.cost(patterns.relax())
        return float(np.abs(actual - true_value).mean()) * self.model.money_unit

    def _optimum(self, problem: Problem) -> Solution:
        self._search = Search(problem, Settings(), self._search)
        if (solution := self._search.patterns.relax()) is NO_SOLUTION:
            raise InfeasibleError("No plan satisfies the case.")
        return solution
