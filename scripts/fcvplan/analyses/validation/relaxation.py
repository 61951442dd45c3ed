"""A case's linear relaxation, with fractional trucks. It is quick enough to search on."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from fcvplan.analyses.sensitivity.draws import Sampling
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.inputs import Inputs, prepare
from fcvplan.model.changes import changes_of
from fcvplan.model.compiled import Model
from fcvplan.model.protection import DEVIATION
from fcvplan.solver.patterns import Patterns
from fcvplan.solver.problem import NO_SOLUTION, Solution
from fcvplan.solver.program import infeasible
from fcvplan.solver.search import Search
from fcvplan.solver.settings import Settings

QUANTILES = 40  # equally likely values of lambda that stand in for the draws
# What the paper's robust plans hold fixed (section 5.3). A study finds its own from the draws.
WORST_CASE = {"annual_mileage": 1 + DEVIATION, "fcv_fuel_economy": 1 - DEVIATION}


@dataclass(frozen=True)
class Outcome:
    objective: float
    vehicles: float


class Relaxation:
    """Generation emissions are free unless asked for. A model is built when first needed."""

    def __init__(self, case: Case) -> None:
        self.inputs = prepare(case)
        self._programs: dict[tuple[bool, bool], _Program] = {}

    @property
    def fleet(self) -> float:
        fleets = nominal(self.inputs)["fleet"]
        return fleets.xs(self.inputs.parameters.last_year, level="year").sum()

    def deterministic(
        self, *, emissions: bool = False, urban_co2_cost_per_t: float | None = None
    ) -> Outcome:
        program, own = self._program(emissions), self.inputs.parameters.urban_co2_cost_per_t
        more = 0 if urban_co2_cost_per_t is None else urban_co2_cost_per_t - own
        return program.outcome(program.model.problem.master.costs + more * program.credit)

    def robust(self, budget: float, *, emissions: bool = False) -> Outcome:
        program = self._program(emissions, robust=True)
        costs = program.model.problem.master.costs.copy()
        costs[program.model.columns("threshold")] = budget
        return program.outcome(costs)

    def price_index(self, price: str) -> float:
        """The ADI (57) of a price such as `import_price.weekday`, by quadrature."""
        model, true_value = self._program(False).model, self.deterministic().objective
        shifts = Sampling.perturbation * ndtri((np.arange(QUANTILES) + 0.5) / QUANTILES)
        changes = changes_of(model, model.inputs.scaled({price: 1 + shifts[:, None]}), QUANTILES)
        patterns, actual = _patterns(model), np.zeros(QUANTILES)
        for draw in range(QUANTILES):
            patterns.master.change(changes[draw])
            actual[draw] = model.problem.cost(_optimum(patterns)) * model.money_unit
        return float(np.abs(actual - true_value).mean())

    def _program(self, emissions: bool, robust: bool = False) -> "_Program":
        if (emissions, robust) not in self._programs:
            inputs = self.inputs.with_generation_emissions(emissions)
            self._programs[emissions, robust] = _Program(inputs, robust)
        return self._programs[emissions, robust]


class _Program:
    """One model, solved again from its last basis. A budget or a CO2 cost only changes costs."""

    def __init__(self, inputs: Inputs, robust: bool) -> None:
        self.model = m = Model(inputs.scaled(WORST_CASE), budget=1) if robust else Model(inputs)
        par, years = inputs.parameters, inputs.years
        trend = inputs.with_urban_co2_cost(1.0).yearly("urban_co2_cost_per_t")
        litres = m.weights("litres_saved", (trend * years.discount.to_numpy()).to_dict())
        self.credit = -litres * par.gasoline_co2_kg_per_litre / 1000 / m.money_unit
        self._fcvs = m.weights("vehicles", {par.last_year: 1})
        self._patterns = _patterns(m)

    def outcome(self, costs: np.ndarray) -> Outcome:
        self._patterns.master.program.set_costs(np.arange(len(costs)), costs)
        solution = _optimum(self._patterns)
        return Outcome(solution.value * self.model.money_unit, float(self._fcvs @ solution.x))


def _patterns(model: Model) -> Patterns:
    """With the whole grid in the master, which is quickest when only costs change."""
    held = np.ones(len(model.problem.blocks), bool)
    return Search(model.problem, Settings(), held=held).patterns


def _optimum(patterns: Patterns) -> Solution:
    if (solution := patterns.relax()) is NO_SOLUTION:
        raise infeasible()
    return solution
