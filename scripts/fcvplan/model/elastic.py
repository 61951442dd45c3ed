"""A grid that can always be balanced, at the price of going short or spilling."""

import pyomo.core as pyo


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


def add_missed_load(g: pyo.Block) -> None:
    """Let the plants go without some of their load."""
    g.missed_mw = pyo.Var(g.zones, within=pyo.NonNegativeReals)
    g.missed_of_load = pyo.Constraint(
        g.zones, rule=lambda g, z: g.missed_mw[z] <= g.plant_load_mw[z]
    )
    for zone, balance in g.power_balance.items():
        balance.set_value(balance.body + g.missed_mw[zone] == balance.upper)
