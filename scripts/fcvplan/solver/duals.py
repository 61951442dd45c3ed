"""Find a solution's shadow prices, with its integer variables fixed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fcvplan.solver.master import Master
from fcvplan.solver.problem import NO_SOLUTION, Problem, Solution
from fcvplan.solver.program import Program, Status, failure, solve_milp
from fcvplan.solver.search import Search

# The search's own cuts already give prices. They are refined for at most so many rounds, and so
# many rows of subproblems in all.
_MOST_ROUNDS, _MOST_ROWS = 100, 10_000_000


@dataclass(frozen=True)
class Duals:
    """Shadow prices of rows and reduced costs of columns, in the master and in each subproblem."""

    rows: np.ndarray
    columns: np.ndarray
    block_rows: np.ndarray
    block_columns: np.ndarray


def duals_at(
    problem: Problem, solution: Solution | None, search: Search, of_blocks: bool = True
) -> Duals:
    """The shadow prices at `solution`, or at the relaxation's optimum if that is None.

    `search` is the search that found the solution, and gives the warm start. The subproblems'
    own prices take long to find, and are left at zero unless `of_blocks` asks for them.
    """
    needed, stack = search.patterns.needed, problem.blocks
    exact = (needed | search.patterns.master.exact) & (solution is not None)
    master = Master(problem, search.patterns.master, np.zeros(len(stack), bool), exact)
    master.starts = search.patterns.master.starts
    if solution is not None:
        _hold(master, problem, solution)
        master.starts = [solution, *master.starts]
    master.rounds_left = min(math.ceil(_MOST_ROWS / stack.row_lower.size), _MOST_ROUNDS)
    exactly = not master.is_gradual
    found = master.solve(
        lambda v: search.target_gap(np.inf) / 100 if exactly else search.patterns.tolerance(v) / 10
    )
    if found is NO_SOLUTION or master.program.solve(master.clock) == np.inf:
        raise failure(Status.kUnknown)
    rows, columns, original = (
        master.program.row_duals(),
        master.program.column_duals(),
        problem.master,
    )
    block_rows, block_columns = np.zeros(stack.row_lower.shape), np.zeros(stack.costs.shape)
    held = master.held
    block_rows[held] = rows[original.height :][: held.sum() * stack.height].reshape(
        -1, stack.height
    )
    block_columns[held] = columns[master.layout.held_columns[held]]

    # A plan often lies on a kink of a subproblem's cost, where the subproblem alone has many dual
    # solutions. To find the one that agrees with the master, its links may move a little at the
    # master's prices.
    prices, links, before = master.link_prices(), found.x[stack.links], None
    for block in np.flatnonzero(~held & of_blocks).tolist():
        alone, size = stack[block : block + 1].alone(), links.shape[1]
        alone.costs[:size] = -prices[block]
        program = Program(alone.with_bounds(np.arange(size), links[block] - 1, links[block] + 1))
        if before and not problem.is_chained:
            program.start_from(before)
        program.solve(master.clock)
        block_rows[block], block_columns[block] = program.row_duals(), program.column_duals()[size:]
        before = program
    return Duals(rows[: original.height], columns[: original.width], block_rows, block_columns)


def _hold(master: Master, problem: Problem, solution: Solution) -> None:
    """Fix the master's integer variables at the solution's values."""
    linear, original, loads = master.linear(), problem.master, problem.trucks.loads.ravel()
    x = master.columns_of(solution)
    if master.exact.any():
        # The solution does not store its binaries, so find values that fit its losses.
        free = linear.whole & (np.arange(linear.width) >= original.width)
        near = linear.around(x, free)
        near = replace(near, row_lower=near.row_lower - 1e-4, row_upper=near.row_upper + 1e-4)
        binaries = solve_milp(near, master.clock, 1.0).x
        if binaries is None:
            raise failure(Status.kUnknown)
        x[free] = binaries
    whole = np.flatnonzero(linear.whole)
    master.program.set_bounds(whole, x[whole].round(), x[whole].round())
    used = x[problem.trucks.counts.ravel()] > 0.5
    master.program.set_bounds(loads, original.floor[loads] * used, original.upper[loads])
