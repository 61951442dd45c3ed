"""Solve the subproblems at given values of their links."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from fcvplan.solver.cuts import Cuts
from fcvplan.solver.linear import Stack
from fcvplan.solver.program import Program, Status, failure, infeasible
from fcvplan.solver.settings import Clock
from fcvplan.solver.subproblem import Answer, Subproblem

# HiGHS has a fixed cost for each solve, so small subproblems are batched up to this many rows.
_BATCH_ROWS = 700
# HiGHS programs are kept for this many rows of subproblems, which take about a gigabyte.
_KEPT_ROWS = 1_200_000
_SAME = 1e-10
_SHORT = 1e-7
# The nearest feasible links lie on the boundary, so HiGHS may need one of these tolerances on them.
_ROOMS = (1e-8, 1e-6, 1e-4)
_NUDGE = 0.01


class Blocks:
    """The subproblems, each with its latest solution.

    A subproblem was `asked` to solve at some values of its links. Its solution `y` has the given
    `cost`, and `slopes` are the shadow prices of the links, from which optimality cuts are made.
    If the subproblems are `elastic`, the cost includes a penalty for the links that are `missed`.

    If the subproblem was infeasible there, it was solved `at` the nearest feasible links instead.
    Then `short` is the distance to those, and `short_slopes` is the gradient of that distance, from
    which feasibility cuts are made.

    The HiGHS programs of `warm_start` are taken over if they differ only in costs and bounds.
    """

    def __init__(
        self, stack: Stack, warm_start: "Blocks | None" = None, elastic: bool = False
    ) -> None:
        count, size = len(stack), 1 if stack.pieces > 1 else max(_BATCH_ROWS // stack.height, 1)
        self.threads, self.elastic = 1, elastic
        self.stack = replace(stack, costs=stack.costs.copy(), penalties=stack.penalties.copy())
        self.asked, self.at, self.slopes, self.short_slopes = (
            np.full(stack.links.shape, np.nan) for _ in range(4)
        )
        self.cost, self.short, self.missed = np.zeros((3, count))
        self._above = np.zeros(stack.links.shape)
        self.y, self.row_duals = np.zeros(stack.costs.shape), np.zeros(stack.row_lower.shape)
        self._batches = [slice(start, start + size) for start in range(0, count, size)]
        self._batch_of = np.arange(count) // size
        self._subproblems: dict[int, Subproblem] = {}
        self._first_basis: Any = None
        self.first_bases: dict[int, Any] = {}  # by batch, from subproblems that are much the same
        alike = warm_start and np.array_equal(stack.entries, warm_start.stack.entries)
        if warm_start and alike and warm_start.elastic == elastic:
            self._subproblems, warm_start._subproblems = warm_start._subproblems, {}
            self._reload(np.arange(count))

    def bases(self) -> dict[int, Any]:
        return {number: subproblem.basis() for number, subproblem in self._subproblems.items()}

    def set_costs(self, blocks: np.ndarray, columns: np.ndarray, costs: np.ndarray) -> None:
        self.stack.costs[np.ix_(blocks, columns)] = costs
        self._reload(blocks)

    def stiffen(self, blocks: np.ndarray, factor: float) -> None:
        """Multiply the penalties of these subproblems."""
        self.stack.penalties[blocks] *= factor
        self._reload(blocks)

    def _reload(self, blocks: np.ndarray) -> None:
        self.asked[blocks] = np.nan
        for number in set(self._batch_of[blocks].tolist()) & self._subproblems.keys():
            self._subproblems[number].load(self.stack[self._batches[number]])

    def solve(self, links: np.ndarray, wanted: np.ndarray, clock: Clock) -> None:
        """Bring the `wanted` subproblems up to date. Raises if one is infeasible at any links."""
        moved = wanted & ~(np.abs(links - self.asked) <= _SAME).all(axis=1)
        if self.stack.pieces > 1 and moved.any() and not (self._subproblems or self.first_bases):
            # One piece is much like another, so the first one's basis starts all the rest.
            first = int(moved.argmax())
            self._solve(first, links[first : first + 1], clock)
            self._first_basis, moved[first] = self._subproblems[first].basis(), False
        self._for_each_batch(lambda n: self._solve(n, links[self._batches[n]], clock), moved)

    def break_ties(self, wanted: np.ndarray, penalties: np.ndarray, clock: Clock) -> None:
        """Among each subproblem's cheapest solutions, move to one with little of `penalties`."""

        def nudge(number: int) -> None:
            batch = self._batches[number]
            self._solve(number, self.asked[batch].copy(), clock, _NUDGE * penalties[batch].ravel())

        self._for_each_batch(nudge, wanted)

    def measure(self, wanted: np.ndarray, clock: Clock) -> None:
        """Find how far the links of these subproblems are from any that they could meet in full."""
        self._for_each_batch(
            lambda n: self._nearest(n, self.asked[self._batches[n]], clock), wanted
        )

    def as_met(self, x: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """The master's columns, with the links that these subproblems missed moved to meet them."""
        x, links, above = x.copy(), self.stack.links[wanted], self._above[wanted]
        x[links[above != 0]] += above[above != 0]
        return x

    def cuts(self, costly: np.ndarray, short: np.ndarray) -> Cuts:
        """Optimality cuts for the `costly` subproblems, and feasibility cuts for those `short`."""
        slopes = np.vstack([self.slopes[costly], self.short_slopes[short]])
        at = np.vstack([self.at[costly], self.asked[short]])
        level = np.append(self.cost[costly], self.short[short]) - (slopes * at).sum(axis=1)
        return Cuts(np.append(costly, short), np.arange(len(level)) < len(costly), level, slopes)

    def _for_each_batch(self, work: Callable[[int], object], wanted: np.ndarray) -> None:
        numbers = np.unique(self._batch_of[wanted]).tolist()
        if self.stack.pieces == 1 or self.threads == 1:
            for number in numbers:
                work(number)
        else:
            with ThreadPoolExecutor(self.threads) as pool:
                list(pool.map(work, numbers))

    def _solve(
        self, number: int, links: np.ndarray, clock: Clock, nudge: np.ndarray | None = None
    ) -> None:
        batch, at = self._batches[number], links
        if number not in self._subproblems:
            kept = batch.start * self.stack.height < _KEPT_ROWS
            basis = self.first_bases.get(number, self._first_basis)
            self._subproblems[number] = Subproblem(self.stack[batch], self.elastic, kept, basis)
        subproblem, self.short[batch], self.asked[batch] = self._subproblems[number], 0, np.nan
        answer = subproblem.solve(links.ravel(), clock, nudge=nudge)
        if answer is None:
            at = self._nearest(number, links, clock)
            answers = (subproblem.solve(at.ravel(), clock, room, nudge) for room in _ROOMS)
            if (answer := next(filter(None, answers), None)) is None:
                raise failure(Status.kUnknown)
        self._keep(batch, answer)
        self.asked[batch], self.at[batch] = links, at

    def _keep(self, batch: slice, answer: Answer) -> None:
        count = len(self.y[batch])
        self.y[batch], self.slopes[batch], self.row_duals[batch], missed = (
            values.reshape(count, -1)
            for values in (answer.y, answer.slopes, answer.row_duals, answer.missed)
        )
        self.cost[batch] = (self.stack.costs[batch] * self.y[batch]).sum(axis=1)
        if self.elastic:
            self._above[batch], missed = missed, np.abs(missed)
            self.missed[batch] = missed.sum(axis=1)
            penalties = np.nan_to_num(self.stack.penalties[batch], posinf=0)
            self.cost[batch] += (penalties * missed).sum(axis=1)

    def _nearest(self, number: int, links: np.ndarray, clock: Clock) -> np.ndarray:
        """The feasible links that differ least from these, in the sum of the differences."""
        size, batch, asked = links.size, self._batches[number], links.ravel()
        alone, both, one = self.stack[batch].alone(), np.ones(2 * size), sparse.eye_array(size)
        free = replace(alone, costs=0 * alone.costs).with_bounds(np.arange(size), -np.inf, np.inf)
        ties = sparse.hstack([sparse.eye_array(size, alone.width), one, -one], format="csr")
        program = Program(
            free.with_columns(both, 0 * both, np.inf * both).with_rows(ties, asked, asked)
        )
        if program.solve(clock) == np.inf:
            raise infeasible()
        nearest = program.solution()[:size].reshape(links.shape)
        distance = np.abs(nearest - links).sum(axis=1)
        self.short[batch] = np.where(distance > _SHORT, distance, 0)
        self.short_slopes[batch] = program.row_duals()[-size:].reshape(links.shape)
        return nearest
