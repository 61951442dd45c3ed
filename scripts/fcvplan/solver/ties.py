"""Choose among a solution's equally cheap ways to run the blocks."""

from dataclasses import replace

import numpy as np

from fcvplan.errors import SolveError
from fcvplan.solver.blocks import Blocks
from fcvplan.solver.problem import Problem, Solution
from fcvplan.solver.settings import Clock

_SLACK = 1e-8


def least_of(penalties: np.ndarray, problem: Problem, solution: Solution) -> Solution:
    """The same solution, with less of the `penalties` wherever that costs nothing.

    Columns that lift a curve are held, so that each block stays on its curves.
    """
    stack, y, clock = problem.blocks, solution.y, Clock()
    held, every = problem.curves.heights > 0, np.ones(len(stack), bool)
    lower = np.where(held, np.maximum(y - _SLACK, stack.lower), stack.lower)
    upper = np.where(held, np.minimum(y + _SLACK, stack.upper), stack.upper)
    blocks = Blocks(replace(stack, lower=np.minimum(lower, upper), upper=upper))
    try:
        blocks.solve(solution.x[stack.links], every, clock)
        blocks.break_ties(every, penalties, clock)
    except SolveError:
        return solution  # its own flows, held, missed HiGHS's tolerance
    better = (penalties * (y - blocks.y)).sum(axis=1) > 1e-5
    return replace(solution, y=np.where((better & (blocks.short == 0))[:, None], blocks.y, y))
