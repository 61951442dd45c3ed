"""Run what a plan bought as well as the true values allow."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fcvplan.analyses.sensitivity.scores import PURCHASES
from fcvplan.errors import SolveError
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.compiled import Model
from fcvplan.solver.search import Search
from fcvplan.solver.settings import AUTO, OPTIMAL, Settings, status_of


@dataclass(frozen=True)
class Operation:
    """The numbers are NaN where there is no operation, and the `status` then says why."""

    cost: float = np.nan
    gap: float = np.nan
    vehicles: float = np.nan
    status: str = ""


class Operator:
    """The nominal model, in which `plant_mw` is the capacity in use, up to what was built.

    Capacity in use keeps to the rules of planning: it never falls, nor rises faster than the
    build rate. So the best plan under these rules is the nominal optimum itself.
    """

    def __init__(self, inputs: Inputs, settings: Settings, without_fcvs: float | None) -> None:
        self._model = m = Model(inputs)
        years, problem = inputs.years, m.problem
        parts = {
            (part, year): discount / m.money_unit
            for part in ("plant_investment", "plant_upkeep")
            for year, discount in zip(years.year, years.discount, strict=True)
        }
        self._sunk = m.weights("cost", parts)
        self._vehicles = m.weights("vehicles", {inputs.parameters.last_year: 1})
        self._columns = {name: m.columns(name) for name in (*PURCHASES, "built_mw")}
        running = replace(problem.master, costs=problem.master.costs - self._sunk)
        own = settings.by_highs(search_limit=AUTO)
        self._search = Search(replace(problem, master=running), own)
        self._search.baseline = -np.inf if without_fcvs is None else without_fcvs / m.money_unit
        self.allow_searches()

    def allow_searches(self) -> None:
        """After as many searches as a shard may make, an operation keeps its first good trucks."""
        self._searches = self._search.settings.searches(self._model.problem.master.height)

    def operate(self, bought: Mapping[str, np.ndarray]) -> Operation:
        unit, search = self._model.money_unit, self._search
        plant_mw = bought["plant_mw"].clip(min=0)
        trucks = np.concatenate([bought[name].round() for name in PURCHASES[1:]])
        columns = np.concatenate([self._columns[name] for name in PURCHASES])
        search.set_bounds(columns, np.append(0 * plant_mw, trucks), np.append(plant_mw, trucks))
        try:
            result = search.run(prove=False)
            if result.status != OPTIMAL and self._searches > 0:
                self._searches -= 1
                result = search.run(result.solution, result.bound)
        except SolveError as error:
            return Operation(status=status_of(error))
        cost = result.solution.value + self._sunk_cost(plant_mw)
        return Operation(
            cost * unit,
            result.gap * unit,
            round(self._vehicles @ result.solution.x, 6) + 0.0,
            result.status,
        )

    def _sunk_cost(self, plant_mw: np.ndarray) -> float:
        """Plants cost the same whether or not they run."""
        built_mw = np.diff(plant_mw.reshape(len(self._model.inputs.zones), -1), prepend=0).ravel()
        return (
            self._sunk[self._columns["plant_mw"]] @ plant_mw
            + self._sunk[self._columns["built_mw"]] @ built_mw
        )
