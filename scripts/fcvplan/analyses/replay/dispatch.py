"""Dispatch some hours of the grid, at one set of plant loads after another."""

from dataclasses import dataclass

import numpy as np

from fcvplan.analyses.replay.grid import HourlyGrid
from fcvplan.model.elastic import ElasticGrid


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
    """Some hours of the grid. A span `like` this one hands over its bases."""

    def __init__(self, grid: HourlyGrid, span: slice, like: "Span | None" = None) -> None:
        m, count = grid.model, len(grid.hours.times[span])
        self._grid, self._numbers = grid, grid.numbers(span)
        self._stack = stack = m.grid.stack(
            self._numbers, np.zeros((count, len(m.points.zones)), int)
        )
        g = m.pyomo.grid
        self._rates = (
            np.array([self._numbers[id(rate)] for rate in g.co2_t_per_mwh.values()])
            .reshape(len(g.generators), count)
            .T
        )
        points, before = grid.points[grid.hours.like[span]], like._elastic if like else None
        self._elastic: ElasticGrid = ElasticGrid(m, stack, points, self._rates, before)
        self._columns = self._elastic.columns

    def dispatch(self, load_mw: np.ndarray) -> Dispatch:
        y, m, stack = self._elastic.solve(load_mw), self._grid.model, self._stack
        mw = {name: y[:, columns] for name, columns in self._columns.items()}
        co2_t = mw["generation"] * self._rates
        cost = (stack.costs * y).sum(axis=1) / self._grid.scale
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

    def _spare(self, y: np.ndarray) -> np.ndarray:
        """What each zone could still generate, import or keep from export, less what it lacks."""
        points, stack, columns = self._grid.model.points, self._stack, self._columns
        spare, place = y[:, columns["surplus"]] - y[:, columns["short"]], points.zones.index
        units = [place(zone) for zone, _ in points.generators]
        ties = [place(zone) for zone in points.interties]
        to_upper, to_lower = stack.upper - y, y - stack.lower
        np.add.at(spare.T, units, to_upper[:, columns["generation"]].T)
        spare[:, ties] += to_upper[:, columns["import"]] + to_lower[:, columns["export"]]
        return spare
