"""One program from a problem's master and the blocks that it holds."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fcvplan.solver.linear import Linear
from fcvplan.solver.problem import Problem

# The row that adds up the whole system's cost is scaled down, so that it can meet the tolerance.
_CEILING_SCALE = 1e-3


@dataclass(frozen=True)
class Layout:
    """The master's own columns, the held blocks', their binaries, and last the `estimates`.

    An estimate is the cost of a block that is not held, less its origin. `offset` adds those back.
    """

    linear: Linear
    held_columns: np.ndarray
    estimates: np.ndarray
    offset: float

    @classmethod
    def of(
        cls, problem: Problem, held: np.ndarray, exact: np.ndarray, origins: np.ndarray
    ) -> "Layout":
        """`exact` says, by block and curve, where binaries keep a held block on the curve."""
        stack, own = problem.blocks, problem.master
        linear = own.with_stack(stack[held])
        columns = np.zeros(stack.costs.shape, int)
        columns[held] = np.arange(own.width, linear.width).reshape(-1, stack.width)
        for curve in np.flatnonzero(exact.any(axis=0)).tolist():
            blocks = exact[:, curve]
            binaries = problem.curves.binaries(curve)[blocks]
            linear = linear.with_stack(replace(binaries, links=columns[blocks]))
        estimates, offset = linear.width + np.cumsum(~held) - 1, origins[~held].sum()
        least = (stack.least_costs() - origins)[~held]
        linear = linear.with_columns(np.ones(len(least)), least, np.full(len(least), np.inf))
        if aim := problem.aim:
            total = sparse.csr_array(_CEILING_SCALE * linear.costs[None])
            most = _CEILING_SCALE * (aim.ceiling - offset)
            linear = linear.with_rows(total, np.array([-np.inf]), np.array([most]))
            linear.costs[: own.width] += aim.weights
        return cls(linear, columns, estimates, offset)


def undivided(problem: Problem, exact: np.ndarray | bool) -> Linear:
    """The whole problem as one program. `exact` is by block and curve, or one answer for all."""
    count = len(problem.blocks)
    exact = np.broadcast_to(exact, (count, problem.curves.count))
    return Layout.of(problem, np.ones(count, bool), exact, np.zeros(count)).linear
