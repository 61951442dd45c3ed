"""Dispatch some hours of the grid, at one set of plant loads after another."""

from dataclasses import dataclass, replace

import numpy as np

from fcvplan.errors import SolveError
from fcvplan.replay.grid import HourlyGrid
from fcvplan.solver.blocks import Blocks
from fcvplan.solver.settings import Clock

# Costs for a MW, over the dearest power's. So other demand is served first, and the plants next.
_SPILLED, _MISSED, _SHORT = 2.0, 100.0, 30_000.0
# The same for a MW lost, raised in turn in an hour that burns power in losses that no flow causes.
_LOSS_PENALTIES = (0.1, 2.5, 110.0, 33_000.0)
# For a MW lost or a tonne emitted: too small to change a choice, but enough to break a tie.
_TIE = 1e-5


@dataclass(frozen=True)
class Dispatch:
    """By hour. `money` leaves out the charge for CO2, which `cost` has."""

    load_mw: np.ndarray  # by zone, what the plants got
    short_mw: np.ndarray
    generation_mw: np.ndarray  # by generator
    co2_t: np.ndarray  # by generator
    money: np.ndarray
    cost: np.ndarray
    spare_mw: np.ndarray  # by zone
    full: np.ndarray  # by corridor


class Span:
    def __init__(self, grid: HourlyGrid, span: slice) -> None:
        m, count = grid.model, len(grid.hours.times[span])
        self._grid, self._numbers = grid, grid.numbers(span)
        self._columns = {
            name: m.columns(f"grid.{name}_mw")
            for name in ("generation", "import", "export", "short", "surplus", "missed")
        }
        self._stack = stack = m.grid.stack(
            self._numbers, np.zeros((count, len(m.points.zones)), int)
        )
        self._points = grid.points[grid.hours.like[span]]
        g = m.pyomo.grid
        self._rates = (
            np.array([self._numbers[id(rate)] for rate in g.co2_t_per_mwh.values()])
            .reshape(len(g.generators), count)
            .T
        )
        self._dearest = dearest = np.abs(stack.costs).max(axis=1, keepdims=True).clip(min=1)
        # A negative price would pay for every MW that is burnt in losses.
        paid = -stack.costs[:, np.append(self._columns["generation"], self._columns["import"])].min(
            axis=1, initial=0
        )
        self._heights = m.problem.curves.heights[self._points]
        costs = stack.costs + (1.01 * paid[:, None] + _TIE * dearest) * self._heights
        costs[:, self._columns["generation"]] += _TIE * dearest * self._rates
        for name, penalty in (("surplus", _SPILLED), ("missed", _MISSED), ("short", _SHORT)):
            costs[:, self._columns[name]] = penalty * dearest
        self._costs, self._blocks = costs, Blocks(replace(stack, costs=costs))

    def dispatch(self, load_mw: np.ndarray) -> Dispatch:
        y, m, stack = self._solved(load_mw), self._grid.model, self._stack
        mw = {name: y[:, columns] for name, columns in self._columns.items()}
        co2_t, cost = (
            mw["generation"] * self._rates,
            (stack.costs * y).sum(axis=1) / self._grid.scale,
        )
        charge = self._numbers[id(m.pyomo.grid.generation_co2_cost_per_t)]
        sent = self._grid.limits.at(self._numbers, np.hstack([y, load_mw]))
        limits = stack.row_upper[:, self._grid.limit_rows]
        # A corridor that is not there has no room either way, and is not to blame.
        there = np.tile(limits.reshape(len(y), 2, limits.shape[1] // 2).max(axis=1) > 0, 2)
        full = there & (sent >= limits - 1e-3)
        return Dispatch(
            load_mw=(load_mw - mw["missed"]).clip(min=0),
            short_mw=mw["short"].sum(axis=1),
            generation_mw=mw["generation"],
            co2_t=co2_t,
            money=cost - charge * co2_t.sum(axis=1),
            cost=cost,
            spare_mw=self._spare(y),
            full=full.reshape(len(y), 2, full.shape[1] // 2).any(axis=1),
        )

    def _solved(self, load_mw: np.ndarray) -> np.ndarray:
        blocks, curves, clock = self._blocks, self._grid.model.problem.curves, Clock()
        every, columns = np.ones(len(load_mw), bool), np.arange(blocks.stack.width)
        for penalty in (*_LOSS_PENALTIES, None):
            blocks.solve(load_mw, every, clock)
            wrong = np.flatnonzero(curves.missed(blocks.y, self._points).any(axis=1))
            if not wrong.size:
                return blocks.y.copy()
            if penalty:
                extra = penalty * self._dearest[wrong] * self._heights[wrong]
                blocks.set_costs(wrong, columns, self._costs[wrong] + extra)
        raise SolveError("The replay failed: an hour's losses could not be kept true.")

    def _spare(self, y: np.ndarray) -> np.ndarray:
        """What each zone could still generate, import or keep from export, less what it lacks."""
        points, stack, columns = self._grid.model.points, self._stack, self._columns
        spare, place = y[:, columns["surplus"]] - y[:, columns["short"]], points.zones.index
        units, ties = (
            [place(zone) for zone, _ in points.generators],
            list(map(place, points.interties)),
        )
        np.add.at(spare.T, units, (stack.upper - y)[:, columns["generation"]].T)
        spare[:, ties] += (stack.upper - y)[:, columns["import"]] + (y - stack.lower)[
            :, columns["export"]
        ]
        return spare
