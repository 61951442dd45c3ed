"""A linear program held in HiGHS, to be changed a little and solved again from the last basis."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from fcvplan.errors import InfeasibleError, SolveError
from fcvplan.solver.linear import Linear
from fcvplan.solver.settings import Clock

Status = highspy.HighsModelStatus
INFEASIBLE_STATUSES = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
_DEVEX = 1


class Program:
    """Whole columns and floors are left out."""

    def __init__(self, linear: Linear) -> None:
        self.highs = loaded(linear)
        # Steepest-edge weights would be worked out afresh after every change to the matrix.
        set_options(self.highs, simplex_dual_edge_weight_strategy=_DEVEX)
        # Where many plans tie, as at a break-even, the simplex method can circle for minutes.
        set_options(self.highs, simplex_iteration_limit=20_000 + 2 * (linear.width + linear.height))

    def set_costs(self, columns: np.ndarray, costs: np.ndarray) -> None:
        self.highs.changeColsCost(len(columns), columns, costs)

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        for entry in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self.highs.changeCoeff(*entry)

    def add_rows(self, matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        self.highs.addRows(
            len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )

    def delete_rows(self, rows: np.ndarray) -> None:
        self.highs.deleteRows(len(rows), rows)

    def add_columns(
        self, costs: np.ndarray, lower: np.ndarray, upper: np.ndarray, entries: sparse.csr_array
    ) -> None:
        """`entries` has a row for each new column."""
        self.highs.addCols(
            len(costs),
            costs,
            lower,
            upper,
            entries.nnz,
            entries.indptr,
            entries.indices,
            entries.data,
        )

    def set_row_bounds(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.highs.changeRowsBounds(len(rows), rows, lower, upper)  # type: ignore[attr-defined]

    @property
    def width(self) -> int:
        return self.highs.getNumCol()

    @property
    def height(self) -> int:
        return self.highs.getNumRow()

    def start_from(
        self, other: "Program", rows: tuple[np.ndarray, np.ndarray] | None = None
    ) -> None:
        """Take the other's basis, if it has one of this shape. `rows` pairs ours with its own."""
        if (self.width, self.height) == (other.width, other.height) and (
            basis := other.highs.getBasis()
        ).valid:
            if rows:
                theirs = basis.row_status
                basis.row_status = [theirs[row] for row in rows[1][np.argsort(rows[0])].tolist()]
            self.highs.setBasis(basis)

    def solve(self, clock: Clock) -> float:
        """The optimal value, which is infinite if the program is infeasible."""
        for method in ("simplex", "ipm"):
            self.highs.setOptionValue("solver", method)
            status = run(self.highs, clock.left_s())
            if status in (Status.kOptimal, Status.kModelEmpty):
                return self.highs.getObjectiveValue()
            if status in INFEASIBLE_STATUSES:
                return np.inf
            if status == Status.kTimeLimit:
                raise clock.stopped()
            self.highs.clearSolver()
        raise failure(status)

    def solution(self) -> np.ndarray:
        return _array(self.highs.getSolution().col_value)

    def row_duals(self) -> np.ndarray:
        """How the value moves with each row's bound."""
        return _array(self.highs.getSolution().row_dual)

    def column_duals(self) -> np.ndarray:
        return _array(self.highs.getSolution().col_dual)


def loaded(linear: Linear) -> highspy.Highs:
    highs, matrix = highspy.Highs(), linear.matrix
    set_options(highs, output_flag=False, threads=1)
    highs.addVars(linear.width, linear.lower, linear.upper)
    highs.changeColsCost(linear.width, np.arange(linear.width), linear.costs)
    bounds = linear.row_lower, linear.row_upper
    added = highs.addRows(
        linear.height, *bounds, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    )
    if added == highspy.HighsStatus.kError:
        raise failure(Status.kModelError)
    return highs


def set_options(highs: highspy.Highs, **options: Any) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolveError(f"HiGHS {highs.version()} refused the option {name}={value}.")


def run(highs: highspy.Highs, seconds: float) -> Status:
    # HiGHS counts its time over all its runs.
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
    highs.run()
    if highs.getModelStatus() == Status.kNotset:
        release_threads()
        highs.run()
    return highs.getModelStatus()


def release_threads() -> None:
    """HiGHS keeps one thread count for a process, and refuses any other until this is called."""
    highspy.Highs.resetGlobalScheduler(True)


def infeasible() -> InfeasibleError:
    return InfeasibleError("No plan satisfies the case.")


def failure(status: Status) -> SolveError:
    return SolveError(
        f"The solver failed (HiGHS says {status.name}). That does not mean that the case has no "
        "plan. Look for inputs that differ in size by many powers of ten."
    )


def _array(values: list[float]) -> np.ndarray:
    return np.fromiter(values, float, len(values))
