"""Find good whole trucks quickly, and the best solution for a given pattern of them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fcvplan.solver.curves import mend
from fcvplan.solver.linear import Linear
from fcvplan.solver.master import Master
from fcvplan.solver.problem import NO_SOLUTION, Problem, Solution, Trucks
from fcvplan.solver.program import Program, solve_milp
from fcvplan.solver.settings import Clock, Settings

Order = Callable[[np.ndarray], np.ndarray]

WHOLE = 1e-6
# A dive has about this many entries of the matrix to spend on each year's branches.
_DIVE_ENTRIES = 400_000
# Ways to dive: whether from the last year back, and which roads to settle first. No one way is
# the best on every case, and trying them all costs less than improving one by MILPs.
WAYS: list[tuple[bool, Order]] = [
    (False, lambda counts: -np.abs(counts % 1 - 0.5)),
    (True, lambda counts: -np.abs(counts % 1 - 0.5)),
    (False, lambda counts: -counts),
    (True, lambda counts: counts),
]
Bounds = tuple[np.ndarray, np.ndarray, np.ndarray]

# A relaxation on a large grid may stop at this share of the allowed gap.
_TOLERANCE = 0.02
_BLOCK_NODES = 500
# With long blocks it stops at this share, and the usual effort is so many rounds for a plan.
_GRADUAL_TOLERANCE, _GRADUAL_ROUNDS = 0.3, 400
_NO_BINARIES = np.empty(0)


def broken(trucks: Trucks, floor: np.ndarray, x: np.ndarray) -> np.ndarray:
    """By road and year: where `x` has part of a truck, or a load that is under its floor."""
    counts, loads = x[trucks.counts], x[trucks.loads]
    short = (loads > WHOLE) & (loads < floor[trucks.loads] - WHOLE)
    return short | (np.abs(counts - counts.round()) > WHOLE)


def needed(trucks: Trucks, x: np.ndarray) -> np.ndarray:
    """The counts of `x`, less any truck that is idle."""
    enough = np.ceil(np.maximum(x[trucks.loads] - WHOLE, 0) / trucks.capacity)
    return np.minimum(x[trucks.counts].round(), enough)


@dataclass(frozen=True)
class Roads:
    """A master cut down to some roads."""

    linear: Linear
    trucks: Trucks
    kept: np.ndarray
    program: Program

    @classmethod
    def used_by(cls, linear: Linear, trucks: Trucks, x: np.ndarray) -> "Roads":
        used = (x[trucks.counts] > WHOLE).any(axis=1)
        kept = np.ones(linear.width, bool)
        kept[trucks.counts[~used]] = kept[trucks.loads[~used]] = False
        place = np.cumsum(kept) - 1
        own = replace(trucks, counts=place[trucks.counts[used]], loads=place[trucks.loads[used]])
        part = linear.around(np.zeros(linear.width), kept)
        return cls(part, own, kept, Program(part))


def dive(roads: Roads, backward: bool, order: Order, clock: Clock) -> np.ndarray | None:
    """Round the trucks year by year, each time to whichever side leaves the cheaper plan."""
    linear, trucks, program = roads.linear, roads.trucks, roads.program
    bounds = np.array([linear.lower, linear.upper])
    program.set_bounds(np.arange(linear.width), *bounds)
    if program.solve(clock) == np.inf:
        return None
    x = program.solution()
    for year in range(trucks.counts.shape[1])[:: -1 if backward else 1]:
        counts, loads = trucks.counts[:, year], trucks.loads[:, year]
        columns, steps = np.append(counts, loads), _DIVE_ENTRIES // linear.matrix.nnz
        while (open_roads := np.flatnonzero(broken(trucks, linear.floor, x)[:, year])).size:
            # On a large master, several roads are settled at a time.
            together = -(-len(open_roads) // max(steps, 3))
            chosen = open_roads[np.argsort(order(x[counts[open_roads]]), kind="stable")[:together]]
            branches = []
            for branch in _branches(bounds, counts[chosen], loads[chosen], linear.floor, x):
                program.set_bounds(columns, *branch[:, columns])
                if (value := program.solve(clock)) < np.inf:
                    branches.append((value, branch, program.solution()))
            if not branches:
                return None
            (_, bounds, x), steps = min(branches, key=lambda branch: branch[0]), steps - 1
        bounds[:, counts] = x[counts].round()
        bounds[0, loads] = linear.floor[loads] * (x[loads] > WHOLE)
        program.set_bounds(columns, *bounds[:, columns])
    whole_master = np.zeros(len(roads.kept))
    whole_master[roads.kept] = x
    return whole_master


def _branches(
    bounds: np.ndarray, counts: np.ndarray, loads: np.ndarray, floor: np.ndarray, x: np.ndarray
) -> Iterator[np.ndarray]:
    """The bounds with these routes all rounded down, all up, and each to its nearer side."""
    fewer = np.where(x[loads] < floor[loads] - WHOLE, 0, np.floor(x[counts] + WHOLE))
    nearer = tuple(x[counts] - fewer > 0.5)
    for sides in dict.fromkeys([(False,) * len(counts), (True,) * len(counts), nearer]):
        up, (lower, upper) = np.array(sides), (branch := bounds.copy())
        upper[counts[~up]] = fewer[~up]
        lower[counts[up]], lower[loads[up]] = fewer[up] + 1, floor[loads[up]]
        if (lower <= upper).all():
            yield branch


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
        self.begin(self.master.clock)

    def begin(self, clock: Clock | None = None) -> None:
        """Start a solve, with a time limit of its own unless it is given a clock."""
        self.master.clock, self.lift = clock or Clock(self._settings.time_limit_s), 0.0
        self.master.blocks.threads = self._settings.threads
        self.master.rounds_left = np.inf if self._settings.node_limit is None else _GRADUAL_ROUNDS

    def relax(self, inside: Solution = NO_SOLUTION) -> Solution:
        """The optimum with fractional trucks. The master's `bound` is then its bound."""
        cold = self.master.cuts_made < 3 * len(self.master.held) and not self.master.exact.any()
        return self.master.solve(self.tolerance, inside if cold else NO_SOLUTION)

    def tolerance(self, value: float) -> float:
        share = _GRADUAL_TOLERANCE if self.master.is_gradual else _TOLERANCE
        return share * self._allowed_gap(value)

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
        return self.on_curves(solution)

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

    def on_curves(self, solution: Solution) -> Solution:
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
        # Long blocks with binaries are beyond the usual effort.
        if new.any() and not (master.is_gradual and self._settings.node_limit is not None):
            # Once barred, waste moves to the next corridor, so a second offence bars them all.
            pieces = len(new) * self._problem.blocks.pieces
            again, before = new.reshape(pieces, -1), master.exact.reshape(pieces, -1)
            again[again.any(axis=1) & before.any(axis=1)] = True
            self.master = Master(master.problem, master, master.held, master.exact | new)

    def _fixed(self) -> np.ndarray:
        linear, links = self.master.program.linear, self._problem.blocks.links
        fixed = (linear.lower == linear.upper)[links].all(axis=1)
        return (
            fixed
            & ~self.master.exact.any(axis=1)
            & (not self._problem.aim and not self._problem.is_chained)
        )

    def _with_whole_purchases(self) -> Solution:
        linear = self.master.linear()
        only = replace(linear, whole=np.isin(np.arange(linear.width), self._whole))
        x = solve_milp(only, self.master.clock, 0.0, nodes=1000).x
        if x is None:
            return NO_SOLUTION
        with self.master.holding(self._whole, x[self._whole].round(), x[self._whole].round()):
            return self.relax()
