"""Keep a solution's blocks on their curves, and choose among equally cheap ways to run them."""

from dataclasses import dataclass, replace

import numpy as np

from fcvplan.errors import SolveError
from fcvplan.solver.blocks import Blocks
from fcvplan.solver.linear import Stack
from fcvplan.solver.problem import NO_SOLUTION, Curves, Solution
from fcvplan.solver.program import solve_milp
from fcvplan.solver.settings import Clock

_GAP = 1e-7
_SLACK = 1e-8


@dataclass(frozen=True)
class Mended:
    """`binaries` says, by block and curve, where they were needed.

    At these links, a block in one piece truly costs at least `lift` more than when relaxed.
    """

    solution: Solution
    binaries: np.ndarray
    lift: np.ndarray


def mend(
    solution: Solution, blocks: Blocks, curves: Curves, clock: Clock, nodes: int | None
) -> Mended:
    every, links = np.arange(len(solution.y)), solution.x[blocks.stack.links]
    missed, lift = curves.missed(solution.y, every), np.zeros(len(every))
    if not (wrong := np.asarray(missed.any(axis=1))).any():
        return Mended(solution, missed, lift)
    # Where power is free, leaving a curve is only a tie, and needs no binaries.
    blocks.solve(links, wrong, clock)
    blocks.break_ties(wrong, curves.heights, clock)
    y = np.where(wrong[:, None], blocks.y, solution.y)
    binaries = curves.missed(y, every)
    count, size = binaries.shape[1] // blocks.stack.pieces, links.shape[1]
    for block in np.flatnonzero(binaries.any(axis=1)).tolist():
        one, whole = slice(block, block + 1), blocks.stack[block : block + 1].alone()
        for piece in np.unique(np.flatnonzero(binaries[block]) // count).tolist():
            columns, new = curves.movable(piece), np.zeros(binaries.shape[1], bool)
            free = np.isin(np.arange(whole.width), size + columns)
            linear, place = whole.around(np.append(links[block], y[block]), free), free.cumsum() - 1
            own = slice(piece * count, (piece + 1) * count)
            new[own] = binaries[block, own]
            while (wanted := np.flatnonzero(new)).size:
                for _, held in curves.binaries(np.full(len(wanted), block), wanted):
                    linear = linear.with_stack(replace(held, links=place[size + held.links]))
                found = solve_milp(linear, clock, _GAP, nodes=nodes)
                lift[block] = found.bound - blocks.cost[block]
                if found.x is None:
                    return Mended(NO_SOLUTION, binaries, lift)
                y[block, columns] = found.x[place[size + columns]]
                new = curves.missed(y[one], every[one])[0] & ~binaries[block]
                binaries[block] |= new
    extra = (blocks.stack.costs * (y - solution.y)).sum()
    return Mended(Solution(solution.value + extra, solution.x, y), binaries, lift)


def least_of(penalties: np.ndarray, stack: Stack, held: np.ndarray, solution: Solution) -> Solution:
    """The same solution, with less of the `penalties` wherever that costs nothing.

    The columns that are `held` stay as they are.
    """
    y, clock, every = solution.y, Clock(), np.ones(len(stack), bool)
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
