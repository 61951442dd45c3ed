"""Benders cuts, and what one solve can leave for another to start from."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import numpy as np
from scipy import sparse

from fcvplan.solver.linear import Stack

_TIGHTEST = 12


@dataclass(frozen=True)
class Cuts:
    """Benders cuts, each from the subproblem that is named in `block`.

    An optimality cut (`on_cost`) says that the subproblem's cost >= `level + slopes @ links`. A
    feasibility cut says that `level + slopes @ links` <= 0.
    """

    block: np.ndarray
    on_cost: np.ndarray
    level: np.ndarray
    slopes: np.ndarray

    @classmethod
    def none(cls, links: int) -> "Cuts":
        return cls(np.empty(0, int), np.empty(0, bool), np.empty(0), np.empty((0, links)))

    def __len__(self) -> int:
        return len(self.block)

    def __getitem__(self, kept: np.ndarray) -> "Cuts":
        return Cuts(*(values[kept] for values in vars(self).values()))

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(
            *map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def tightest(self, links: np.ndarray) -> "Cuts":
        """The feasibility cuts, and each subproblem's highest at these values of the links."""
        kept, block = ~self.on_cost, self.block
        heights = self.level + (self.slopes * links[block]).sum(axis=1)
        order = np.lexsort((-np.where(self.on_cost, heights, -np.inf), block))
        rank = np.arange(len(self)) - np.searchsorted(block[order], block[order])
        kept[order[rank < _TIGHTEST]] = True
        return self[kept]

    def rows(
        self, links: np.ndarray, estimates: np.ndarray, origins: np.ndarray, width: int
    ) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        """The cuts as rows of a master whose `estimates` count each cost from its origin."""
        columns = np.column_stack([links[self.block], estimates[self.block]])
        entries = np.column_stack([-self.slopes, self.on_cost])
        used = entries != 0
        matrix = sparse.csr_array(
            (entries[used], (used.nonzero()[0], columns[used])), (len(self), width)
        )
        return matrix, self.level - self.on_cost * origins[self.block], np.full(len(self), np.inf)


@dataclass(frozen=True)
class HeadStart:
    """Good `solutions` of the master, and the `cuts` of the subproblems that have these `digests`.

    A cut holds for any problem that has the same subproblem, whatever its master.
    """

    solutions: tuple[np.ndarray, ...]
    cuts: Cuts = Cuts.none(0)
    digests: np.ndarray = field(default_factory=lambda: np.empty(0, str))

    @classmethod
    def of(cls, arrays: Mapping[str, np.ndarray]) -> "HeadStart":
        cuts = Cuts(*(arrays[own.name] for own in fields(Cuts)))
        return cls(tuple(arrays["solutions"]), cuts, arrays["digests"])

    def arrays(self) -> dict[str, np.ndarray]:
        return vars(self.cuts) | {"solutions": np.array(self.solutions), "digests": self.digests}

    def cuts_for(self, stack: Stack, wanted: np.ndarray) -> Cuts:
        if len(stack) != len(self.digests) or stack.links.shape[1] != self.cuts.slopes.shape[1]:
            return Cuts.none(stack.links.shape[1])
        return self.cuts[(wanted & (digests(stack) == self.digests))[self.cuts.block]]


def digests(stack: Stack) -> np.ndarray:
    """A checksum of each subproblem."""
    shape = hashlib.sha256(np.append(stack.rows, stack.columns).tobytes()).digest()
    numbers = stack.costs, stack.lower, stack.upper, stack.row_lower, stack.row_upper, stack.entries
    return np.array(
        [
            hashlib.sha256(shape + np.hstack(own).tobytes()).hexdigest()
            for own in zip(*numbers, strict=True)
        ]
    )
