"""The shadow prices of a plan's policies, and the policies that no plan can meet together."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.errors import InfeasibleError, SolveError
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.sheets.faults import listing
from fcvplan.model.build import Model
from fcvplan.model.policies import TRANSFERS, policies
from fcvplan.plan.plan import Tables
from fcvplan.solver.duals import duals_at
from fcvplan.solver.problem import Solution
from fcvplan.solver.search import Search
from fcvplan.solver.settings import Clock, Settings

_KEY = ["policy", "year"]
_NOISE = 1e-4


def with_prices(tables: Tables, m: Model, found: Solution, search: Search) -> pd.DataFrame:
    """The table `policies`, with what each has `paid`, and its `shadow_price`."""
    paid = tables["quantities"].query(f"quantity == '{TRANSFERS.name}'").set_index(["name", "year"])
    table = tables["policies"].join(paid.value.rename("paid"), on=_KEY)
    prices = pd.Series(np.nan, pd.MultiIndex.from_frame(table[_KEY]))
    if m.inputs.policies.sign.any():
        with suppress(SolveError):  # such as when time has run out
            prices = shadow_prices(m, found, search)
    table = table.join(prices.rename("shadow_price"), on=_KEY)
    return table[[*table.columns.drop("missed_without_fcvs"), "missed_without_fcvs"]]


def shadow_prices(m: Model, found: Solution | None, search: Search) -> pd.Series:
    """By policy and year, what a bound that is one unit tighter would cost, in that year's money.

    For an hourly bound it is the mean over the hours, for each MWh.
    """
    duals = duals_at(m.problem, found, search, of_blocks=bool(m.pyomo.hourly_rules))
    points, years = m.points, m.inputs.years.year
    present = pd.DataFrame(0.0, list(m.pyomo.rule), years)
    for key, dual in zip(
        m.members("yearly_policy"), duals.rows[m.rows("yearly_policy")], strict=True
    ):
        present.loc[key] = -dual * m.money_unit
    prices = present / m.inputs.years.discount.to_numpy()
    if summed := m.pyomo.summed_rules:
        prices.loc[summed] = m.yearly_prices(present.loc[summed].to_numpy()).reshape(
            len(summed), -1
        )
    if hourly := m.pyomo.hourly_rules:
        at_points = m.chain.split_rows(duals.block_rows)[:, m.rows("grid.hourly_policy")]
        yearly = points.over("year", -at_points * m.money_unit / points.numbers["discount"])
        prices.loc[hourly] = yearly.T / points.hours("year")
    rows = m.inputs.policies.join(prices.stack().rename("dual"), on=["rule", "year"])
    return rows.groupby(_KEY).dual.sum().clip(lower=0) + 0.0


def conflict(inputs: Inputs, clock: Clock) -> str | None:
    """Name the strict policies that leave no plan, unless the case has none without them either.

    The least that they must be missed by is found. Any other policy that has a shadow price there
    is a part of the cause.
    """
    strict = inputs.policies[inputs.policies.price.isna()]
    if strict.empty:
        return None
    m = Model(replace(inputs, policies=strict.assign(price=1.0)), amend=_only_misses)
    search = Search(m.problem, Settings(gap=_NOISE * m.money_unit, gap_share=0))
    try:
        found = search.run(clock=clock).solution
        prices = shadow_prices(m, found, search)
    except InfeasibleError:
        return None
    except SolveError as error:
        return f"The case is infeasible, and the search for the cause ended early. {error}"
    table = policies(m, found)
    if (missed := table[table.missed > _NOISE]).empty:
        return None
    names = dict.fromkeys([*missed.policy, *prices[prices > 1e-9].index.get_level_values(0)])
    named = listing(f"'{name}'" for name in names)
    subject = f"The policies {named} cannot all" if len(names) > 1 else f"The policy {named} cannot"
    lines = [f"The case is infeasible. {subject} be met. This is the nearest that a plan comes:"]
    for row in (
        missed.drop_duplicates("policy").merge(strict).drop_duplicates("policy").itertuples()
    ):
        lines.append(
            f"- '{row.policy}' is missed by {row.missed:,.6g} {row.quantity} in {row.year}."
        )
    mend = "In the table policies, ease a bound, start it later, or give it a fine as its price."
    return "\n".join([*lines, mend])


def _only_misses(m: pyo.ConcreteModel) -> None:
    g = m.grid
    m.total_cost.expr = sum(m.policy_missed.values())
    g.total_cost.expr = g.hours * sum(g.rule_missed.values())
