"""The interface to HiGHS, for linear programs that are solved many times and for MILPs."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from fcvplan.errors import InfeasibleError, SolveError, StoppedError
from fcvplan.solver.linear import Linear
from fcvplan.solver.settings import NODE_LIMIT, OPTIMAL, TIME_LIMIT, Clock

Status = highspy.HighsModelStatus
INFEASIBLE_STATUSES = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
_DEVEX = 1
_REFUSED = highspy.HighsStatus.kError
_LARGEST = 1e15
_ENDS = {
    Status.kOptimal: OPTIMAL,
    Status.kTimeLimit: TIME_LIMIT,
    Status.kSolutionLimit: NODE_LIMIT,
    **dict.fromkeys(INFEASIBLE_STATUSES, OPTIMAL),
}
# Given a good starting solution, HiGHS's primal heuristics take most of the time and seldom help.
_BRISK = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


class Program:
    """A linear program in HiGHS, which is warm-started from its last basis after each change.

    It is the relaxation of the `Linear` that it is given, as it ignores integrality and floors.
    """

    def __init__(self, linear: Linear, basis: Any = None) -> None:
        self.highs = loaded(linear)
        if basis is not None:
            self.highs.setBasis(basis)
        # Steepest-edge weights would be worked out afresh after every change to the matrix.
        set_options(self.highs, simplex_dual_edge_weight_strategy=_DEVEX)
        # Where many plans tie, as at a break-even, the simplex method can stall for minutes.
        set_options(self.highs, simplex_iteration_limit=20_000 + 2 * (linear.width + linear.height))

    def set_costs(self, columns: np.ndarray, costs: np.ndarray) -> None:
        _accepted(self.highs.changeColsCost(len(columns), columns, _in_range(costs)))

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        _accepted(self.highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        entries = rows.tolist(), columns.tolist(), _in_range(values).tolist()
        if _REFUSED in map(self.highs.changeCoeff, *entries):
            raise failure(Status.kModelError)

    def add_rows(self, matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        _accepted(self.highs.addRows(len(lower), lower, upper, *_packed(matrix)))

    def delete_rows(self, rows: np.ndarray) -> None:
        _accepted(self.highs.deleteRows(len(rows), rows))

    def add_columns(
        self, costs: np.ndarray, lower: np.ndarray, upper: np.ndarray, entries: sparse.csr_array
    ) -> None:
        """Append columns. `entries` is transposed, so it has a row for each new column."""
        _accepted(self.highs.addCols(len(costs), _in_range(costs), lower, upper, *_packed(entries)))

    def set_row_bounds(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        _accepted(self.highs.changeRowsBounds(len(rows), rows, lower, upper))  # type: ignore[attr-defined]

    @property
    def width(self) -> int:
        return self.highs.getNumCol()

    @property
    def height(self) -> int:
        return self.highs.getNumRow()

    def start_from(
        self, other: "Program", rows: tuple[np.ndarray, np.ndarray] | None = None
    ) -> None:
        """Warm-start from another program's basis, if that program has the same shape.

        If the rows are in another order, `rows` gives this program's rows and the matching rows of
        the other.
        """
        same_shape = (self.width, self.height) == (other.width, other.height)
        if same_shape and (basis := other.highs.getBasis()).valid:
            if rows:
                theirs = basis.row_status
                basis.row_status = [theirs[row] for row in rows[1][np.argsort(rows[0])].tolist()]
            self.highs.setBasis(basis)

    def solve(self, clock: Clock) -> float:
        """Return the optimal value, which is infinite if the program is infeasible.

        If the warm start fails, a cold one is tried, and then the interior-point method.
        """
        for method in ("simplex", "simplex", "ipm"):
            self.highs.setOptionValue("solver", method)
            status = run(self.highs, clock.left_s())
            if status in (Status.kOptimal, Status.kModelEmpty):
                return self.highs.getObjectiveValue()
            if status in INFEASIBLE_STATUSES:
                return np.inf
            if status == Status.kTimeLimit:
                raise clock.stopped()
            self._reload()
        raise failure(status)

    def _reload(self) -> None:
        """Start afresh. HiGHS otherwise keeps the scaling that suited the program's first rows."""
        lp = self.highs.getLp()
        self.highs.clearModel()
        self.highs.passModel(lp)

    def refactor(self) -> None:
        """Keep the basis, but drop the rounding errors that many updates of it have gathered."""
        basis = self.basis()
        self._reload()
        self.highs.setBasis(basis)

    def basis(self) -> Any:
        return self.highs.getBasis()

    def primal_and_duals(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The solution, the rows' shadow prices and the reduced costs, in one call to HiGHS."""
        found = self.highs.getSolution()
        return _array(found.col_value), _array(found.row_dual), _array(found.col_dual)

    def solution(self) -> np.ndarray:
        return _array(self.highs.getSolution().col_value)

    def row_duals(self) -> np.ndarray:
        """The shadow price of each row: the change in the optimal value for a unit of its bound."""
        return _array(self.highs.getSolution().row_dual)

    def column_duals(self) -> np.ndarray:
        """The reduced cost of each column."""
        return _array(self.highs.getSolution().col_dual)


def loaded(linear: Linear) -> highspy.Highs:
    highs, costs = highspy.Highs(), _in_range(linear.costs)
    set_options(highs, output_flag=False, threads=1)
    _accepted(highs.addVars(linear.width, linear.lower, linear.upper))
    _accepted(highs.changeColsCost(linear.width, np.arange(linear.width), costs))
    rows = linear.height, linear.row_lower, linear.row_upper, *_packed(linear.matrix)
    _accepted(highs.addRows(*rows))
    return highs


def _accepted(status: highspy.HighsStatus) -> None:
    """Raise if HiGHS refused a change, as it would otherwise solve the model without it."""
    if status == _REFUSED:
        raise failure(Status.kModelError)


def _in_range(numbers: np.ndarray) -> np.ndarray:
    """Refuse NaN and huge numbers, which HiGHS accepts but cannot solve with correctly."""
    if not np.abs(numbers).max(initial=0) < _LARGEST:
        raise failure(Status.kModelError)
    return numbers


def _packed(matrix: sparse.csr_array) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    return matrix.nnz, matrix.indptr, matrix.indices, _in_range(matrix.data)


def set_options(highs: highspy.Highs, **options: Any) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolveError(f"HiGHS {highs.version()} refused the option {name}={value}.")


def run(highs: highspy.Highs, seconds: float) -> Status:
    # HiGHS applies its time limit to the total of all its runs so far.
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
    highs.run()
    if highs.getModelStatus() == Status.kNotset:
        release_threads()
        highs.run()
    return highs.getModelStatus()


def release_threads() -> None:
    """Let HiGHS take a new thread count. It otherwise keeps one for the whole process."""
    highspy.Highs.resetGlobalScheduler(True)


def infeasible() -> InfeasibleError:
    return InfeasibleError("No plan satisfies the case.")


def spent_effort() -> StoppedError:
    return StoppedError(
        "The solver spent its effort before it found a plan. The case may well have one. "
        "Let it go on: give --prove, or set solver.node_limit to null in a study."
    )


def failure(status: Status) -> SolveError:
    return SolveError(
        f"The solver failed (HiGHS says {status.name}). That does not mean that the case has no "
        "plan. Look for inputs that differ in size by many powers of ten."
    )


def _array(values: list[float]) -> np.ndarray:
    return np.fromiter(values, float, len(values))


@dataclass(frozen=True)
class Found:
    """A MILP's best solution `x`, if any, and its `bound`, which is infinite if infeasible."""

    x: np.ndarray | None
    bound: float
    status: str
    binaries: np.ndarray = field(default_factory=lambda: np.empty(0))

    def on(self, linear: Linear, width: int) -> "Found":
        """Split `x` into its first `width` columns and the binaries that come after those."""
        if self.x is None:
            return self
        return replace(
            self, x=self.x[:width], binaries=self.x[width : linear.width][linear.whole[width:]]
        )


def solve_milp(
    linear: Linear,
    clock: Clock,
    gap: float,
    *,
    nodes: int | None = None,
    start: np.ndarray | None = None,
    brisk: bool = True,
    watch: Callable[[float], None] | None = None,
) -> Found:
    """Solve by branch and bound, to an absolute `gap`. Floors are ignored.

    `start` gives the integer values of a known solution. A `brisk` solve switches off most of
    HiGHS's heuristics. `watch` is called now and then with the current lower bound.
    """
    highs, whole = loaded(linear), np.flatnonzero(linear.whole)
    highs.changeColsIntegrality(
        len(whole), whole, np.full(len(whole), highspy.HighsVarType.kInteger)
    )
    set_options(highs, mip_abs_gap=gap, mip_rel_gap=0.0, mip_max_nodes=nodes or highspy.kHighsIInf)
    set_options(highs, mip_feasibility_tolerance=1e-7, mip_find_analytic_centre=False)
    set_options(highs, **(_BRISK if brisk else {}))
    if start is not None:
        known = whole[whole < len(start)]
        highs.setSolution(len(known), known, start[known].round())
    with _watched(highs, watch) if watch else nullcontext():
        ended, info = run(highs, clock.share_s()), highs.getInfo()
    if ended not in _ENDS:
        raise failure(ended)
    if ended in INFEASIBLE_STATUSES:
        return Found(None, np.inf, OPTIMAL)
    has_plan = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if whole.size:
        bound = info.mip_dual_bound
    else:
        bound = info.objective_function_value if ended == Status.kOptimal else -np.inf
    return Found(np.array(highs.getSolution().col_value) if has_plan else None, bound, _ENDS[ended])


@contextmanager
def _watched(highs: highspy.Highs, watch: Callable[[float], None]) -> Iterator[None]:
    """Report the bound during a MILP, and let Ctrl-C stop it cleanly.

    The interrupt is raised only after HiGHS has stopped, because HiGHS treats an exception in a
    callback as a failure.
    """
    pressed: list[int] = []

    def callback(event: Any) -> None:
        watch(event.data_out.mip_dual_bound)
        if pressed:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(callback)
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if held := usual and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield
    finally:
        if held:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt
