"""One mixed-integer program, by HiGHS."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import highspy
import numpy as np

from fcvplan.solver.linear import Linear
from fcvplan.solver.program import INFEASIBLE_STATUSES, Status, failure, loaded, run, set_options
from fcvplan.solver.settings import NODE_LIMIT, OPTIMAL, TIME_LIMIT, Clock

_ENDS = {
    Status.kOptimal: OPTIMAL,
    Status.kTimeLimit: TIME_LIMIT,
    Status.kSolutionLimit: NODE_LIMIT,
    **dict.fromkeys(INFEASIBLE_STATUSES, OPTIMAL),
}
# From a good start, HiGHS's own hunt for solutions takes most of the time and seldom pays.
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


@dataclass(frozen=True)
class Found:
    """The best `x`, if any. The `bound` is infinite if the program is proven infeasible."""

    x: np.ndarray | None
    bound: float
    status: str
    binaries: np.ndarray = field(default_factory=lambda: np.empty(0))

    def on(self, linear: Linear, width: int) -> "Found":
        """With just the first `width` columns in `x`, and the program's later whole ones apart."""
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
    """Floors are left out. `watch` is told the bound now and then."""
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
    """Ctrl-C is held until HiGHS has stopped, as it would take one in a callback for a failure."""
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
