"""Solve many draws on one model, each from its neighbour's basis and trucks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pyomo.core as pyo

from fcvplan.errors import InfeasibleError
from fcvplan.prepare.inputs import Inputs
from fcvplan.sensitivity.moving import Moving, concave_bounds
from fcvplan.sensitivity.scores import Row, Scorer
from fcvplan.sensitivity.statuses import INFEASIBLE
from fcvplan.solver.matrix import Matrix
from fcvplan.solver.program import Program
from fcvplan.solver.search import NO_SOLUTION, Search, Solution
from fcvplan.solver.settings import OPTIMAL, SEARCH_LIMIT, Settings


@dataclass
class Draw:
    """A draw's best plan so far and its bound, in the model's units."""

    index: int
    bound: float = -np.inf
    baseline: float = -np.inf
    value: float = np.inf
    status: str | None = None
    method: str = "relaxation"
    score: Row = field(default_factory=dict)


class _NeedsBinaries(Exception):
    """A solution invented losses or ran a short load, and the model was tightened."""


def solve_warm(
    model: pyo.ConcreteModel,
    drawn: Inputs,
    count: int,
    settings: Settings,
    progress: Callable[[int], None],
) -> Iterator[Row]:
    """A row for each of the `count` draws in `drawn`, which should be in order of lambda."""
    draws = [Draw(index) for index in range(count)]
    while any(draw.status is None for draw in draws):
        try:
            _Batch(Matrix(model), drawn, draws, settings).run(progress)
        except _NeedsBinaries:
            # Bounds and finished draws stay valid, since the old model was a relaxation.
            continue
    for draw in draws:
        row = {"status": draw.status, "method": draw.method, **draw.score}
        if draw.score:
            row["estimated"] = draw.value * model.money_unit
            row["gap"] = round(max(draw.value - draw.bound, 0) * model.money_unit, 2)
        yield row


class _Batch:
    def __init__(
        self, matrix: Matrix, drawn: Inputs, draws: list[Draw], settings: Settings
    ) -> None:
        self.matrix, self.draws = matrix, draws
        self.moving = Moving(matrix, drawn, len(draws))
        self.scorer = Scorer(matrix, drawn, len(draws))
        self.search = Search(matrix, settings)
        self.factors = np.mean([factor.mean(axis=1) for factor in drawn.factors.values()], axis=0)
        self.patterns: dict[int, np.ndarray] = {}

    def run(self, progress: Callable[[int], None]) -> None:
        done = len(self.draws) - len(self._open())
        for draw in self._open():
            self._relax(draw)
            done += draw.status is not None
            progress(done)
        while waiting := self._open():
            self._search(self._loneliest(waiting))
            self._close_by_bounds()
            progress(len(self.draws) - len(self._open()))

    def _open(self) -> list[Draw]:
        return [draw for draw in self.draws if draw.status is None]

    def _loneliest(self, waiting: list[Draw]) -> Draw:
        """The draw farthest from any that is done, whose trucks and bound will tell the most."""
        done = self.factors[[draw.status is not None for draw in self.draws]]
        if not done.size:
            return waiting[0]
        own = self.factors[[draw.index for draw in waiting]]
        after = np.searchsorted(done, own).clip(max=len(done) - 1)
        distance = np.minimum(abs(done[after] - own), abs(done[np.maximum(after - 1, 0)] - own))
        return waiting[distance.argmax()]

    def _select(self, draw: Draw) -> None:
        self.search.change = partial(self.moving.apply, draw.index)
        self.search.baseline = draw.baseline

    def _relax(self, draw: Draw) -> None:
        self._select(draw)
        relaxed = self.search.relax()
        draw.bound = max(draw.bound, relaxed.value)
        if relaxed is NO_SOLUTION:
            draw.status = INFEASIBLE
        elif self.search.is_whole(relaxed.x):
            self._require_exact(relaxed)
            self._keep(draw, relaxed, "relaxation")
            draw.status = OPTIMAL
        else:
            # Relaxed, the cost with no FCVs can only understate the gap that is allowed.
            self.search.change(self._without_fcvs)
            baseline = self._without_fcvs.solve()
            draw.baseline = baseline if baseline < np.inf else relaxed.value

    def _search(self, draw: Draw) -> None:
        self._select(draw)
        pattern = self.patterns.get(draw.index)
        known = NO_SOLUTION if pattern is None else self.search.with_pattern(pattern)
        try:
            best, outcome = self.search.run(known, draw.bound)
        except InfeasibleError:
            draw.status = INFEASIBLE
            return
        self._require_exact(best)
        self._keep(draw, best, "search")
        draw.bound, draw.status = outcome.bound, outcome.status
        for neighbours in (self.draws[draw.index + 1 :], self.draws[: draw.index][::-1]):
            self._share(best.x, neighbours)

    def _share(self, pattern: np.ndarray, neighbours: list[Draw]) -> None:
        """Try these trucks on one neighbour after another, for as long as they help."""
        for draw in neighbours:
            if draw.score and draw.method != "shared_trucks":
                return
            self._select(draw)
            solution = self.search.with_pattern(pattern)
            if solution.value >= draw.value - 1e-9 or not self.scorer.is_exact(solution.x):
                return
            self._keep(draw, solution, "shared_trucks")
            self.patterns[draw.index] = pattern

    def _close_by_bounds(self) -> None:
        bounds = np.array([draw.bound for draw in self.draws])
        if self._positions is not None and np.isfinite(bounds).all():
            bounds = concave_bounds(self._positions, bounds)
        searches = sum(draw.method == "search" for draw in self.draws)
        spent = searches >= (self.search.settings.search_limit or np.inf)
        for draw, bound in zip(self.draws, bounds.tolist(), strict=True):
            draw.bound, self.search.baseline = bound, draw.baseline
            if draw.method != "shared_trucks":
                continue
            if draw.value - bound <= self.search.allowed_gap(draw.value):
                draw.status = OPTIMAL
            elif spent:
                draw.status = SEARCH_LIMIT

    def _keep(self, draw: Draw, solution: Solution, method: str) -> None:
        draw.value, draw.method = solution.value, method
        draw.score = self.scorer.score(draw.index, solution.x)

    def _require_exact(self, solution: Solution) -> None:
        if self.scorer.tightens(solution.x):
            raise _NeedsBinaries

    @cached_property
    def _positions(self) -> np.ndarray | None:
        return self.moving.positions()

    @cached_property
    def _without_fcvs(self) -> Program:
        program = self.search.relaxed.twin()
        columns = self.matrix.columns(self.matrix.model.penetration_bp)
        program.set_bounds(columns, np.zeros(len(columns)), np.zeros(len(columns)))
        return program
