"""Generation, trade and the DC power flow with piecewise-linear losses."""

from typing import Any

import pandas as pd
import pyomo.core as pyo

from fcvplan.model.rows import by_key, grouped
from fcvplan.prepare.inputs import Inputs


def add_grid(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    _add_supply(m, inputs)
    _add_corridors(m, inputs)
    m.demand = by_key(inputs.demand, "zone", "period", "year")
    m.power_balance = pyo.Constraint(m.zones, m.periods, m.years, rule=power_balance)


def _add_supply(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    """(41), (42). One variable for each technology gives the cost curve (1) with no binaries."""
    m.generator = _in_each_period(inputs, inputs.generation, "zone", "technology")
    m.generators_in = grouped(m.generator, lambda key: (key[0], key[2], key[3]))
    m.generation_mw = _between(m.generator, "minimum_mw", "capacity_mw")
    m.intertie = _in_each_period(inputs, inputs.interties, "zone")
    m.import_mw = _between(m.intertie, "import_min_mw", "import_max_mw")
    m.export_mw = _between(m.intertie, "export_min_mw", "export_max_mw")


def _add_corridors(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    m.line = _in_each_period(inputs, inputs.corridors, "corridor")
    m.lines = pyo.Set(dimen=3, initialize=list(m.line))
    m.lines_from = grouped(m.lines, lambda key: (m.line[key].from_zone, *key[1:]))
    m.lines_to = grouped(m.lines, lambda key: (m.line[key].to_zone, *key[1:]))
    m.lossy_lines = pyo.Set(dimen=3, initialize=[k for k in m.lines if m.line[k].loss_per_mw2 > 0])
    m.loss_blocks = pyo.Set(initialize=range(1, inputs.parameters.loss_blocks + 1))

    references = _reference_zones(inputs)
    m.angle_rad = pyo.Var(
        sorted({*m.lines_from, *m.lines_to}),
        bounds=lambda m, zone, _, year: (0, 0) if (zone, year) in references else (None, None),
    )

    # (32), (33): each block of the flow has a part in either direction.
    def block_bounds(m: pyo.ConcreteModel, *key: Any) -> tuple[float, float]:
        return 0, m.line[key[:3]].block_mw

    m.forward_block_mw = pyo.Var(m.lossy_lines, m.loss_blocks, bounds=block_bounds)
    m.reverse_block_mw = pyo.Var(m.lossy_lines, m.loss_blocks, bounds=block_bounds)
    m.flow_mw = pyo.Expression(m.lines, rule=flow_mw)
    m.loss_mw = pyo.Expression(m.lines, rule=loss_mw)
    m.flow_in_blocks = pyo.Constraint(m.lossy_lines, rule=flow_in_blocks)
    m.forward_limit = pyo.Constraint(m.lines, rule=forward_limit)
    m.reverse_limit = pyo.Constraint(m.lines, rule=reverse_limit)


def flow_mw(m: pyo.ConcreteModel, corridor: str, period: str, year: int) -> Any:
    """(37): the flow at the corridor's middle follows the difference in angle."""
    line = m.line[corridor, period, year]
    ends = m.angle_rad[line.from_zone, period, year] - m.angle_rad[line.to_zone, period, year]
    return line.mw_per_rad * ends


def loss_mw(m: pyo.ConcreteModel, *key: Any) -> Any:
    """(30), (31): block l loses (2l - 1) times as much for each MW as the first."""
    if key not in m.lossy_lines:
        return 0
    slope = m.line[key].loss_per_mw2 * m.line[key].block_mw
    return sum(slope * (2 * block - 1) * block_mw(m, key, block) for block in m.loss_blocks)


def block_mw(m: pyo.ConcreteModel, key: tuple, block: int) -> Any:
    return m.forward_block_mw[key, block] + m.reverse_block_mw[key, block]


def flow_in_blocks(m: pyo.ConcreteModel, *key: Any) -> Any:
    """(29), (33): the blocks add up to the flow."""
    blocks = (m.forward_block_mw[key, b] - m.reverse_block_mw[key, b] for b in m.loss_blocks)
    return m.flow_mw[key] == sum(blocks)


def forward_limit(m: pyo.ConcreteModel, *key: Any) -> Any:
    """(40): the limit holds at the sending end."""
    return m.flow_mw[key] + m.loss_mw[key] / 2 <= m.line[key].forward_mw


def reverse_limit(m: pyo.ConcreteModel, *key: Any) -> Any:
    """(40), in the other direction."""
    return -m.flow_mw[key] + m.loss_mw[key] / 2 <= m.line[key].reverse_mw


def power_balance(m: pyo.ConcreteModel, zone: str, period: str, year: int) -> Any:
    """(38), (39): plants run at capacity, and each end of a corridor bears half its loss."""
    key = zone, period, year
    supply = sum(m.generation_mw[generator] for generator in m.generators_in[key])
    if key in m.intertie:
        supply += m.import_mw[key] - m.export_mw[key]
    received = sum(m.flow_mw[line] - m.loss_mw[line] / 2 for line in m.lines_to[key])
    sent = sum(m.flow_mw[line] + m.loss_mw[line] / 2 for line in m.lines_from[key])
    return supply + received - sent - m.plant_mw[zone, year] == m.demand[key].demand_mw


def _in_each_period(inputs: Inputs, table: pd.DataFrame, *key: str) -> dict[Any, Any]:
    return by_key(table.merge(inputs.periods.period, how="cross"), *key, "period", "year")


def _between(rows: dict[Any, Any], least: str, most: str) -> pyo.Var:
    bounds = {key: (getattr(row, least), getattr(row, most)) for key, row in rows.items()}
    return pyo.Var(list(rows), bounds=bounds)


def _reference_zones(inputs: Inputs) -> set[tuple[str, int]]:
    """One zone of each island in each year, whose angle is zero."""
    island = {
        (zone, year): {(zone, year)} for zone in inputs.zones.zone for year in inputs.years.year
    }
    for line in inputs.corridors.itertuples():
        joined = island[line.from_zone, line.year] | island[line.to_zone, line.year]
        island.update(dict.fromkeys(joined, joined))
    return {min(members) for members in island.values()}
