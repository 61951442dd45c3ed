"""One operating point: generation, trade and the DC power flow with piecewise-linear losses."""

from typing import Any

import pyomo.core as pyo

from fcvplan.inputs.prepare.points import Points

# The numbers that differ from point to point, by the set that indexes them.
NUMBERS = {
    None: ["hours", "discount", "generation_co2_cost_per_t"],
    "zones": ["demand_mw", "most_angle_rad"],
    "generators": [
        "minimum_mw",
        "capacity_mw",
        "co2_t_per_mwh",
        "cost_per_mwh",
        "at_internal_price",
    ],
    "burners": ["burns"],
    "links": ["most_link_mw"],
    "interties": ["import_min_mw", "import_max_mw", "export_min_mw", "export_max_mw"],
    "corridors": ["mw_per_rad", "forward_mw", "reverse_mw"],
    "loss_blocks": ["block_mw", "loss_per_mw"],
}


def add_grid(g: pyo.Block, points: Points) -> None:
    _add_sets(g, points)
    for members, names in NUMBERS.items():
        index = [g.component(members)] if members else []
        for name in names:
            g.add_component(name, pyo.Param(*index, initialize=1.0, mutable=True))

    # (41), (42). One variable for each technology gives the cost curve (1) with no binaries.
    g.generation_mw = _between(g.generators, g.minimum_mw, g.capacity_mw)
    g.import_mw = _between(g.interties, g.import_min_mw, g.import_max_mw)
    g.export_mw = _between(g.interties, g.export_min_mw, g.export_max_mw)
    g.angle_rad = pyo.Var(g.zones, bounds=lambda g, z: (-g.most_angle_rad[z], g.most_angle_rad[z]))
    g.link_mw = pyo.Var(g.links, bounds=lambda g, c: (-g.most_link_mw[c], g.most_link_mw[c]))
    # (32), (33): each block of the flow has a part in either direction.
    g.forward_block_mw = pyo.Var(g.loss_blocks, bounds=lambda g, *key: (0, g.block_mw[key]))
    g.reverse_block_mw = pyo.Var(g.loss_blocks, bounds=lambda g, *key: (0, g.block_mw[key]))
    g.plant_load_mw = pyo.Var(g.zones)

    g.flow_mw = pyo.Expression(g.corridors, rule=flow_mw)
    g.loss_mw = pyo.Expression(g.corridors, rule=loss_mw)
    g.flow_in_blocks = pyo.Constraint(g.lossy_corridors, rule=flow_in_blocks)
    g.forward_limit = pyo.Constraint(g.corridors, rule=forward_limit)
    g.reverse_limit = pyo.Constraint(g.corridors, rule=reverse_limit)
    g.power_balance = pyo.Constraint(g.zones, rule=power_balance)


def _add_sets(g: pyo.Block, points: Points) -> None:
    ends = points.corridors
    g.zones = pyo.Set(initialize=points.zones)
    g.generators = pyo.Set(dimen=2, initialize=points.generators)
    g.burners = pyo.Set(dimen=3, initialize=points.burners)
    g.fuels = pyo.Set(initialize=points.fuels)
    g.links = pyo.Set(initialize=points.links)
    g.interties = pyo.Set(initialize=points.interties)
    g.corridors = pyo.Set(initialize=list(ends))
    g.from_zone = pyo.Param(g.corridors, initialize=lambda _, c: ends[c][0], within=g.zones)
    g.to_zone = pyo.Param(g.corridors, initialize=lambda _, c: ends[c][1], within=g.zones)
    g.leaving = pyo.Set(g.zones, initialize=lambda _, z: [c for c in ends if ends[c][0] == z])
    g.entering = pyo.Set(g.zones, initialize=lambda _, z: [c for c in ends if ends[c][1] == z])
    g.technologies = pyo.Set(
        g.zones, initialize=lambda _, z: [name for zone, name in points.generators if zone == z]
    )
    g.loss_blocks = pyo.Set(dimen=2, initialize=points.loss_blocks)
    counts = dict(points.loss_blocks)
    g.lossy_corridors = pyo.Set(initialize=list(counts))
    g.block_count = pyo.Param(g.corridors, initialize=counts, default=0)


def flow_mw(g: pyo.Block, corridor: str) -> Any:
    """(37): the flow at a line's middle follows the difference in angle. A link's is free."""
    ends = g.angle_rad[g.from_zone[corridor]] - g.angle_rad[g.to_zone[corridor]]
    return g.mw_per_rad[corridor] * ends + (g.link_mw[corridor] if corridor in g.links else 0)


def loss_mw(g: pyo.Block, corridor: str) -> Any:
    """(30), (31): each block loses more for a MW than the one before."""
    return sum(g.loss_per_mw[key] * _block_mw(g, key) for key in _blocks(g, corridor))


def flow_in_blocks(g: pyo.Block, corridor: str) -> Any:
    """(29), (33): the blocks add up to the flow."""
    blocks = (g.forward_block_mw[key] - g.reverse_block_mw[key] for key in _blocks(g, corridor))
    return g.flow_mw[corridor] - sum(blocks) == 0


def forward_limit(g: pyo.Block, corridor: str) -> Any:
    """(40): the limit holds at the sending end."""
    return g.flow_mw[corridor] + g.loss_mw[corridor] / 2 <= g.forward_mw[corridor]


def reverse_limit(g: pyo.Block, corridor: str) -> Any:
    """(40), in the other direction."""
    return -g.flow_mw[corridor] + g.loss_mw[corridor] / 2 <= g.reverse_mw[corridor]


def power_balance(g: pyo.Block, zone: str) -> Any:
    """(38), (39): each end of a corridor bears half its loss."""
    supply = sum(g.generation_mw[zone, name] for name in g.technologies[zone])
    if zone in g.interties:
        supply += g.import_mw[zone] - g.export_mw[zone]
    received = sum(g.flow_mw[line] - g.loss_mw[line] / 2 for line in g.entering[zone])
    sent = sum(g.flow_mw[line] + g.loss_mw[line] / 2 for line in g.leaving[zone])
    return supply + received - sent - g.plant_load_mw[zone] == g.demand_mw[zone]


def exact_loss(g: pyo.Block, corridor: str) -> pyo.Block:
    """(34) to (36) fill the blocks in order. A direction binary allows only one part of (33).

    Most solutions keep to both without binaries, so this is added only where one does not.
    """
    exact, keys = pyo.Block(concrete=True), _blocks(g, corridor)
    exact.full = pyo.Var(range(1, len(keys)), within=pyo.Binary)
    exact.forward = pyo.Var(within=pyo.Binary)
    exact.in_order = pyo.ConstraintList()
    for full, key, following in zip(exact.full.values(), keys, keys[1:], strict=False):
        exact.in_order.add(_block_mw(g, key) >= g.block_mw[key] * full)
        exact.in_order.add(_block_mw(g, following) <= g.block_mw[following] * full)
    exact.one_way = pyo.ConstraintList()
    for key in keys:
        exact.one_way.add(g.forward_block_mw[key] <= g.block_mw[key] * exact.forward)
        exact.one_way.add(g.reverse_block_mw[key] <= g.block_mw[key] * (1 - exact.forward))
    return exact


def _blocks(g: pyo.Block, corridor: str) -> list[tuple[str, int]]:
    return [(corridor, block) for block in range(1, g.block_count[corridor] + 1)]


def _block_mw(g: pyo.Block, key: tuple[str, int]) -> Any:
    return g.forward_block_mw[key] + g.reverse_block_mw[key]


def _between(members: pyo.Set, least: pyo.Param, most: pyo.Param) -> pyo.Var:
    return pyo.Var(members, bounds={key: (least[key], most[key]) for key in members})
