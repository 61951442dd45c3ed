"""A grid that can always be balanced, at the price of going short or spilling."""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from fcvplan.errors import SolveError
from fcvplan.model.compiled import Model
from fcvplan.solver.blocks import Blocks
from fcvplan.solver.linear import Stack
from fcvplan.solver.settings import Clock

# Costs for a MW, over the dearest power's. So other demand is served first, and the plants next.
_SPILLED, _MISSED, _SHORT = 2.0, 100.0, 30_000.0
# The same for a MW lost, raised in turn at a point that burns power in losses that no flow causes.
_LOSS_PENALTIES = (0.1, 2.5, 110.0, 33_000.0)
# For a MW lost or a tonne emitted: too small to change a choice, but enough to break a tie.
_TIE = 1e-5


def add_slack(g: pyo.Block) -> None:
    """Let each zone shed what it must take, or spill what it must produce. Neither has a cost."""

    def must_take(g: pyo.Block, zone: str) -> tuple:
        return 0, g.demand_mw[zone] + (g.export_min_mw[zone] if zone in g.interties else 0)

    def must_produce(g: pyo.Block, zone: str) -> tuple:
        must_run = sum(g.minimum_mw[zone, name] for name in g.technologies[zone])
        return 0, must_run + (g.import_min_mw[zone] if zone in g.interties else 0)

    g.short_mw = pyo.Var(g.zones, bounds=must_take)
    g.surplus_mw = pyo.Var(g.zones, bounds=must_produce)
    for zone, balance in g.power_balance.items():
        balance.set_value(balance.body + g.short_mw[zone] - g.surplus_mw[zone] == balance.upper)


def make_elastic(m: pyo.ConcreteModel) -> None:
    """Also let the plants go without some of their load."""
    g = m.grid
    add_slack(g)
    g.missed_mw = pyo.Var(g.zones, within=pyo.NonNegativeReals)
    g.missed_of_load = pyo.Constraint(
        g.zones, rule=lambda g, z: g.missed_mw[z] <= g.plant_load_mw[z]
    )
    for zone, balance in g.power_balance.items():
        balance.set_value(balance.body + g.missed_mw[zone] == balance.upper)


class ElasticGrid:
    """Copies of an elastic model's grid, each with the loss blocks of one of its `points`.

    Of equal choices it takes the one with the least `co2_rates`. A grid `like` it hands over
    its bases.
    """

    def __init__(
        self,
        m: Model,
        stack: Stack,
        points: np.ndarray,
        co2_rates: np.ndarray | None = None,
        like: "ElasticGrid | None" = None,
    ) -> None:
        self._curves, self._points = m.problem.curves, points
        names = ("generation", "import", "export", "short", "surplus", "missed")
        self.columns: dict[str, np.ndarray] = (
            like.columns if like else {n: m.columns(f"grid.{n}_mw") for n in names}
        )
        self._dearest = dearest = np.abs(stack.costs).max(axis=1, keepdims=True).clip(min=1)
        # A negative price would pay for every MW that is burnt in losses.
        supply = np.append(self.columns["generation"], self.columns["import"])
        paid = -stack.costs[:, supply].min(axis=1, initial=0, keepdims=True)
        self._heights = self._curves.heights[points]
        self._costs = costs = stack.costs + (1.01 * paid + _TIE * dearest) * self._heights
        if co2_rates is not None:
            costs[:, self.columns["generation"]] += _TIE * dearest * co2_rates
        for name, penalty in (("surplus", _SPILLED), ("missed", _MISSED), ("short", _SHORT)):
            costs[:, self.columns[name]] = penalty * dearest
        self._blocks: Blocks = Blocks(replace(stack, costs=costs), like._blocks if like else None)

    def solve(self, load_mw: np.ndarray) -> np.ndarray:
        """Each copy's variables, with the plants asking for these loads."""
        blocks, clock = self._blocks, Clock()
        every, columns = np.ones(len(load_mw), bool), np.arange(blocks.stack.width)
        for penalty in (*_LOSS_PENALTIES, None):
            blocks.solve(load_mw, every, clock)
            wrong = np.flatnonzero(self._curves.missed(blocks.y, self._points).any(axis=1))
            if not wrong.size:
                return blocks.y.copy()
            if penalty:
                extra = penalty * self._dearest[wrong] * self._heights[wrong]
                blocks.set_costs(wrong, columns, self._costs[wrong] + extra)
        raise SolveError("The solver failed: the grid's losses could not be kept true.")
