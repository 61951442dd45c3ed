"""The robust counterpart of Bertsimas and Sim."""

from typing import Any

import pyomo.core as pyo

from fcvplan.inputs.prepare.uncertain import PRICES
from fcvplan.model.costs import fuel_bill

DEVIATION = 0.1


def add_protection(m: pyo.ConcreteModel, budget: float | None, deviation: float) -> None:
    """(63), (64): the protections add up to the `budget` largest deviations in cost.

    The quantities in (65) to (71) are never negative, so they stand for r themselves.
    """
    g = m.grid
    g.exposure = pyo.Expression(PRICES, rule=price_exposure)
    g.fuel_exposure = pyo.Expression(g.fuels, rule=fuel_exposure)
    m.exposure = pyo.Expression(m.years, rule=gasoline_exposure)
    for part in (m, g):
        part.protection = pyo.Expression(expr=0)
    if not budget:
        return
    for part in (m, g):
        keys = list(part.exposure)
        part.threshold = pyo.Var(within=pyo.NonNegativeReals)
        part.excess = pyo.Var(keys, within=pyo.NonNegativeReals)
        part.covered = pyo.Constraint(
            keys,
            rule=lambda b, k: b.threshold + b.excess[k] >= deviation * b.exposure[k] / m.money_unit,
        )
    # A fuel's year spans several points, which share the threshold out between them.
    m.fuel_threshold = pyo.Var(list(g.fuels), m.periods, m.years, within=pyo.NonNegativeReals)
    m.threshold_shared = pyo.Constraint(
        list(g.fuels),
        m.years,
        rule=lambda m, f, y: sum(m.fuel_threshold[f, p, y] for p in m.periods) == m.threshold,
    )
    g.fuel_threshold = pyo.Var(g.fuels)
    g.fuel_excess = pyo.Var(g.fuels, within=pyo.NonNegativeReals)
    g.fuel_covered = pyo.Constraint(
        g.fuels,
        rule=lambda g, f: (
            g.fuel_threshold[f] + g.fuel_excess[f] >= deviation * g.fuel_exposure[f] / m.money_unit
        ),
    )
    g.protection.expr = sum(g.excess.values()) + sum(g.fuel_excess.values())
    m.protection.expr = budget * m.threshold + sum(m.excess.values())


def price_exposure(g: pyo.Block, price: str) -> Any:
    """(58) to (61): the present value that rides on a price at this point."""
    return g.discount * abs(g.component(price)) * g.priced_mwh[price]


def fuel_exposure(g: pyo.Block, fuel: str) -> Any:
    return g.discount * abs(g.fuel_factor[fuel]) * fuel_bill(g, fuel, abs)


def gasoline_exposure(m: pyo.ConcreteModel, year: int) -> Any:
    """(62): the present value that rides on a year's gasoline fuel economy."""
    return -m.discount[year] * (m.cost["co2_credit", year] + m.cost["gasoline_saved", year])
