"""Run what a plan bought as well as the true values allow."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fcvplan.errors import InfeasibleError
from fcvplan.model.build import build_model
from fcvplan.prepare.inputs import Inputs
from fcvplan.sensitivity.scores import PURCHASES, Scorer
from fcvplan.solver.matrix import Matrix
from fcvplan.solver.program import Program
from fcvplan.solver.search import Search
from fcvplan.solver.settings import Settings


@dataclass(frozen=True)
class Operation:
    """All NaN where no operation of those plants is feasible."""

    cost: float = np.nan
    gap: float = np.nan
    vehicles: float = np.nan


class Operator:
    """The nominal model, in which `plant_mw` is the capacity in use, up to what was built.

    Capacity in use keeps to the rules of planning: it never falls, nor rises faster than the
    build rate. So the best plan under these rules is the nominal optimum itself.
    """

    def __init__(self, inputs: Inputs, settings: Settings, without_fcvs: float | None) -> None:
        self._settings = settings if without_fcvs is not None else replace(settings, gap_share=0)
        self._model = m = build_model(inputs)
        self._plant_costs = sum(
            m.year[year].discount * m.cost[part, year]
            for part in ("plant_investment", "plant_upkeep")
            for year in m.years
        )
        m.objective.set_value((m.total_cost - self._plant_costs) / m.money_unit)
        self._baseline = (without_fcvs or 0.0) / m.money_unit
        self._compile()

    def operate(self, bought: Mapping[str, np.ndarray]) -> Operation:
        m, matrix = self._model, self._matrix
        plants, cabs, trailers = (self._columns[name] for name in PURCHASES)
        matrix.upper[plants] = bought["plant_mw"].clip(min=0)
        for columns, name in ((cabs, "cabs_bought"), (trailers, "trailers_bought")):
            matrix.lower[columns] = matrix.upper[columns] = bought[name].round()
        try:
            best, outcome = self._search.run()
        except InfeasibleError:
            return Operation()
        if self._scorer.tightens(best.x):
            self._compile()
            return self.operate(bought)
        return Operation(
            cost=best.value * m.money_unit + self._sunk_cost(bought["plant_mw"]),
            gap=max(best.value - outcome.bound, 0) * m.money_unit,
            vehicles=self._scorer.score(0, best.x)["vehicles"],
        )

    def _sunk_cost(self, plant_mw: np.ndarray) -> float:
        """Plants cost the same whether or not they run."""
        x = np.zeros(len(self._matrix.variables))
        x[self._columns["plant_mw"]] = plant_mw
        by_zone = plant_mw.reshape(len(self._model.zones), -1)
        x[self._columns["built_mw"]] = np.diff(by_zone, prepend=0).ravel()
        return self._sunk.at(x)[0]

    def _compile(self) -> None:
        m = self._model
        self._matrix = matrix = Matrix(m)
        self._columns = {n: matrix.columns(m.component(n)) for n in (*PURCHASES, "built_mw")}
        self._sunk = matrix.forms([self._plant_costs])
        self._scorer = Scorer(matrix, m.inputs, 1)
        self._search = Search(matrix, self._settings)
        self._search.baseline = self._baseline
        self._search.change = self._limit_to_purchases

    def _limit_to_purchases(self, program: Program) -> None:
        columns = np.concatenate([self._columns[name] for name in PURCHASES])
        program.set_bounds(columns, self._matrix.lower[columns], self._matrix.upper[columns])
