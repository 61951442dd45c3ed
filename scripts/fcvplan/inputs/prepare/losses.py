"""A corridor's loss: a parabola (27), joined by straight lines between the ends of its blocks."""

import numpy as np
import pandas as pd

# Equal blocks are kept unless they could overstate a loss by this share of the demand.
_COARSE = 0.005
# Finer blocks start at a width that overstates it by this share of the demand at most.
_FINE = 5e-5
# They then widen by this share of the flow, which overstates it by under 0.5 % of the loss.
_WIDENING = 0.15
# However much is built, no flow is taken to pass this many times the region's supply or demand.
_GROWTH = 10


def with_blocks(
    rows: pd.DataFrame, count: int, demand_mw: pd.Series, supply_mw: pd.Series, grows: bool
) -> pd.DataFrame:
    """Add `span_mw`, the flow that the blocks cover, their least width and their widening.

    `demand_mw` is the total demand at each row's point, and `supply_mw` the most supply, which no
    flow can pass. A straight line across a block of width w is off by at most k w^2 / 4.

    If the grid `grows`, widening blocks follow as far as `reach_mw`. Those before stay as they are,
    so that a project that is not built changes nothing.
    """
    limit_mw = np.maximum(rows.forward_mw, rows.reverse_mw).fillna(np.inf)
    most_mw = limit_mw + rows.ceiling_mw
    limit_mw = limit_mw.where(limit_mw > 0, most_mw)
    equal_mw = limit_mw / max(count, 1)
    reach_mw = np.minimum(limit_mw, 1.1 * supply_mw + 1)
    fine = np.isinf(limit_mw) | (rows.loss_per_mw2 * equal_mw**2 / 4 > _COARSE * demand_mw)
    # With next to no demand, the blocks must still be few enough to solve.
    error_mw = _FINE * np.maximum(demand_mw, 1e-4 * reach_mw)
    fine_mw = np.minimum(np.sqrt(4 * error_mw / rows.loss_per_mw2), reach_mw / max(count, 1))
    return rows.assign(
        span_mw=reach_mw.where(fine, limit_mw),
        block_mw=fine_mw.where(fine, equal_mw),
        block_widening=_WIDENING * fine,
        reach_mw=np.minimum(most_mw, _GROWTH * np.maximum(supply_mw, demand_mw)) * grows,
    )


def block_ends(span_mw: float, block_mw: float, widening: float, reach_mw: float) -> np.ndarray:
    """From zero to the span, and on to the reach."""
    ends = [0.0]
    while ends[-1] < span_mw * (1 - 1e-9):
        ends.append(ends[-1] + max(block_mw, widening * ends[-1]))
    ends[-1] = span_mw
    while ends[-1] < reach_mw * (1 - 1e-9):
        ends.append(min(ends[-1] + max(block_mw, _WIDENING * ends[-1]), reach_mw))
    return np.array(ends)
