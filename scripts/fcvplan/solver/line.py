"""Draws in which only costs move, and all in step.

Each plan's cost is then a straight line along the draws, so the least cost is concave, whole trucks
or not. A plan that is the best at two draws is the best at all those between.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fcvplan.solver.problem import NO_SOLUTION, Change, Solution

# A solution, and how far above its bound it is.
Solved = tuple[Solution, float]

_SAME = 1e-6


@dataclass(frozen=True)
class Line:
    """Each draw's place, and what the costs gain with a step of one."""

    positions: np.ndarray
    step: Change

    @classmethod
    def of(cls, changes: Change) -> "Line | None":
        if changes.entries.size or changes.limits.size:
            return None
        costs = np.hstack([changes.costs, changes.block_costs.reshape(len(changes.costs), -1)])
        steps = costs - costs[0]
        far = np.abs(steps).sum(axis=1).argmax()
        positions = steps @ steps[far] / (steps[far] @ steps[far] or 1)
        if (
            steps.any()
            and np.abs(steps - np.outer(positions, steps[far])).max() > 1e-11 * np.abs(costs).max()
        ):
            return None
        first, last = changes[0], changes[int(far)]
        return cls(
            positions,
            replace(
                last,
                costs=last.costs - first.costs,
                block_costs=last.block_costs - first.block_costs,
            ),
        )

    def solve(
        self, draws: Sequence[int], solve: Callable[[int], Solved]
    ) -> Iterator[tuple[int, Solution, float]]:
        """Every draw's solution, by solving only where the best plan may change."""
        order = np.array(sorted(draws, key=lambda draw: self.positions[draw]), int)
        if not order.size:
            return
        at, left, ours = self.positions[order], 0, solve(order[0])
        yield order[0], *ours
        ahead = [(len(order) - 1, solve(order[-1]))] if len(order) > 1 else []
        while ahead:
            right, theirs = ahead[-1]
            if right > left + 1 and (between := self._between(at, left, ours[0], right, theirs[0])):
                ahead.append((between, solve(order[between])))
                continue
            for place in range(left + 1, right):
                value = ours[0].value + self._slope(ours[0]) * (at[place] - at[left])
                yield order[place], replace(ours[0], value=value), max(ours[1], theirs[1])
            left, ours = ahead.pop()
            yield order[left], *ours

    def _between(
        self, at: np.ndarray, left: int, ours: Solution, right: int, theirs: Solution
    ) -> int | None:
        """The draw nearest to where the two plans cost the same, unless ours is as good."""
        if ours is NO_SOLUTION or theirs is NO_SOLUTION:
            return left + 1
        over = ours.value + self._slope(ours) * (at[right] - at[left]) - theirs.value
        if over <= _SAME:
            return None
        crossing = at[right] - over / max(self._slope(ours) - self._slope(theirs), _SAME)
        return int(np.clip(np.searchsorted(at, crossing) - 1, left + 1, right - 1))

    def _slope(self, solution: Solution) -> float:
        step = self.step
        moved = solution.y[np.ix_(step.blocks, step.block_columns)]
        return step.costs @ solution.x[step.cost_columns] + (step.block_costs * moved).sum()


def concave_bounds(positions: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Lift lower bounds to the chords between them."""
    hull: list[tuple[float, float]] = []
    for x, y in sorted(zip(positions.tolist(), bounds.tolist(), strict=True)):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    return np.maximum(bounds, np.interp(positions, *np.array(hull).T))
