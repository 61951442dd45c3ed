"""Stabilised Benders iterations, for a problem whose years are cut into pieces of some days.

A piece is slow to solve far from its last solution, and its cuts there are weak. So each round
moves only part of the way from the best solution toward the master's (in-out stabilisation).

The master chooses the storage levels between the pieces. A piece may miss those at a high price,
so that every round gives a cost. Once the gap is small, the best solution is repaired, by moving
it to the nearest point at which every piece meets its levels.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from fcvplan.errors import InfeasibleError, SolveError, StoppedError
from fcvplan.solver.linear import Linear
from fcvplan.solver.problem import NO_SOLUTION, Solution
from fcvplan.solver.program import Program, Status, failure, spent_effort

if TYPE_CHECKING:
    from fcvplan.solver.master import Master

# A round tries a point at least this share of the way toward the master's solution.
_REACH = 0.1
# A cut is dropped once it has not been binding for this many rounds, unless all the cuts together
# have under this share of the pieces' entries.
_IDLE_ROUNDS, _FEW_CUTS = 20, 0.1
# A link that is missed by less than this is met. A rate that is off by mere rounding adds up over
# a piece's hours, so the second figure applies where no nearer feasible links can be found.
_MET, _MET_BUT_FOR_ROUNDING = 1e-5, 1e-3
_MOST_REPAIRS = 30
_STIFFER = 10.0
# Until the first repair, the pieces are solved with this many MW more of all that may be built.
_INWARD = 1e-3
_STUCK_ROUNDS = 10


def solve_gradually(master: "Master", tolerance: Callable[[float], float]) -> Solution:
    """Ends within the tolerance, or with the best solution so far when rounds or time run out."""
    rounds = _Rounds(master)
    try:
        return rounds.run(tolerance)
    except InfeasibleError:
        master.bound = np.inf
        return NO_SOLUTION
    except SolveError as error:
        if isinstance(error, StoppedError) or rounds.best is NO_SOLUTION:
            raise
        # Near the optimum the cuts are almost alike, which HiGHS may be unable to solve.
        master.rounds_left = 0
        if rounds.repaired() is NO_SOLUTION:
            raise
        return rounds.valid


class _Rounds:
    """`best` is the cheapest solution with its penalties, and `valid` the cheapest with none."""

    def __init__(self, master: "Master") -> None:
        self._master, self.best, self.valid = master, NO_SOLUTION, NO_SOLUTION
        self._idle, self._inward = np.zeros(0, int), 0.0
        self._met = np.full(len(master.held), _MET)

    def run(self, tolerance: Callable[[float], float]) -> Solution:
        master, reach, closer, gaps = self._master, _REACH, 1.0, list[float]()
        master.bound, stop_s = -np.inf, master.clock.used_s + 0.85 * master.clock.left_s()
        self._start()
        self._inward = _INWARD * np.any(master.blocks.stack.inward)
        while (value := master.program.solve_closely(master.clock)) < np.inf:
            master.bound, x = value + master.layout.offset, master.program.solution()
            if master.bound >= master.cutoff:
                return self.valid
            best, spent = self.best, master.rounds_left <= 0 or master.clock.used_s > stop_s
            if best is not NO_SOLUTION:
                if spent or best.value - master.bound <= closer * tolerance(best.value):
                    valid, closer = self.repaired(), closer / 2
                    near = valid.value - master.bound <= tolerance(valid.value)
                    if valid is not NO_SOLUTION and (near or spent):
                        return valid
                    if not spent:
                        master.rounds_left -= 1
                        if self._try(x) is not NO_SOLUTION or closer > 1e-6:
                            continue
                x += (1 - reach) * (master.columns_of(best) - x)
            if master.rounds_left <= 0:
                raise spent_effort()
            self._drop_idle_cuts()
            master.rounds_left, made = master.rounds_left - 1, master.cuts_made
            found = self._try(x)
            # Cuts that are made a step inward may leave a last trace of the gap open for ever.
            gaps.append(self.best.value - master.bound)
            is_stuck = len(gaps) > _STUCK_ROUNDS and np.inf > gaps[-1] > 0.99 * gaps[-_STUCK_ROUNDS]
            if (master.cuts_made == made and reach == 1) or (is_stuck and self._inward):
                was_exact = not self._inward
                if self.repaired() is not NO_SOLUTION and was_exact:
                    return self.valid
            # The step grows for as long as the cost falls about as the master predicts.
            as_forecast = best.value - found.value > 0.7 * reach * (best.value - master.bound)
            reach = min(2 * reach, 1) if as_forecast or master.cuts_made == made else _REACH
        if self.valid is not NO_SOLUTION:  # so the master cannot truly be infeasible
            raise failure(Status.kUnknown)
        master.bound = np.inf
        return NO_SOLUTION

    def _start(self) -> None:
        """Try the latest solution that is feasible, and a hint from another solve."""
        master, linear = self._master, self._master.program.linear
        for x in map(master.columns_of, master.starts):
            if linear.excess(x) <= 1e-7 and self._try(x) is not NO_SOLUTION:
                break
        hints = [np.append(hint, linear.lower[master.width :]) for hint in master.hints]
        hints = [x for x in hints if len(x) == linear.width and (x <= linear.upper + 1e-6).all()]
        if self.best is NO_SOLUTION:
            hints += map(master.columns_of, master.starts)
        if hints and (nearest := _nearest(master, hints[0])) is not None:
            self._try(nearest)
        master.hints = []

    def _try(self, x: np.ndarray) -> Solution:
        """The solution at `x`, or NO_SOLUTION if it is infeasible or over the aim's ceiling."""
        master = self._master
        found, aim = master.checked(x, self._inward), master.aim
        if aim and found is not NO_SOLUTION and found.value - aim.weights @ found.x > aim.ceiling:
            return NO_SOLUTION
        if found.value < self.best.value:
            self.best, master.starts = found, [found, *master.starts[-1:]]
        if found.value < self.valid.value and not (self._inward or self._missing().any()):
            self.valid = found
        return found

    def _missing(self) -> np.ndarray:
        return ~self._master.held & (self._master.blocks.missed > self._met)

    def repaired(self) -> Solution:
        """The best valid solution, once the best of all has been moved to where it is valid."""
        master, blocks = self._master, self._master.blocks
        was_exact, self._inward = not self._inward, 0.0
        if self.valid is self.best:
            return self.valid
        x: np.ndarray | None = master.columns_of(self.best)
        if not was_exact:
            self.best = self.valid
        for _ in range(_MOST_REPAIRS):
            if x is None:
                break
            self._try(x)
            if not (missing := self._missing()).any() and not blocks.short.any():
                break
            blocks.measure(missing, master.clock)
            is_short = missing & (blocks.short > 0)
            master.add_cuts(blocks.cuts(np.empty(0, int), np.flatnonzero(is_short)))
            self._met[missing & (blocks.short == 0)] = _MET_BUT_FOR_ROUNDING
            if (by_choice := self._missing() & (blocks.short == 0)).any():
                # Their penalty was less than the links are worth, so the best value was too low.
                blocks.stiffen(np.flatnonzero(by_choice), _STIFFER)
                self.best = self.valid
            # A cut bounds only the sum of all the zones' misses, so each miss is also mended alone.
            x = _nearest(master, blocks.as_met(x, is_short))
        return self.valid

    def _drop_idle_cuts(self) -> None:
        master = self._master
        duals = master.program.row_duals()[master.layout.linear.height :]
        idle = np.pad(self._idle, (0, len(master.cuts) - len(self._idle)))
        idle[: len(duals)] = np.where(duals == 0, idle[: len(duals)] + 1, 0)
        self._idle = idle
        if master.cuts.slopes.size < _FEW_CUTS * master.blocks.stack.entries.size:
            return
        if (old := (idle > _IDLE_ROUNDS) & master.cuts.on_cost).sum() > len(idle) / 5:
            matrix, least, _ = master.rows_of(master.cuts)
            old &= matrix @ master.program.solution() - least > 1e-6
            master.drop_cuts(old)
            self._idle = idle[~old]


def _nearest(master: "Master", x: np.ndarray) -> np.ndarray | None:
    """The point nearest to `x` that meets the master's rows and its feasibility cuts."""
    linear, blocks = master.program.linear, master.blocks
    x = x.clip(linear.lower, linear.upper)
    # A unit of each column counts as much as it moves the cost.
    slopes = np.abs(np.nan_to_num(blocks.slopes)).ravel()
    weights = np.abs(linear.costs) + np.bincount(blocks.stack.links.ravel(), slopes, linear.width)
    weights = np.tile(weights + 1e-3, 2)
    room = np.append(linear.upper - x, x - linear.lower)
    program = Program(Linear.of_columns(weights, 0 * weights, room))
    own = linear.matrix, linear.row_lower, linear.row_upper
    for matrix, lower, upper in own, master.rows_of(master.cuts[~master.cuts.on_cost]):
        up_and_down, now = sparse.hstack([matrix, -matrix], format="csr"), matrix @ x
        program.add_rows(up_and_down, lower - now, upper - now)
    if program.solve(master.clock) == np.inf:
        return None
    up, down = program.solution().reshape(2, -1)
    return x + up - down
