"""Batteries, which carry power from one step to a later one. Period means have none."""

from typing import Any

import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import Over
from fcvplan.model.compiled import Compiled
from fcvplan.model.projects import size_at_point
from fcvplan.model.subject import Subject
from fcvplan.solver.problem import Solution


def add(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    """Charging and discharging are each <= the power, and the store <= its hours x the power."""
    g = m.grid
    built = {key: size_at_point(g, "battery", *key) for key in g.batteries}
    growing = [key for key in g.batteries if (*key, "battery") in g.project_mw]

    def add_within(name: str, times: Any) -> pyo.Var:
        def most(key: tuple) -> Any:
            return times(key) * g.battery_mw[key]

        var = pyo.Var(g.batteries, bounds=lambda _, *k: (0, None if k in growing else most(k)))
        g.add_component(name, var)
        rows = pyo.Constraint(growing, rule=lambda _, *k: var[k] - times(k) * built[k] <= most(k))
        g.add_component(f"most_{name}", rows)
        return var

    add_within("charge_mw", g.battery_present.__getitem__)
    add_within("discharge_mw", g.battery_present.__getitem__)
    stored = add_within("stored_mwh", g.store_hours.__getitem__)
    g.stored_before_mwh = pyo.Var(g.batteries)
    g.before[g.stored_before_mwh] = stored
    g.battery_balance = pyo.Constraint(g.batteries, rule=battery_balance)


def battery_balance(g: pyo.Block, *key: str) -> Any:
    """stored - stored before = the step's hours x (kept x charge - discharge / kept).

    Each way keeps the square root of the round trip's efficiency.
    """
    kept = g.kept_each_way[key]
    gained = g.series_hours * (kept * g.charge_mw[key] - g.discharge_mw[key] / kept)
    return gained - (g.stored_mwh[key] - g.stored_before_mwh[key]) == 0


def released_mw(g: pyo.Block, zone: str) -> Any:
    """What a zone's batteries give - what they take."""
    return sum(g.discharge_mw[key] - g.charge_mw[key] for key in g.batteries if key[0] == zone)


def battery_wear(g: pyo.Block) -> Any:
    """Each battery's own cost x the MWh that it gives."""
    wear = [g.wear_per_mwh[key] * g.discharge_mw[key] for key in g.batteries]
    return g.hours * sum(wear) if wear else None


def batteries(m: Compiled, found: Solution, over: Over) -> pd.DataFrame:
    if not len(m.pyomo.grid.batteries):
        return pd.DataFrame()
    names = {name: f"grid.{name}" for name in ("charge_mw", "discharge_mw", "stored_mwh")}
    present = m.points.numbers["battery_present"]
    table = m.table(found, ["zone", "battery"], over, **names, present=present)
    return table[table.pop("present") > 0].reset_index(drop=True)


SUBJECT = Subject(add, point_costs={"battery_wear": battery_wear}, point_tables=[batteries])
