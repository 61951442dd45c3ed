"""The corridors' loss curves, as the solver needs them to keep losses true."""

from functools import cache, cached_property
from typing import Any

import numpy as np
import pyomo.core as pyo

from fcvplan.inputs.prepare.points import Points
from fcvplan.model.forms import Part, Values
from fcvplan.model.grid import exact_loss
from fcvplan.solver.linear import Stack

# Below this, a difference in power is the solver's rounding.
_TOLERANCE_MW = 1e-5


class Losses:
    """A linear program can burn power by filling the blocks out of order, or both ways at once."""

    def __init__(self, grid: pyo.Block, part: Part, points: Points, values: Values) -> None:
        self._grid, self._part, self._values = grid, part, values
        self._point_count = len(points.keys)
        self._forward, self._reverse = (
            self._columns(family) for family in (grid.forward_block_mw, grid.reverse_block_mw)
        )
        self._start_mw, self._width_mw, self._slopes = (
            points.numbers[name] for name in ("block_start_mw", "block_mw", "loss_per_mw")
        )
        is_first = np.array([block == 1 for _, block in points.loss_blocks], bool)
        self._firsts, self._corridor = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        self.count = len(self._firsts)
        self.binaries = cache(self._binaries)

    @cached_property
    def heights(self) -> np.ndarray:
        heights = np.zeros((self._point_count, len(self._part.variables)))
        heights[:, self._forward] = heights[:, self._reverse] = self._slopes
        return heights

    def missed(self, y: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        if not self._firsts.size:
            return np.zeros((len(y), 0), bool)
        forward, reverse = y[:, self._forward], y[:, self._reverse]
        flow_mw = np.abs(np.add.reduceat(forward - reverse, self._firsts, axis=1))
        in_order = (flow_mw[:, self._corridor] - self._start_mw[blocks]).clip(
            0, self._width_mw[blocks]
        )
        invented_mw = self._slopes[blocks] * (forward + reverse - in_order)
        return np.add.reduceat(invented_mw, self._firsts, axis=1) > _TOLERANCE_MW

    def _binaries(self, curve: int) -> Stack:
        block = exact_loss(self._grid, self._grid.lossy_corridors.at(curve + 1))
        links = np.tile(np.arange(len(self._part.variables)), (self._point_count, 1))
        return Part.of(block, 0, self._part.variables).stack(self._values, links)

    def _columns(self, family: Any) -> np.ndarray:
        return np.array([self._part.column_of[id(v)] for v in family.values()], int)
