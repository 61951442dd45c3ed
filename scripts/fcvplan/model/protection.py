"""The robust counterpart of Bertsimas and Sim."""

import pyomo.core as pyo

from fcvplan.model.costs import exposures

DEVIATION = 0.1


def add_protection(m: pyo.ConcreteModel, budget: float | None, deviation: float) -> None:
    """(63), (64): `protection` is the sum of the `budget` largest deviations in cost.

    The quantities in (65) to (71) are never negative, so they stand for r themselves.
    """
    m.budget, m.deviation = budget, deviation
    if not budget:
        m.protection = pyo.Expression(expr=0)
        return
    sizes = {key: size for key, (_, size) in exposures(m).items()}
    m.threshold = pyo.Var(within=pyo.NonNegativeReals)
    m.excess = pyo.Var(list(sizes), within=pyo.NonNegativeReals)
    m.covered = pyo.Constraint(
        list(sizes),
        rule=lambda m, *key: m.threshold + m.excess[key] >= deviation * sizes[key] / m.money_unit,
    )
    covered = min(budget, len(sizes)) * m.threshold + sum(m.excess.values())
    m.protection = pyo.Expression(expr=m.money_unit * covered)
