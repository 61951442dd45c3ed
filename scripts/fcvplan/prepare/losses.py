"""The loss that a corridor's flow truly causes."""

import numpy as np
from numpy.typing import ArrayLike

# Below this, a difference in power is the solver's rounding.
TOLERANCE_MW = 1e-5


def true_loss_mw(flow_mw: ArrayLike, block_mw: ArrayLike, loss_per_mw2: ArrayLike) -> np.ndarray:
    """The parabola (27), joined by straight lines between the ends of the blocks."""
    width = np.asarray(block_mw)
    blocks = np.abs(np.asarray(flow_mw)) / width
    full = np.floor(blocks)
    return np.asarray(loss_per_mw2) * width**2 * (full**2 + (2 * full + 1) * (blocks - full))
