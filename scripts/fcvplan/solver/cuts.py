"""Benders cuts: what the master knows of the blocks that it does not hold."""

from dataclasses import astuple, dataclass, fields

import numpy as np
from scipy import sparse

from fcvplan.solver.blocks import Blocks


@dataclass(frozen=True)
class Cuts:
    """A block's cost is at least `level + slopes @ links`. If not `on_cost`, that is at most 0."""

    block: np.ndarray
    on_cost: np.ndarray
    level: np.ndarray
    slopes: np.ndarray

    @classmethod
    def none(cls, links: int) -> "Cuts":
        return cls(np.empty(0, int), np.empty(0, bool), np.empty(0), np.empty((0, links)))

    @classmethod
    def of(cls, blocks: Blocks, dear: np.ndarray, short: np.ndarray) -> "Cuts":
        """From the latest solutions: on the cost of the `dear` blocks, and to bar the `short`."""
        slopes = np.vstack([blocks.slopes[dear], blocks.short_slopes[short]])
        at = np.vstack([blocks.at[dear], blocks.asked[short]])
        level = np.append(blocks.cost[dear], blocks.short[short]) - (slopes * at).sum(axis=1)
        return cls(np.append(dear, short), np.arange(len(level)) < len(dear), level, slopes)

    def __len__(self) -> int:
        return len(self.block)

    def __getitem__(self, kept: np.ndarray) -> "Cuts":
        return Cuts(*(getattr(self, field.name)[kept] for field in fields(self)))

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(*map(np.concatenate, zip(astuple(self), astuple(other), strict=True)))

    def rows(
        self, links: np.ndarray, estimates: np.ndarray, origins: np.ndarray, width: int
    ) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        """For a master whose `estimates` columns count each block's cost from its origin."""
        columns = np.column_stack([links[self.block], estimates[self.block]])
        entries = np.column_stack([-self.slopes, self.on_cost])
        used = entries != 0
        matrix = sparse.csr_array(
            (entries[used], (used.nonzero()[0], columns[used])), (len(self), width)
        )
        return matrix, self.level - self.on_cost * origins[self.block], np.full(len(self), np.inf)
