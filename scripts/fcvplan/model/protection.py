"""The robust counterpart of Bertsimas and Sim: an allowance for the largest adverse prices."""

from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.prepare.uncertain import FUEL, GASOLINE, PRICES
from fcvplan.model.compiled import Compiled
from fcvplan.solver.problem import Solution

DEVIATION = 0.1


def add(m: pyo.ConcreteModel, budget: float, deviation: float) -> None:
    """protection = budget x threshold + the excesses; threshold + excess >= deviation x exposure.

    At the optimum that is the sum of the `budget` largest deviations in cost (63), (64).
    """
    g = m.grid
    g.fuels = pyo.Set(initialize=list(dict.fromkeys(fuel for *_, fuel in g.burners)))
    g.exposure = pyo.Expression(PRICES, rule=price_exposure)
    g.fuel_exposure = pyo.Expression(g.fuels, rule=fuel_exposure)
    m.exposure = pyo.Expression(m.years, rule=gasoline_exposure)
    for part in (m, g):
        part.protection = pyo.Expression(expr=0)
    if not budget:
        return

    def covered(threshold: Any, excess: Any, exposure: Any) -> Any:
        return threshold + excess >= deviation * exposure / m.money_unit

    for part in (m, g):
        keys = list(part.exposure)
        part.threshold = pyo.Var(within=pyo.NonNegativeReals)
        part.excess = pyo.Var(keys, within=pyo.NonNegativeReals)
        part.covered = pyo.Constraint(
            keys, rule=lambda b, k: covered(b.threshold, b.excess[k], b.exposure[k])
        )
    g.stands_for[g.threshold] = lambda period, year: m.threshold
    # A fuel's year spans several points, which share the threshold out between them.
    m.fuel_threshold = pyo.Var(list(g.fuels), m.periods, m.years, within=pyo.NonNegativeReals)
    m.threshold_shared = pyo.Constraint(
        list(g.fuels),
        m.years,
        rule=lambda m, f, y: sum(m.fuel_threshold[f, p, y] for p in m.periods) == m.threshold,
    )
    g.fuel_threshold = pyo.Var(g.fuels)
    g.stands_for[g.fuel_threshold] = lambda *key: m.fuel_threshold[key]
    g.fuel_excess = pyo.Var(g.fuels, within=pyo.NonNegativeReals)
    g.fuel_covered = pyo.Constraint(
        g.fuels,
        rule=lambda g, f: covered(g.fuel_threshold[f], g.fuel_excess[f], g.fuel_exposure[f]),
    )
    g.protection.expr = sum(g.excess.values()) + sum(g.fuel_excess.values())
    m.protection.expr = budget * m.threshold + sum(m.excess.values())


def price_exposure(g: pyo.Block, price: str) -> Any:
    """discount x |price| x the MWh paid for at it: the present value that rides on it (58)."""
    return g.discount * abs(g.component(price)) * g.priced_mwh[price]


def fuel_exposure(g: pyo.Block, fuel: str) -> Any:
    """discount x the sum of |own cost| x MWh, over the generators that burn a fuel."""
    units = [key[:2] for key in g.burners if key[2] == fuel]
    bill = sum(g.burns[*u, fuel] * abs(g.cost_per_mwh[u]) * g.generation_mw[u] for u in units)
    return g.discount * g.hours * bill


def gasoline_exposure(m: pyo.ConcreteModel, year: int) -> Any:
    """discount x the value of the gasoline and its CO2 that FCVs save (62)."""
    return -m.discount[year] * (m.cost["co2_credit", year] + m.cost["gasoline_saved", year])


def exposure(m: Compiled, found: Solution, budget: float, deviation: float) -> pd.DataFrame:
    """What a coefficient's rise by its own size would cost, and how much the budget covers."""
    prices = m.table(found, ["price"], exposure="grid.exposure")
    prices["exposure"] *= np.where(prices.price == "export_price", -1, 1)
    prices["parameter"] = prices.price + "." + prices.period
    gasoline = m.table(found, ["year"], exposure="exposure")
    gasoline = gasoline.assign(parameter=GASOLINE, exposure=-gasoline.exposure)
    fuels = m.table(found, ["fuel"], exposure="grid.fuel_exposure")
    fuels = fuels.groupby(["fuel", "year"], sort=False).exposure.sum().reset_index()
    # A fuel that no generator burns in these years is still an input, with nothing riding on it.
    named = [name for name in m.inputs.uncertain.parameter if name.startswith(f"{FUEL}.")]
    every = pd.MultiIndex.from_product([named, m.inputs.years.year], names=["parameter", "year"])
    fuels = fuels.set_index([f"{FUEL}." + fuels.fuel, "year"]).exposure.reindex(every, fill_value=0)
    table = pd.concat([prices, fuels.reset_index(), gasoline])
    table = table[table.parameter.isin(m.inputs.uncertain.parameter)]
    table = table.sort_values("year", kind="stable", ignore_index=True)
    table = (
        table[["parameter", "year"]]
        .astype({"parameter": "str"})
        .assign(exposure=table.exposure + 0.0)
    )
    size = deviation * table.exposure.abs()
    larger = size.rank(ascending=False, method="first") - 1
    return table.assign(protection=size * (budget - larger).clip(0, 1))
