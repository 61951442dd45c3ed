"""The solver's entry point, which finds the best solution of a problem and a lower bound.

The linear relaxation is solved first. If its trucks are whole, it is the optimum. Otherwise diving
heuristics round the trucks, and then branch and bound runs on the master problem. The search ends
as soon as the gap is closed, or when its effort or time is spent.
"""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fcvplan.errors import StoppedError
from fcvplan.solver.linear import Linear
from fcvplan.solver.master import undivided
from fcvplan.solver.other import solve_elsewhere
from fcvplan.solver.problem import NO_SOLUTION, Problem, Result, Solution
from fcvplan.solver.program import Found, infeasible, solve_milp, spent_effort
from fcvplan.solver.settings import (
    AUTO,
    NODE_LIMIT,
    OPTIMAL,
    ROUNDING,
    TIME_LIMIT,
    UNPROVEN,
    Clock,
    Settings,
)
from fcvplan.solver.trucks import WAYS, Patterns, Roads, broken, dive

log = logging.getLogger("fcvplan")

# With no more than this many roads times years, the MILP is quicker than further dives.
_FEW_ROUTES = 100
# If the gap is over this many times its target, a second MILP runs with HiGHS's heuristics on.
_WIDE = 2.8
_LARGE_ROWS = 8000
# Until it is known, the net benefit is taken to be this share of the cost, or of the grid's.
_ROUGH_BENEFIT = 0.02
# A search that may stop early seeks no gap finer than this share of its long subproblems' costs.
_FINEST = 1e-5
_RELAXING = "Solving the linear relaxation"


class Search:
    """The search for one problem's best solution. It can be run again after a change of numbers.

    Set `baseline` to the cost of the plan with no FCVs, so that the gap can be a share of the net
    benefit. Without it, only the gap in money applies.

    `warm_start` is an earlier search on the same grid, whose cuts and bases are reused. The
    subproblems in `held` are written into the master in full.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        warm_start: "Search | None" = None,
        held: np.ndarray | None = None,
    ) -> None:
        self.problem, self.settings, self.baseline = problem, settings, -np.inf
        # The plan with no FCVs sets the gap's scale, so it is first solved to a loose gap.
        self.is_rough = False
        self.may_stop_early = True
        self.patterns: Patterns = Patterns(
            problem, settings, self.target_gap, warm_start.patterns if warm_start else None, held
        )
        self._floored = np.zeros(len(problem.trucks.loads), bool)
        self._best, self._stage = NO_SOLUTION, ""
        self._known_bound = self._relaxed_bound = -np.inf

    def allowed_gap(self, value: float) -> float:
        """The widest gap at which a solution that costs `value` is optimal."""
        benefit = self.baseline - value
        # A plan that must do what its baseline need not can make a loss, which then sets the scale.
        if self.problem.waivers.size and np.isfinite(benefit) and self.settings.gap_share < 1:
            benefit = abs(benefit)
        return self.settings.allowed_gap(benefit, self.problem.money_unit)

    def target_gap(self, value: float) -> float:
        """The gap at which the search stops. On many time steps it may exceed the allowed gap.

        The analyses need hundreds of solves, so with the default effort each `may_stop_early`. A
        solve that stops outside the allowed gap has the status `node_limit`.
        """
        gap, master = self.allowed_gap(value), self.patterns.master
        if not master.is_gradual:
            return gap
        costs = np.abs(master.blocks.stack.costs * master.starts[0].y).sum() if master.starts else 0
        if self.is_rough and np.isfinite(value):
            benefit = _ROUGH_BENEFIT * max(abs(value), costs)
            gap = self.settings.allowed_gap(benefit, self.problem.money_unit)
        is_limited = self.may_stop_early and self.settings.node_limit == AUTO
        return max(gap, _FINEST * costs) if is_limited else gap

    def status_at(self, value: float, bound: float) -> str | None:
        """The status with which a search ends at this cost and bound, or None if it would go on."""
        if value == np.inf or value - bound > self.target_gap(value):
            return None
        return OPTIMAL if value - bound <= self.allowed_gap(value) else NODE_LIMIT

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        """Change the bounds of some of the master's columns, for the runs that follow."""
        self.patterns.master.forget()
        self.patterns.master.program.set_bounds(columns, lower, upper)

    def run(
        self,
        known: Solution = NO_SOLUTION,
        bound: float = -np.inf,
        *,
        start: np.ndarray | None = None,
        prove: bool = True,
        clock: Clock | None = None,
    ) -> Result:
        """Search until the gap is closed, or the effort or time is spent.

        A `known` solution and a known lower `bound` give a head start, and the trucks of `start`
        are tried first. Without `prove`, the search stops at its first solution with whole trucks.

        If it finds no solution, it raises an InfeasibleError where that is proven, and otherwise a
        StoppedError.
        """
        waivers = self.problem.waivers
        if (
            known is not NO_SOLUTION
            and (known.x[waivers] > self.problem.master.upper[waivers] + ROUNDING).any()
        ):
            known = NO_SOLUTION  # it is the baseline's, and is no solution here
        self._best, self._known_bound, self._relaxed_bound = known, bound, -np.inf
        self.patterns.begin(clock)
        if known is not NO_SOLUTION:
            self.patterns.master.starts = [known]
        self._clock.report = self._report
        try:
            status = NODE_LIMIT
            for status in self._steps(start, prove):  # noqa: B007 (the last one is the outcome)
                if self.status_at(self._best.value, self._bound) or self._bound == np.inf:
                    break
        except StoppedError:
            status = TIME_LIMIT if self.patterns.master.rounds_left > 0 else NODE_LIMIT
        finally:
            self._clock.report = None
        if self._best is not NO_SOLUTION and self._bound > -np.inf:
            bound = min(self._bound, self._best.value)
            return Result(self._best, bound, self.status_at(self._best.value, bound) or status)
        if self._bound == np.inf:
            raise infeasible()
        if status == TIME_LIMIT:
            raise self._clock.stopped()
        raise spent_effort()

    def _steps(self, start: np.ndarray | None, prove: bool) -> Iterator[str]:
        """Take ever more costly steps. After each, yield the status if the search ends there."""
        patterns, trucks = self.patterns, self.problem.trucks
        if start is not None:
            self._stage = "Trying a known plan"
            self._try(start)
            yield NODE_LIMIT
        self._stage = _RELAXING
        try:
            relaxed = patterns.relax(inside=self._best)
        finally:
            self._relaxed_bound = patterns.master.bound
        if relaxed is NO_SOLUTION:
            yield OPTIMAL
        if not self.settings.direct:
            yield from self._prove()
            return
        if patterns.is_whole(relaxed.x):
            self._offer(patterns.on_curves(relaxed))
        yield NODE_LIMIT
        if self.problem.aim and patterns.master.is_gradual and not patterns.is_switched(relaxed.x):
            # Under a ceiling on the cost, HiGHS takes minutes to rule out each choice of switches.
            # So the known solution's own switches stay.
            return
        if broken(trucks, self.problem.master.floor, relaxed.x).any():
            self._stage = "Looking for whole trucks"
            roads = Roads.used_by(patterns.master.linear(near=relaxed.x), trucks, relaxed.x)
            many = prove and trucks.counts.size > _FEW_ROUTES and not self._is_large()
            for way in WAYS if many else WAYS[:1]:
                self._try(dive(roads, *way, self._clock))
                yield NODE_LIMIT
        elif not patterns.is_whole(relaxed.x):
            self._stage = "Choosing where filling stations go"
            self._try(relaxed.x)
            yield NODE_LIMIT
        if self._best is NO_SOLUTION or (prove and not self._is_large()):
            yield from self._prove()

    def _prove(self) -> Iterator[str]:
        """Solve the master as a MILP, again and again.

        Checking each solution on the grid may add cuts, binaries for losses, or minimum loads. The
        loop ends when a solution adds none of these.
        """
        self._stage, brisk = "Proving", True
        while True:
            self.patterns.add_binaries()
            before = self._knowledge()
            found = self._milp(brisk) if self.settings.direct else self._elsewhere()
            if self.settings.direct:  # HiGHS's bound holds even if time runs out below
                self._relaxed_bound = max(self._relaxed_bound, found.bound)
            if found.x is not None:
                routes = broken(self.problem.trucks, self.problem.master.floor, found.x)
                self._floored |= routes.any(axis=1)
                self._offer(self.patterns.solve(found.x, found.binaries, self._best.value))
            # A bound above the cost of a known solution is false, whatever the solver reports.
            if found.bound + self.patterns.lift <= self._best.value + self._gap:
                self._relaxed_bound = max(self._relaxed_bound, found.bound)
            if self.patterns.master.rounds_left <= 0:
                yield NODE_LIMIT
                return
            yield UNPROVEN if found.status == OPTIMAL else found.status
            if found.status == NODE_LIMIT and brisk:
                wide = self._best.value - self._bound > _WIDE * self._gap
                if self.settings.node_limit == AUTO and not wide:
                    return
                brisk = False
            elif found.status != OPTIMAL or self._knowledge() == before:
                return

    def _milp(self, brisk: bool) -> Found:
        """Solve the master as a MILP. It is a relaxation of the problem, so its bound is valid."""
        master = self.patterns.master
        linear, offset = master.linear(), master.layout.offset

        def watch(bound: float) -> None:
            self._clock.tick(bound + offset + self.patterns.lift)

        found = solve_milp(
            self._with_floors(linear),
            self._clock,
            0.9 * self._gap,
            nodes=self.settings.nodes(linear.height, brisk),
            start=None if self._best is NO_SOLUTION else self._best.x,
            brisk=brisk,
            watch=watch,
        )
        return replace(found, bound=found.bound + offset).on(linear, self.problem.master.width)

    def _elsewhere(self) -> Found:
        """Give the whole problem, with no decomposition, to the solver that the user chose."""
        master = self.patterns.master
        linear = undivided(master.problem, master.exact)
        # With costs counted from the baseline, a relative gap is a share of the net benefit.
        origin = self.baseline - self.patterns.lift if np.isfinite(self.baseline) else self._bound
        share = self.settings.gap_share if np.isfinite(self.baseline) else 0.0
        found = solve_elsewhere(
            self._with_floors(linear),
            self.settings.name,
            self._clock,
            origin=origin,
            gap=0.9 * self.target_gap(np.inf),
            share=0.9 * share,
            least=self._relaxed_bound,
            threads=self.settings.threads,
        )
        if found.bound == np.inf and self._best is NO_SOLUTION:
            # Solvers have called feasible problems infeasible, so HiGHS must confirm the claim.
            return self._milp(brisk=False)
        return found.on(linear, self.problem.master.width)

    def _with_floors(self, linear: Linear) -> Linear:
        """Enforce the minimum load on the roads where it has been broken. Each takes binaries."""
        return linear.with_floors(self.problem.trucks.loads[self._floored].ravel())

    def _is_large(self) -> bool:
        """Whether the default effort ends after one dive, as a MILP's root would take minutes."""
        return self.settings.node_limit == AUTO and self.problem.master.height > _LARGE_ROWS

    def _knowledge(self) -> tuple[int, ...]:
        """Counts that rise whenever the master has been tightened."""
        return self.patterns.master.cuts_made, self.patterns.needed.sum(), self._floored.sum()

    def _try(self, x: np.ndarray | None) -> None:
        if x is not None:
            self._offer(self.patterns.solve(x, to_beat=self._best.value))

    def _offer(self, solution: Solution) -> None:
        if solution.value < self._best.value - ROUNDING:
            self._best = solution

    @property
    def _bound(self) -> float:
        return max(self._known_bound, self._relaxed_bound + self.patterns.lift)

    @property
    def _gap(self) -> float:
        return self.target_gap(self._best.value)

    @property
    def _clock(self) -> Clock:
        return self.patterns.master.clock

    def _report(self, bound: float) -> None:
        text, unit = f"{self._clock.used_s:,.0f} s: {self._stage}.", self.problem.money_unit
        master = self.patterns.master
        if master.is_gradual and master.starts and master.bound > -np.inf and not self.problem.aim:
            left = max(master.starts[0].value - master.bound, 0) * unit
            text += f" This step is within {left:,.0f} of its least cost."
        elif self._best is not NO_SOLUTION and not self.problem.aim:
            text += f" The best plan so far costs {self._best.value * unit:,.0f}"
            if self._stage == _RELAXING:
                bound = self.patterns.master.bound
            gap = self._best.value - max(bound, self._bound)
            text += f", with a gap of {gap * unit:,.0f}." if gap < np.inf else "."
        log.info("%s", text)
