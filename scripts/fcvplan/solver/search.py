"""Find whole trucks with HiGHS, by the cheapest step that closes the gap.

The linear relaxation comes first, and is the answer if it is whole. Then come the MILPs of
`solver.steps`. Each truck pattern that they find is fixed and solved again on the real grid.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import highspy
import numpy as np

from fcvplan.errors import InfeasibleError
from fcvplan.model.exact import trucks_needed
from fcvplan.solver.matrix import Matrix
from fcvplan.solver.near import restrict_to_near
from fcvplan.solver.priced import price_out_grid
from fcvplan.solver.program import Program, Status
from fcvplan.solver.settings import NODE_LIMIT, OPTIMAL, TIME_LIMIT, Outcome, Settings, no_plan
from fcvplan.solver.steps import PRICED, WHOLE, Step, steps_for

_INTEGRALITY = 1e-7
_ROUNDING = 1e-6
_LIMITS = {Status.kTimeLimit: TIME_LIMIT, Status.kSolutionLimit: NODE_LIMIT}


@dataclass(frozen=True)
class Solution:
    value: float
    x: np.ndarray


NO_SOLUTION = Solution(np.inf, np.empty(0))


class Search:
    """`change` moves a program to the coefficients in hand; `baseline` is its cost with no FCVs."""

    def __init__(self, matrix: Matrix, settings: Settings) -> None:
        self.matrix, self.settings, m = matrix, settings, matrix.model
        self.change: Callable[[Program], None] = lambda program: None
        self.baseline = 0.0
        self.relaxed = Program(matrix)
        self._trucks, self._loads = matrix.columns(m.trucks), matrix.columns(m.shipped_t_per_day)
        self._purchases = matrix.columns(m.cabs_bought, m.trailers_bought)

    def allowed_gap(self, value: float) -> float:
        floor = self.settings.gap / self.matrix.model.money_unit + _ROUNDING
        return max(floor, self.settings.gap_share * max(self.baseline - value, 0))

    def is_whole(self, x: np.ndarray) -> bool:
        integers = x[self.matrix.integers]
        return bool(np.all(np.abs(integers - integers.round()) <= _INTEGRALITY))

    def relax(self) -> Solution:
        self.change(self.relaxed)
        return _solved(self.relaxed)

    def with_pattern(self, pattern: np.ndarray) -> Solution:
        """The best plan that has the trucks and binaries of the solution `pattern`."""
        matrix, lower, upper = self.matrix, self.matrix.lower.copy(), self.matrix.upper.copy()
        whole = pattern.round()
        trucks = np.minimum(whole[self._trucks], trucks_needed(matrix.model, pattern[self._loads]))
        whole[self._trucks] = trucks
        lower[self._loads[trucks > 0]] = matrix.model.inputs.parameters.route_min_t_per_day
        self.change(self._fixed)
        # Left free, the purchases are the cheapest for these trucks, and nearly always whole.
        for held in (np.setdiff1d(matrix.integers, self._purchases), matrix.integers):
            lower[held] = upper[held] = whole[held]
            columns = np.concatenate([matrix.integers, self._loads])
            self._fixed.set_bounds(columns, lower[columns], upper[columns])
            solution = _solved(self._fixed)
            if solution is NO_SOLUTION or self.is_whole(solution.x):
                break
        return solution

    def run(self, best: Solution = NO_SOLUTION, bound: float = -np.inf) -> tuple[Solution, Outcome]:
        """Close the gap between a known solution and a known bound."""
        relaxed = self.relax()
        if relaxed is NO_SOLUTION:
            raise InfeasibleError("No plan satisfies the case.")
        if self.is_whole(relaxed.x):
            return relaxed, Outcome(OPTIMAL, relaxed.value)
        bound = max(bound, relaxed.value)
        deadline = time.monotonic() + self.settings.time_limit_s
        for step in steps_for(self.matrix.model, has_plan=best is not NO_SOLUTION):
            program = self._milp(step, relaxed, best)
            program.set_options(time_limit=max(deadline - time.monotonic(), 0.0))
            program.highs.run()
            ended, info = program.highs.getModelStatus(), program.highs.getInfo()
            found = real = NO_SOLUTION
            if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
                found = Solution(info.objective_function_value + self.baseline, program.solution())
                real = self.with_pattern(found.x)
                best = min(best, real, key=lambda solution: solution.value)
            if best is NO_SOLUTION:
                best = self._rounded_down(relaxed.x)
            if not step.near and found is not NO_SOLUTION and ended in (Status.kOptimal, *_LIMITS):
                bound = max(bound, info.mip_dual_bound + self.baseline)
            if best.value - bound <= self.allowed_gap(best.value):
                return best, Outcome(OPTIMAL, bound)
            priced_well = real.value <= found.value + self.allowed_gap(found.value)
            last = step is WHOLE or (step is PRICED and priced_well)
            if last and ended in _LIMITS and best is not NO_SOLUTION:
                return best, Outcome(_LIMITS[ended], bound)
        if ended in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            raise InfeasibleError("No plan satisfies the case.")
        if found is NO_SOLUTION or ended not in (Status.kOptimal, *_LIMITS):
            raise no_plan(self.settings, _LIMITS.get(ended, ended.name).replace("_", " "))
        # If the MILP's own answer is cheaper, it has a short load, and the caller adds binaries.
        return min(best, found, key=lambda solution: solution.value), Outcome(
            _LIMITS.get(ended, OPTIMAL), bound
        )

    def _rounded_down(self, x: np.ndarray) -> Solution:
        """A fallback with only full trucks: poor, but nearly always feasible."""
        pattern, par = x.copy(), self.matrix.model.inputs.parameters
        full = np.floor(x[self._loads] / par.truck_capacity_t + _INTEGRALITY)
        pattern[self._trucks] = full * (x[self._loads] >= par.route_min_t_per_day)
        return self.with_pattern(pattern)

    @cached_property
    def _fixed(self) -> Program:
        return self.relaxed.twin()

    def _milp(self, step: Step, relaxed: Solution, best: Solution) -> Program:
        program, settings = Program(self.matrix), self.settings
        self.change(program)
        program.highs.changeObjectiveOffset(self.matrix.objective.constants[0] - self.baseline)
        program.set_options(
            mip_abs_gap=step.share_of_gap * settings.gap / self.matrix.model.money_unit,
            mip_rel_gap=step.share_of_gap * settings.gap_share,
            mip_max_nodes=settings.node_limit or highspy.kHighsIInf,
            mip_find_analytic_centre=False,
        )
        if step.priced:
            price_out_grid(program, self.relaxed.duals()[0], relaxed.x)
        program.set_options(**step.options)
        program.set_integers()
        if step.near:
            restrict_to_near(program, relaxed.x)
        if not step.near and best is not NO_SOLUTION:
            integers = self.matrix.integers
            program.highs.setSolution(len(integers), integers, best.x[integers].round())
        return program


def _solved(program: Program) -> Solution:
    value = program.solve()
    return NO_SOLUTION if value == np.inf else Solution(value, program.solution())
