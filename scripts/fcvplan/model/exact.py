"""The binaries that make losses and minimum loads exact.

Most plans meet both without them, so they are added only where a solution does not.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.core as pyo

from fcvplan.model.grid import block_mw
from fcvplan.prepare.losses import TOLERANCE_MW, true_loss_mw

TOLERANCE_T = 1e-6


def tighten(m: pyo.ConcreteModel) -> bool:
    """Add binaries wherever the model's current solution needs them; say if it needed any."""
    lines = [key for key in m.lossy_lines if _invents_loss(m, key) and not _has(m, "loss", key)]
    least = m.inputs.parameters.route_min_t_per_day
    routes = [
        route
        for route, load in m.shipped_t_per_day.items()
        if TOLERANCE_T < load.value < least - TOLERANCE_T and not _has(m, "load", route)
    ]
    # Once barred, waste moves to the next corridor and a short load to the next year, so a
    # second offence closes the neighbours too.
    if m.component("exact_loss") is not None:
        times = {key[1:] for key in lines}
        lines = [key for key in m.lossy_lines if key[1:] in times and not _has(m, "loss", key)]
    if m.component("exact_load") is not None:
        ends = {route[1] for route in routes}
        routes = [key for key in m.routes if key[1] in ends and not _has(m, "load", key)]
    add_exact_losses(m, lines)
    add_minimum_loads(m, routes)
    return bool(lines or routes)


def add_exact_losses(m: pyo.ConcreteModel, lines: Iterable[tuple]) -> None:
    """(34) to (36) fill the blocks in order. A direction binary allows only one part of (33)."""
    for key in lines:
        exact, width, blocks = _block(m, "loss", key), m.line[key].block_mw, list(m.loss_blocks)
        exact.full = pyo.Var(blocks[:-1], within=pyo.Binary)
        exact.forward = pyo.Var(within=pyo.Binary)
        exact.in_order = pyo.ConstraintList()
        for block, full in exact.full.items():
            exact.in_order.add(block_mw(m, key, block) >= width * full)
            exact.in_order.add(block_mw(m, key, block + 1) <= width * full)
        exact.one_way = pyo.ConstraintList()
        for block in blocks:
            exact.one_way.add(m.forward_block_mw[key, block] <= width * exact.forward)
            exact.one_way.add(m.reverse_block_mw[key, block] <= width * (1 - exact.forward))


def add_minimum_loads(m: pyo.ConcreteModel, routes: Iterable[tuple]) -> None:
    """(14): a route carries nothing, or between its least and its most."""
    par = m.inputs.parameters
    for route in routes:
        exact, load = _block(m, "load", route), m.shipped_t_per_day[route]
        exact.used = pyo.Var(within=pyo.Binary)
        exact.least = pyo.Constraint(expr=load >= par.route_min_t_per_day * exact.used)
        exact.most = pyo.Constraint(expr=load <= par.route_max_t_per_day * exact.used)


def trucks_needed(m: pyo.ConcreteModel, load_t: Any) -> Any:
    return np.ceil(np.maximum(load_t - TOLERANCE_T, 0) / m.inputs.parameters.truck_capacity_t)


def _invents_loss(m: pyo.ConcreteModel, key: tuple) -> bool:
    line = m.line[key]
    true_mw = true_loss_mw(pyo.value(m.flow_mw[key]), line.block_mw, line.loss_per_mw2)
    return pyo.value(m.loss_mw[key]) > true_mw + TOLERANCE_MW


def _has(m: pyo.ConcreteModel, kind: str, key: tuple) -> bool:
    blocks = m.component(f"exact_{kind}")
    return blocks is not None and key in blocks


def _block(m: pyo.ConcreteModel, kind: str, key: tuple) -> Any:
    if m.component(f"exact_{kind}") is None:
        m.add_component(f"exact_{kind}", pyo.Block(pyo.Any))
    return m.component(f"exact_{kind}")[key]
