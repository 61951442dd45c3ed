"""Where the subjects meet: each zone's balance of hydrogen, and of power."""

from collections.abc import Callable
from typing import Any

import pyomo.core as pyo

from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.batteries import released_mw
from fcvplan.model.corridors import received_mw
from fcvplan.model.fleet import drawn_mw
from fcvplan.model.projects import piped_t_per_day
from fcvplan.model.subject import Subject
from fcvplan.model.supply import supplied_mw
from fcvplan.model.trucks import received_t_per_day


def add(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    m.hydrogen_balance = pyo.Constraint(m.zones, m.years, rule=hydrogen_balance)
    m.small_deliveries = pyo.Constraint(m.zones, m.truck_years, rule=small_deliveries)
    m.last_deliveries = pyo.Constraint(m.zones, m.truck_years, rule=last_deliveries)
    m.grid.power_balance = pyo.Constraint(m.grid.zones, rule=power_balance)


def hydrogen_balance(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """made + received by truck and pipeline = used by the FCVs, in tonnes a day (11)."""
    made, used = m.made_t_per_day[zone, year], m.used_t_per_day[zone, year]
    return made + received_t_per_day(m, zone, year) + piped_t_per_day(m, zone, year) - used == 0


def small_deliveries(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """received <= the most that the zone could use x the trucks that arrive.

    Every plan with whole trucks meets this. It stops the relaxation from serving a small zone
    with a sliver of a truck. Hydrogen that only passes through the zone is not counted. A pipeline
    could take on what trucks bring, so a zone with one has neither this row nor the next.
    """
    if not m.origins[zone] or zone in m.piped_zones:
        return pyo.Constraint.Skip
    most = m.most_use_t_per_day[zone, year] * m.trucks_in[zone, year]
    return received_t_per_day(m, zone, year) <= most


def last_deliveries(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """used <= the most use - the last truck's load x the trucks fewer than that use needs.

    Every plan with whole trucks meets this too. It makes the relaxation pay for the whole of a
    truck that has a part load.
    """
    if not m.origins[zone] or zone in m.piped_zones:
        return pyo.Constraint.Skip
    brought = m.last_load_t_per_day[zone, year] * m.trucks_in[zone, year]
    return m.used_t_per_day[zone, year] - brought <= m.use_before_last_t_per_day[zone, year]


def drop_implied_rows(m: pyo.ConcreteModel) -> None:
    """The two rows above follow from the other limits, and would take a share of their duals."""
    m.small_deliveries.deactivate()
    m.last_deliveries.deactivate()


def power_balance(g: pyo.Block, zone: str) -> Any:
    """supplied + from batteries + received by corridor - plants and charging = demand (38)."""
    at_hand = supplied_mw(g, zone) + released_mw(g, zone) + received_mw(g, zone)
    return at_hand - g.plant_load_mw[zone] - drawn_mw(g, zone) == g.demand_mw[zone]


def add_slack(g: pyo.Block) -> None:
    """Let each zone shed what it must take, or spill what it must produce. Neither has a cost."""

    def must_take(g: pyo.Block, zone: str) -> tuple:
        if len(g.charging):
            return 0, None
        return 0, g.demand_mw[zone] + (g.export_min_mw[zone] if zone in g.interties else 0)

    def must_produce(g: pyo.Block, zone: str) -> tuple:
        must_run = sum(g.minimum_mw[zone, name] for name in g.technologies[zone])
        return 0, must_run + (g.import_min_mw[zone] if zone in g.interties else 0)

    g.short_mw = pyo.Var(g.zones, bounds=must_take)
    g.surplus_mw = pyo.Var(g.zones, bounds=must_produce)
    ease(g.power_balance, lambda zone: g.short_mw[zone] - g.surplus_mw[zone])


def ease(rows: pyo.Constraint, slack: Callable[[Any], Any]) -> None:
    """Add a term to each zone's row."""
    for zone, row in rows.items():
        row.set_value((row.lower, row.body + slack(zone), row.upper))


SUBJECT = Subject(add)
