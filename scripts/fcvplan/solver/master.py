"""Solve the linear relaxation by Benders decomposition.

Some subproblems are *held*, which means that they are written into the master problem in full. For
each of the others, the master has one variable that estimates the subproblem's cost. Benders cuts
raise that estimate until it matches the true cost.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fcvplan.errors import InfeasibleError
from fcvplan.solver.blocks import Blocks
from fcvplan.solver.cuts import Cuts
from fcvplan.solver.gradual import solve_gradually
from fcvplan.solver.linear import Linear
from fcvplan.solver.problem import NO_SOLUTION, Aim, Change, Problem, Solution
from fcvplan.solver.program import Status, failure
from fcvplan.solver.settings import Clock
from fcvplan.solver.sifting import Sifted

# The row that adds up the whole system's cost is scaled down, so that it can meet the tolerance.
_CEILING_SCALE = 1e-3
_EXACT = 3e-7
# Cuts that do not bind are dropped once there are this many for each subproblem.
_MOST_CUTS = 8
# A solve seeks the exact optimum until it has solved this many rows of subproblems in all. After
# that, it stops as soon as it is within its tolerance.
_PATIENCE_ROWS = 200_000
_MOST_ROUNDS = 2000
# Long subproblems are held in the master if together they have at most this many rows.
_HELD_CHAIN_ROWS = 25_000
# The cost of a long subproblem has many more linear pieces, and so needs more cuts.
_MOST_CHAIN_CUTS = 200


@dataclass(frozen=True)
class Layout:
    """The master problem as one linear program, and the places of its parts.

    Its columns are the master's variables, then the held subproblems' variables, then their
    binaries, and last the `estimates`. An estimate is the cost of a subproblem that is not held,
    less a constant called its origin. `offset` is the sum of those origins.
    """

    linear: Linear
    held_columns: np.ndarray
    estimates: np.ndarray
    offset: float

    @classmethod
    def of(
        cls, problem: Problem, held: np.ndarray, exact: np.ndarray, origins: np.ndarray
    ) -> "Layout":
        """`exact` says, by subproblem and curve, where binaries keep the losses on the curve."""
        stack, master = problem.blocks, problem.master
        linear = master.with_stack(stack[held])
        columns = np.zeros(stack.costs.shape, int)
        columns[held] = np.arange(master.width, linear.width).reshape(-1, stack.width)
        for blocks, binaries in problem.curves.binaries(*exact.nonzero()):
            links = columns[blocks[:, None], binaries.links]
            linear = linear.with_stack(replace(binaries, links=links))
        estimates, offset = linear.width + np.cumsum(~held) - 1, origins[~held].sum()
        least = (stack.least_costs() - origins)[~held]
        linear = linear.with_columns(np.ones(len(least)), least, np.full(len(least), np.inf))
        if aim := problem.aim:
            total = sparse.csr_array(_CEILING_SCALE * linear.costs[None])
            most = _CEILING_SCALE * (aim.ceiling - offset)
            linear = linear.with_rows(total, np.array([-np.inf]), np.array([most]))
            linear.costs[: master.width] += aim.weights
        return cls(linear, columns, estimates, offset)


def undivided(problem: Problem, exact: np.ndarray | bool) -> Linear:
    """The whole problem as one program. `exact` is by subproblem and curve, or one for all."""
    count = len(problem.blocks)
    exact = np.broadcast_to(exact, (count, problem.curves.count))
    return Layout.of(problem, np.ones(count, bool), exact, np.zeros(count)).linear


class Master:
    """The Benders master problem, with its cuts and its subproblems.

    It holds in full the subproblems in `held`, and those that have a loss curve in `exact`. It
    takes the cuts and bases of the `warm_start` master wherever they are still valid.
    """

    def __init__(
        self, problem: Problem, warm_start: "Master | None", held: np.ndarray, exact: np.ndarray
    ) -> None:
        stack = problem.blocks
        held = held | problem.is_undivided
        held = held | (problem.is_chained and stack.row_lower.size <= _HELD_CHAIN_ROWS)
        self._problem, self.exact, self.held = problem, exact, held | exact.any(axis=1)
        self.width = problem.master.width
        self.clock: Clock = warm_start.clock if warm_start else Clock()
        self.bound, self.rounds_left = -np.inf, np.inf
        self.cutoff = np.inf  # A gradual solve gives up once its bound reaches this.
        # A gradual solve begins at the first of `starts` that is feasible. The latest comes first.
        self.starts: list[Solution] = []
        self.is_gradual = problem.is_chained and not self.held.all()
        same = stack.same_as(warm_start.blocks.stack) if warm_start else np.zeros(len(stack), bool)
        shared = (
            warm_start and same.all() and np.array_equal(stack.links, warm_start.blocks.stack.links)
        )
        self.blocks: Blocks = (
            warm_start.blocks
            if warm_start and shared
            else Blocks(stack, warm_start.blocks if warm_start else None, self.is_gradual)
        )
        self._origins = self._first_costs()
        self.layout = Layout.of(problem, self.held, exact, self._origins)
        self.program: Sifted = Sifted(
            self.layout.linear, problem.trucks, warm_start.program if warm_start else None
        )
        self.cuts, self.cuts_made = Cuts.none(stack.links.shape[1]), 0
        if warm_start and same.any():
            self.add_cuts(warm_start.cuts[(same & ~self.held)[warm_start.cuts.block]])
            self.program.start_from(warm_start.program)
        if problem.head_start and self.is_gradual:
            self.add_cuts(problem.head_start.cuts_for(stack, ~(self.held | same)))
        self.hints = list(problem.head_start.solutions) if problem.head_start else []

    def _first_costs(self) -> np.ndarray:
        """A guess at each subproblem's cost. Counting from it keeps the master's numbers small."""
        solved = ~np.isnan(self.blocks.asked).any(axis=1)
        return np.where(solved, self.blocks.cost, self.blocks.stack.least_costs())

    @property
    def aim(self) -> Aim | None:
        return self._problem.aim

    @property
    def problem(self) -> Problem:
        """The problem as it now stands, with all changes and new bounds applied."""
        master = self.program.linear.part(
            slice(self._problem.master.width), slice(self._problem.master.height)
        )
        if self._problem.aim:
            master = replace(master, costs=self._problem.master.costs)
        return replace(self._problem, master=master, blocks=self.blocks.stack)

    def linear(self, near: np.ndarray | None = None) -> Linear:
        """The master with its cuts. Its optimal value plus the layout's offset is a lower bound.

        Long subproblems have many cuts. A search that stays `near` a solution gets the tightest.
        """
        cuts = self.cuts
        if near is not None and self.is_gradual:
            cuts = cuts.tightest(near[self.blocks.stack.links])
        return self.program.linear.with_rows(*self.rows_of(cuts))

    def change(self, change: Change) -> None:
        """Apply new numbers, and drop the optimality cuts that they make invalid."""
        held = self.held[change.blocks]
        columns = self.layout.held_columns[np.ix_(change.blocks[held], change.block_columns)]
        self.program.set_costs(
            np.append(change.cost_columns, columns),
            np.append(change.costs, change.block_costs[held]),
        )
        self.program.set_entries(change.entry_rows, change.entry_columns, change.entries)
        self.program.set_row_limits(change.limit_rows, change.limits)
        if change.blocks.size:
            self.blocks.set_costs(change.blocks, change.block_columns, change.block_costs)
        if (decomposed := change.blocks[~held]).size:
            self.drop_cuts(np.isin(self.cuts.block, decomposed) & self.cuts.on_cost)
            least = self.blocks.stack[decomposed].least_costs() - self._origins[decomposed]
            self.program.set_bounds(
                self.layout.estimates[decomposed], least, np.full(len(decomposed), np.inf)
            )

    @contextmanager
    def holding(
        self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray, cutoff: float = np.inf
    ) -> Iterator[None]:
        """Give these columns other bounds for the length of a `with` block."""
        before = self.program.linear.lower[columns], self.program.linear.upper[columns]
        self.program.set_bounds(columns, lower, upper)
        self.cutoff = cutoff
        try:
            yield
        finally:
            self.cutoff = np.inf
            self.program.set_bounds(columns, *before)

    def solve(
        self, tolerance: Callable[[float], float], inside: Solution = NO_SOLUTION
    ) -> Solution:
        """Return the relaxation's optimum, and set `bound`, which is valid even if time runs out.

        On a large grid, the value may exceed the bound by `tolerance(value)`. If a good feasible
        solution is given as `inside`, the first cuts are made halfway between it and the master's
        solution. Such cuts are stronger (in-out stabilisation).
        """
        if self.is_gradual:
            return solve_gradually(self, tolerance)
        patience = _PATIENCE_ROWS // self.blocks.stack.row_lower.size
        self.bound, before = -np.inf, None
        for rounds in range(_MOST_ROUNDS):
            self.bound = self.program.solve(self.clock) + self.layout.offset
            if self.bound == np.inf:
                return NO_SOLUTION
            x, made = self.program.solution(), self.cuts_made
            try:
                if inside is not NO_SOLUTION and inside.value - self.bound > tolerance(
                    inside.value
                ):
                    halfway = self.checked((x + self.columns_of(inside)) / 2)
                    inside = min(inside, halfway, key=lambda solution: solution.value)
                    if self.cuts_made > made:
                        continue
                inside, found = NO_SOLUTION, self.checked(x)
            except InfeasibleError:
                self.bound = np.inf
                return NO_SOLUTION
            near = rounds >= patience and found.value - self.bound <= tolerance(found.value)
            # If the last cuts did not move the solution, they were within HiGHS's tolerance.
            stuck = before is not None and (x == before).all()
            if found is not NO_SOLUTION and (
                self.cuts_made == made or stuck or (near and not self._problem.aim)
            ):
                return found
            if stuck:
                break
            before = x
        raise failure(Status.kIterationLimit)

    def columns_of(self, solution: Solution) -> np.ndarray:
        """A solution as a vector of all this master's columns, with any binaries at zero."""
        layout, x = self.layout, np.zeros(self.layout.linear.width)
        x[: len(solution.x)], x[layout.held_columns[self.held]] = solution.x, solution.y[self.held]
        costs = (self.blocks.stack.costs * solution.y).sum(axis=1) - self._origins
        x[layout.estimates[~self.held]] = costs[~self.held]
        return x

    def checked(self, x: np.ndarray, inward: float = 0.0) -> Solution:
        """Solve the subproblems at `x`, and cut each that is infeasible or underestimated.

        Where nothing is built, the shadow price of building it is arbitrary, and makes a weak cut.
        A small step `inward` gives the true price (a Pareto-optimal cut), but leaves `y` inexact.
        """
        blocks, layout, decomposed = self.blocks, self.layout, np.flatnonzero(~self.held)
        step = inward * blocks.stack.inward * (blocks.short == 0)[:, None]
        blocks.solve(x[blocks.stack.links] + step, ~self.held, self.clock)
        cost = blocks.cost - (blocks.slopes * step).sum(axis=1)
        underestimate = (cost - self._origins)[decomposed] - x[layout.estimates[decomposed]]
        costly = decomposed[underestimate > _EXACT + 1e-12 * np.abs(blocks.cost[decomposed])]
        short = decomposed[blocks.short[decomposed] > 0]
        if costly.size or short.size:
            self.add_cuts(blocks.cuts(costly, short))
        if short.size:
            return NO_SOLUTION
        y = blocks.y.copy()
        y[self.held] = x[layout.held_columns[self.held]]
        value = self.program.linear.costs @ x + underestimate.sum() + layout.offset
        return Solution(float(value), x[: self._problem.master.width], y)

    def link_prices(self) -> np.ndarray:
        """The shadow prices of the links, which are the cuts' slopes weighted by their duals."""
        weights = self.program.row_duals()[self.layout.linear.height :]
        prices = np.zeros(self.blocks.stack.links.shape)
        np.add.at(prices, self.cuts.block, weights[:, None] * self.cuts.slopes)
        return prices

    def forget(self) -> None:
        """Drop the slackest cuts if there are many, so that repeated solves stay fast."""
        most = (_MOST_CHAIN_CUTS if self.is_gradual else _MOST_CUTS) * len(self.held)
        if (
            len(self.cuts) > most
            and self.bound < np.inf
            and self.program.solve(self.clock) < np.inf
        ):
            matrix, least, _ = self.rows_of(self.cuts)
            slack = matrix @ self.program.solution() - least
            self.drop_cuts(slack > max(np.partition(slack, most // 2)[most // 2], _EXACT))

    def rows_of(self, cuts: Cuts) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        layout = self.layout
        return cuts.rows(
            self.blocks.stack.links, layout.estimates, self._origins, layout.linear.width
        )

    def add_cuts(self, cuts: Cuts) -> None:
        self.program.add_rows(*self.rows_of(cuts))
        self.cuts += cuts
        self.cuts_made += len(cuts)

    def drop_cuts(self, dropped: np.ndarray) -> None:
        self.program.delete_added_rows(dropped)
        self.cuts = self.cuts[~dropped]
