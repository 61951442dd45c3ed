"""A model's matrix held in HiGHS, to be changed a little and solved again from the last basis."""

from typing import Any

import highspy
import numpy as np

from fcvplan.errors import SolveError
from fcvplan.solver.matrix import Matrix, solution_of

Status = highspy.HighsModelStatus
_AUTOMATIC, _DEVEX = -1, 1
# From about this many rows of a meshed grid, a cold start is quicker by interior point.
_LARGE = 8000


class Program:
    """The linear relaxation, until `set_integers`. Objectives are in the model's units."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.highs = highspy.Highs()
        # Steepest-edge weights would be worked out afresh after every change to the matrix.
        self.set_options(output_flag=False, threads=1, simplex_dual_edge_weight_strategy=_DEVEX)
        rows, costs = matrix.rows.matrix, matrix.objective.matrix.toarray()[0]
        self._large = rows.shape[0] >= _LARGE
        self.highs.addVars(len(costs), matrix.lower, matrix.upper)
        self.set_costs(np.arange(len(costs)), costs)
        self.highs.changeObjectiveOffset(matrix.objective.constants[0])
        lower, upper = (b - matrix.rows.constants for b in (matrix.row_lower, matrix.row_upper))
        self.highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)
        # Where many plans tie, as at a break-even, the simplex method can circle for minutes.
        self.set_options(simplex_iteration_limit=10_000 + 2 * sum(rows.shape))

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refused the option {name}={value}")

    def set_costs(self, columns: np.ndarray, costs: np.ndarray) -> None:
        self.highs.changeColsCost(len(columns), columns, costs)

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        for entry in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self.highs.changeCoeff(*entry)

    def twin(self) -> "Program":
        """A new program on the same matrix, which starts from this one's basis."""
        other = Program(self.matrix)
        if (basis := self.highs.getBasis()).valid:
            other.highs.setBasis(basis)
        return other

    def set_integers(self) -> None:
        self.set_options(simplex_dual_edge_weight_strategy=_AUTOMATIC)
        self.set_options(simplex_iteration_limit=highspy.kHighsIInf)
        if self._large and self.highs.getNumRow() == len(self.matrix.constraints):
            self.set_options(mip_lp_solver="ipm")
        kinds = np.full(len(self.matrix.integers), highspy.HighsVarType.kInteger)
        self.highs.changeColsIntegrality(len(kinds), self.matrix.integers, kinds)

    def solve(self) -> float:
        """The optimal value of the linear program, which is infinite if it is infeasible."""
        cold_and_large = self._large and not self.highs.getBasis().valid
        for method in ("ipm", "simplex") if cold_and_large else ("simplex", "ipm"):
            self.set_options(solver=method)
            self.highs.run()
            status = self.highs.getModelStatus()
            if status == Status.kOptimal:
                return self.highs.getObjectiveValue()
            if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
                return np.inf
            self.highs.clearSolver()
        raise SolveError(f"HiGHS could not solve a linear program ({status.name}).")

    def solution(self) -> np.ndarray:
        return np.array(self.highs.getSolution().col_value)

    def duals(self) -> tuple[np.ndarray, np.ndarray]:
        """How the objective moves with each row's bound, and with each variable's."""
        solution = self.highs.getSolution()
        return np.array(solution.row_dual), np.array(solution.col_dual)


def solved_with_integers_fixed(matrix: Matrix) -> Program:
    """The linear program around the solution that the model holds, for its duals."""
    program, whole = Program(matrix), solution_of(matrix.model)[matrix.integers].round()
    program.set_bounds(matrix.integers, whole, whole)
    if program.solve() == np.inf:
        raise SolveError("The plan is not feasible once its whole numbers are fixed.")
    return program
