"""Find good whole trucks quickly. Nothing here gives a bound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fcvplan.solver.linear import Linear
from fcvplan.solver.problem import Trucks
from fcvplan.solver.program import Program
from fcvplan.solver.settings import Clock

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
