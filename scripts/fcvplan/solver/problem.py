"""What the solver is told, and what it gives back. Costs are in units of `money_unit`."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from fcvplan.solver.linear import Linear, Stack


@dataclass(frozen=True)
class Trucks:
    """Columns of the master, by road and year: whole `counts` carry `loads` of `capacity` each.

    `rows` are those that say so.
    """

    counts: np.ndarray
    loads: np.ndarray
    rows: np.ndarray
    capacity: float


class Curves(Protocol):
    """Convex curves in each block, which its linear program lets a solution lie above."""

    @property
    def count(self) -> int:
        """How many a block has."""

    @property
    def heights(self) -> np.ndarray:
        """For each block, what each of its columns adds to the curves."""

    def missed(self, y: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        """For each of these blocks, which curves its row of `y` lies above."""

    def binaries(
        self, blocks: np.ndarray, curves: np.ndarray
    ) -> Iterator[tuple[np.ndarray, Stack]]:
        """What holds each of these blocks to its curve here: some blocks, with a copy for each.

        The links are the block's own columns.
        """

    def movable(self, piece: int) -> np.ndarray:
        """The columns of a block that may move to put one of its pieces on its curves."""


@dataclass(frozen=True)
class Aim:
    """Minimise `weights @ x` plus the cost, among solutions that cost at most `ceiling`."""

    weights: np.ndarray
    ceiling: float


@dataclass(frozen=True)
class Problem:
    """A master program, and many small `blocks` that are tied only through their links to it.

    The baseline, which net benefits are counted from, has the `optional` columns at zero. It may
    still use those that are `common`.
    """

    master: Linear
    blocks: Stack
    trucks: Trucks
    curves: Curves
    optional: np.ndarray
    money_unit: float
    aim: Aim | None = None
    common: np.ndarray = field(default_factory=lambda: np.empty(0, int))

    @property
    def is_chained(self) -> bool:
        """Whether the blocks are few and long, and not many and small."""
        return self.blocks.pieces > 1

    def cost(self, solution: "Solution") -> float:
        """Whatever the aim, and whatever costs the solution was found under."""
        return float(self.master.costs @ solution.x + np.vdot(self.blocks.costs, solution.y))

    def with_bounds(
        self, columns: np.ndarray, lower: np.ndarray | float, upper: np.ndarray | float
    ) -> "Problem":
        return replace(self, master=self.master.with_bounds(columns, lower, upper))

    def baseline(self) -> "Problem":
        return self.with_bounds(self.optional, 0, 0)


@dataclass(frozen=True)
class Change:
    """New costs, entries and rows' upper limits in the master, and new costs in some `blocks`."""

    cost_columns: np.ndarray
    costs: np.ndarray
    entry_rows: np.ndarray
    entry_columns: np.ndarray
    entries: np.ndarray
    limit_rows: np.ndarray
    limits: np.ndarray
    blocks: np.ndarray
    block_columns: np.ndarray
    block_costs: np.ndarray

    def __getitem__(self, draw: int) -> "Change":
        """One change, where the arrays of numbers have a first axis of draws."""
        numbers = ("costs", "entries", "limits", "block_costs")
        return replace(self, **{name: getattr(self, name)[draw] for name in numbers})


@dataclass(frozen=True)
class Solution:
    """`x` has the master's columns, and `y` a row for each block."""

    value: float
    x: np.ndarray
    y: np.ndarray


NO_SOLUTION = Solution(np.inf, np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Result:
    """No solution has a value below `bound`."""

    solution: Solution
    bound: float
    status: str

    @property
    def gap(self) -> float:
        return max(self.solution.value - self.bound, 0.0)
