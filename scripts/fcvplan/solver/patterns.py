"""The best solution for a given pattern of trucks, with every block on its curves."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fcvplan.solver.exact import mend
from fcvplan.solver.master import Master
from fcvplan.solver.milp import solve_milp
from fcvplan.solver.problem import NO_SOLUTION, Problem, Solution
from fcvplan.solver.settings import Clock, Settings
from fcvplan.solver.trucks import WHOLE, broken, needed

Bounds = tuple[np.ndarray, np.ndarray, np.ndarray]

# A relaxation on a large grid may stop at this share of the allowed gap.
_TOLERANCE = 0.02
_BLOCK_NODES = 500
_NO_BINARIES = np.empty(0)


class Patterns:
    """`needed` says, by block and curve, where a solution has needed binaries.

    A block whose links are fixed never needs them in the master. What they add to its cost is a
    constant, and `lift` is the sum of those.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        allowed_gap: Callable[[float], float],
        like: "Patterns | None" = None,
        held: np.ndarray | None = None,
    ) -> None:
        self._problem, self._settings, self._allowed_gap = problem, settings, allowed_gap
        self.needed, self.lift = np.zeros((len(problem.blocks), problem.curves.count), bool), 0.0
        held = np.zeros(len(problem.blocks), bool) if held is None else held
        self.master: Master = Master(
            problem, like.master if like else None, held, self.needed.copy()
        )
        self._whole = np.flatnonzero(problem.master.whole)

    def begin(self, clock: Clock | None = None) -> None:
        """Start a solve, with a time limit of its own unless it is given a clock."""
        self.master.clock, self.lift = clock or Clock(self._settings.time_limit_s), 0.0

    def relax(self, inside: Solution = NO_SOLUTION) -> Solution:
        """The optimum with fractional trucks. The master's `bound` is then its bound."""
        cold = self.master.cuts_made < 3 * len(self.master.held) and not self.master.exact.any()
        return self.master.solve(
            lambda value: _TOLERANCE * self._allowed_gap(value), inside if cold else NO_SOLUTION
        )

    def is_whole(self, x: np.ndarray) -> bool:
        whole = x[self._whole]
        fine = not broken(self._problem.trucks, self._problem.master.floor, x).any()
        return fine and bool(np.all(np.abs(whole - whole.round()) <= WHOLE))

    def solve(self, x: np.ndarray, binaries: np.ndarray = _NO_BINARIES) -> Solution:
        """With the trucks of `x`, and these values of the master's binaries if any are given."""
        with self.master.holding(*self._bounds(x, binaries)):
            solution = self.relax()
            # Left free, the purchases are the cheapest for these trucks, and nearly always whole.
            if solution is not NO_SOLUTION and not self.is_whole(solution.x):
                solution = self._with_whole_purchases()
        return self.true(solution)

    def _bounds(self, x: np.ndarray, binaries: np.ndarray) -> Bounds:
        """The columns that hold the master to a pattern, and their lower and upper bounds."""
        trucks, linear = self._problem.trucks, self.master.program.linear
        counts, loads = needed(trucks, x).ravel(), trucks.loads.ravel()
        held = np.append(counts, binaries.round())
        columns = (
            trucks.counts.ravel(),
            np.flatnonzero(linear.whole)[len(self._whole) :][: len(binaries)],
            loads,
        )
        least = linear.floor[loads] * (counts > 0)
        return np.concatenate(columns), np.append(held, least), np.append(held, linear.upper[loads])

    def true(self, solution: Solution) -> Solution:
        """The solution with every block on its curves, which may cost more or be impossible."""
        if solution is NO_SOLUTION:
            return solution
        master, aim = self.master, self._problem.aim
        # A block's MILP is part of making a plan, so a low node limit does not cut it short.
        nodes = None if self._settings.node_limit is None else _BLOCK_NODES
        mended = mend(solution, master.blocks, self._problem.curves, master.clock, nodes)
        if not mended.binaries.any():
            return mended.solution
        self.needed |= mended.binaries
        self.lift = max(self.lift, mended.lift[self._fixed()].sum())
        if aim and mended.solution.value - aim.weights @ solution.x > aim.ceiling + WHOLE:
            return NO_SOLUTION
        return mended.solution

    def add_binaries(self) -> None:
        """Have the master hold the blocks that have needed binaries."""
        master = self.master
        new = self.needed & ~master.exact & ~self._fixed()[:, None]
        if new.any():
            # Once barred, waste moves to the next corridor, so a second offence bars them all.
            new[new.any(axis=1) & master.exact.any(axis=1)] = True
            self.master = Master(master.problem, master, master.held, master.exact | new)

    def _fixed(self) -> np.ndarray:
        linear, links = self.master.program.linear, self._problem.blocks.links
        fixed = (linear.lower == linear.upper)[links].all(axis=1)
        return fixed & ~self.master.exact.any(axis=1) & (not self._problem.aim)

    def _with_whole_purchases(self) -> Solution:
        linear = self.master.linear()
        only = replace(linear, whole=np.isin(np.arange(linear.width), self._whole))
        x = solve_milp(only, self.master.clock, 0.0, nodes=1000).x
        if x is None:
            return NO_SOLUTION
        with self.master.holding(self._whole, x[self._whole].round(), x[self._whole].round()):
            return self.relax()
