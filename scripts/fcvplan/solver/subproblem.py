"""One subproblem in HiGHS, solved again and again at new values of its links."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from fcvplan.solver.linear import Linear, Stack
from fcvplan.solver.program import Program
from fcvplan.solver.settings import Clock

# Bounds that cross by less than this are taken to meet.
_CROSSED = 1e-7


@dataclass(frozen=True)
class Answer:
    """`missed` is how far the solution is above each link that was asked, if that is elastic."""

    y: np.ndarray
    missed: np.ndarray
    slopes: np.ndarray
    row_duals: np.ndarray


class Subproblem:
    """The copies in a stack, side by side as one linear program.

    The links are constants here, so they only shift the rows' bounds. A row with one column, such
    as output <= capacity, then becomes a bound on that column, which halves HiGHS's rows. An
    `elastic` subproblem may miss the links that have a finite penalty.

    A HiGHS program takes much memory. Unless it is `kept`, only its basis is.
    """

    def __init__(self, stack: Stack, elastic: bool, kept: bool, basis: Any = None) -> None:
        matrix, count, self._kept = stack.alone().matrix, stack.links.size, kept
        self._links, own = matrix[:, :count], matrix[:, count:]
        self._by_link = self._links.T.tocsr()
        self._soft = np.flatnonzero(np.isfinite(stack.penalties)) if elastic else np.empty(0, int)
        soft = self._links[:, self._soft]
        is_bound = (np.diff(own.indptr) == 1) & (np.diff(soft.indptr) == 0)
        self._bounding, self._rows = np.flatnonzero(is_bound), np.flatnonzero(~is_bound)
        self._column, self._entry = (a[own.indptr[self._bounding]] for a in (own.indices, own.data))
        self._matrix = sparse.hstack([own, soft, -soft], format="csr")[self._rows]
        self._program: Program | None = None
        self._basis = basis
        self.load(stack)

    def basis(self) -> Any:
        return self._program.basis() if self._program else self._basis

    def load(self, stack: Stack) -> None:
        """Take the costs and bounds of a stack that has the same entries."""
        self._stack = stack
        self._bounds: tuple[np.ndarray, ...] | None = None  # those that HiGHS has

    def solve(
        self, links: np.ndarray, clock: Clock, room: float = 0.0, nudge: np.ndarray | None = None
    ) -> Answer | None:
        """Returns None if it is infeasible. Each link may be off by `room`.

        With a `nudge` added to the costs it is solved once before, which breaks ties.
        """
        stack, shift = self._stack, self._links @ links
        slack = room * abs(self._links).sum(axis=1) if room else 0.0
        least, most = (
            stack.row_lower.ravel() - shift - slack,
            stack.row_upper.ravel() - shift + slack,
        )
        ends = least[self._bounding] / self._entry, most[self._bounding] / self._entry
        floors, ceilings = np.minimum(*ends), np.maximum(*ends)
        lower, upper = stack.lower.flatten(), stack.upper.flatten()
        np.maximum.at(lower, self._column, floors)
        np.minimum.at(upper, self._column, ceilings)
        if (lower > upper + _CROSSED).any():
            return None
        program = self._loaded(np.minimum(lower, upper), upper, least[self._rows], most[self._rows])
        if nudge is not None:
            program.set_costs(np.arange(nudge.size), stack.costs.ravel() + nudge)
            try:
                program.solve(clock)
            finally:
                program.set_costs(np.arange(nudge.size), stack.costs.ravel())
        if program.solve(clock) == np.inf:
            return None
        x, row_duals, reduced = program.primal_and_duals()
        if not self._kept:
            self._basis, self._program = program.basis(), None
        duals, size = np.zeros(len(shift)), stack.costs.size
        duals[self._rows], reduced = row_duals, reduced[:size]
        # A column's reduced cost belongs to the row that set the bound at which it rests.
        at = self._column
        binds = np.where(reduced[at] < 0, ceilings <= upper[at], floors >= lower[at])
        rows = np.flatnonzero(binds & (reduced[at] != 0))
        owner = np.empty(size, int)
        owner[at[rows]] = rows  # of several such rows, one takes it all
        rows = rows[owner[at[rows]] == rows]
        duals[self._bounding[rows]] = reduced[at[rows]] / self._entry[rows]
        missed = np.zeros(len(links))
        missed[self._soft] = np.subtract(*x[size:].reshape(2, -1))
        return Answer(x[:size], missed, -(self._by_link @ duals), duals)

    def _loaded(
        self, lower: np.ndarray, upper: np.ndarray, least: np.ndarray, most: np.ndarray
    ) -> Program:
        program, stack = self._program, self._stack
        before, self._bounds = self._bounds, (lower, upper, least, most)
        if program is not None and before is not None:
            columns = np.flatnonzero((lower != before[0]) | (upper != before[1]))
            rows = np.flatnonzero((least != before[2]) | (most != before[3]))
            program.set_bounds(columns, lower[columns], upper[columns])
            program.set_row_bounds(rows, least[rows], most[rows])
            return program
        penalties = np.tile(stack.penalties.ravel()[self._soft], 2)
        own = Linear.of_columns(stack.costs.ravel(), lower, upper)
        linear = own.with_columns(penalties, 0 * penalties, np.full(len(penalties), np.inf))
        if program is None:
            program = Program(linear.with_rows(self._matrix, least, most), self._basis)
        else:
            program.set_costs(np.arange(linear.width), linear.costs)
            program.set_bounds(np.arange(linear.width), linear.lower, linear.upper)
            program.set_row_bounds(np.arange(len(least)), least, most)
        self._program = program
        return program
