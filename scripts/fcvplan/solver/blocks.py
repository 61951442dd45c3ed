"""Solve the blocks at given values of their links."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fcvplan.solver.linear import Stack
from fcvplan.solver.program import Program, Status, failure, infeasible
from fcvplan.solver.settings import Clock

# HiGHS has a fixed cost for each solve, so small blocks are solved side by side up to this size.
_BATCH_ROWS = 700
_SAME = 1e-10
_SHORT = 1e-7
_NUDGE = 0.01


class Blocks:
    """Each block's latest solution, which is at the links `at`.

    `slopes` say how its `cost` moves with the links. Where a block could not take the links that
    were asked for, `at` is the nearest that it can, `short` is the distance to there, and
    `short_slopes` say how that distance moves.

    Blocks `like` these give up their programs, if they differ only in costs and bounds.
    """

    def __init__(self, stack: Stack, like: "Blocks | None" = None) -> None:
        count, size = len(stack), max(_BATCH_ROWS // stack.height, 1)
        self.stack = replace(stack, costs=stack.costs.copy())
        self.asked, self.at, self.slopes, self.short_slopes = (
            np.full(stack.links.shape, np.nan) for _ in range(4)
        )
        self.cost, self.short = np.zeros(count), np.zeros(count)
        self.y = np.zeros(stack.costs.shape)
        self._batches = [slice(start, start + size) for start in range(0, count, size)]
        self._batch_of = np.arange(count) // size
        alike = like and np.array_equal(stack.entries, like.stack.entries)
        self._programs: dict[int, Program] = like._programs if like and alike else {}
        for number, program in self._programs.items():
            own = self.stack[self._batches[number]]
            columns = _own_columns(own)
            program.set_costs(columns, own.costs.ravel())
            program.set_bounds(columns, own.lower.ravel(), own.upper.ravel())
            program.set_row_bounds(
                np.arange(own.row_lower.size), own.row_lower.ravel(), own.row_upper.ravel()
            )

    def set_costs(self, blocks: np.ndarray, columns: np.ndarray, costs: np.ndarray) -> None:
        self.stack.costs[np.ix_(blocks, columns)] = costs
        self.asked[blocks] = np.nan
        for number in set(self._batch_of[blocks].tolist()) & self._programs.keys():
            own = self.stack[self._batches[number]]
            self._programs[number].set_costs(_own_columns(own), own.costs.ravel())

    def solve(self, links: np.ndarray, wanted: np.ndarray, clock: Clock) -> None:
        """Bring the `wanted` blocks up to date. Raises if one is infeasible at any links."""
        moved = wanted & ~(np.abs(links - self.asked) <= _SAME).all(axis=1)
        for number in np.unique(self._batch_of[moved]).tolist():
            batch = self._batches[number]
            self.asked[batch] = np.nan
            self._solve(self._program(number), batch, links[batch], clock)
            self.asked[batch] = links[batch]

    def break_ties(self, wanted: np.ndarray, penalties: np.ndarray, clock: Clock) -> None:
        """Of each block's cheapest solutions, move to one with little of the `penalties`."""
        for number in np.unique(self._batch_of[wanted]).tolist():
            batch, program = self._batches[number], self._program(number)
            costs, columns = self.stack.costs[batch].ravel(), _own_columns(self.stack[batch])
            program.set_costs(columns, costs + _NUDGE * penalties[batch].ravel())
            try:
                program.solve(clock)
            finally:
                program.set_costs(columns, costs)
            self._solve(program, batch, self.asked[batch], clock)

    def _program(self, number: int) -> Program:
        if number not in self._programs:
            self._programs[number] = Program(self.stack[self._batches[number]].alone())
            if number - 1 in self._programs:
                self._programs[number].start_from(self._programs[number - 1])
        return self._programs[number]

    def _solve(self, program: Program, batch: slice, links: np.ndarray, clock: Clock) -> None:
        columns, self.short[batch] = np.arange(links.size), 0
        program.set_bounds(columns, links.ravel(), links.ravel())
        if program.solve(clock) == np.inf:
            links = self._nearest(batch, links, clock)
            program.set_bounds(columns, links.ravel() - _SHORT / 10, links.ravel() + _SHORT / 10)
            if program.solve(clock) == np.inf:
                raise failure(Status.kUnknown)
        x = program.solution()
        self.at[batch] = x[: links.size].reshape(links.shape)
        self.y[batch] = x[links.size :].reshape(len(links), -1)
        self.slopes[batch] = program.column_duals()[: links.size].reshape(links.shape)
        self.cost[batch] = (self.stack.costs[batch] * self.y[batch]).sum(axis=1)

    def _nearest(self, batch: slice, links: np.ndarray, clock: Clock) -> np.ndarray:
        """The feasible links that differ least from these, in the sum of the differences."""
        size, own = links.size, self.stack[batch].alone()
        both = np.ones(2 * size)
        free = replace(own, costs=0 * own.costs).with_bounds(np.arange(size), -np.inf, np.inf)
        free = free.with_columns(both, 0 * both, np.inf * both)
        one = sparse.eye_array(size)
        ties = sparse.hstack([sparse.eye_array(size, own.width), one, -one], format="csr")
        program = Program(free.with_rows(ties, links.ravel(), links.ravel()))
        if program.solve(clock) == np.inf:
            raise infeasible()
        nearest = program.solution()[:size].reshape(links.shape)
        distance = np.abs(nearest - links).sum(axis=1)
        self.short[batch] = np.where(distance > _SHORT, distance, 0)
        self.short_slopes[batch] = program.row_duals()[-size:].reshape(links.shape)
        return nearest


def _own_columns(batch: Stack) -> np.ndarray:
    """In a batch's program they come after its links."""
    return batch.links.size + np.arange(batch.costs.size)
