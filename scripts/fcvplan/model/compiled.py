"""A Pyomo model as a problem for the solver, and a solution by the model's own names."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.prepare.coefficients import coefficients
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import Points
from fcvplan.model.forms import Forms, Formulas, Numbers, Part
from fcvplan.solver.linear import Linear
from fcvplan.solver.problem import Change, Solution


class Compiled:
    """The `horizon` is written for all years. The `grid` is written once, and copied to each point.

    Names are those of the Pyomo components, such as `plant_mw` or `grid.flow_mw`. A *link* is a
    variable of the grid that stands for one of the horizon. `links` has their columns, by point.
    """

    def __init__(self, m: pyo.ConcreteModel, inputs: Inputs, points: Points) -> None:
        self.pyomo, self.inputs, self.points = m, inputs, points
        self.money_unit: float = m.money_unit.value
        self.horizon = Part([m], m.total_cost, apart=[m.grid])
        self.links = {
            family.local_name: self._linked(family, stands_for)
            for family, stands_for in m.grid.stands_for.items()
        }
        outside = [link for family in m.grid.stands_for for link in family.values()]
        self.grid = Part([m.grid], m.grid.total_cost, outside)
        self.blocks = self.grid.stack(points.numbers, np.hstack(list(self.links.values())))
        empty = Linear.of_columns(*np.empty((3, 0)))
        self.master = empty.with_stack(self.horizon.stack({}, np.empty((1, 0), int)), zeros=True)
        for family, least in m.least_if_used.items():
            self.master.floor[self.columns(family.name)] = least

    def _linked(self, family: pyo.Var, stands_for: Any) -> np.ndarray:
        keys, column_of = self.points.keys.itertuples(index=False), self.horizon.column_of
        found = [[column_of[id(stands_for(*_key(k), *at))] for k in family] for at in keys]
        return np.array(found, int)

    def link_values(self, given: Mapping[str, np.ndarray]) -> np.ndarray:
        """Every link's value at some points, from those that are `given` by name."""
        count = len(next(iter(given.values())))
        none = {name: np.zeros((count, at.shape[1])) for name, at in self.links.items()}
        return np.hstack([given.get(name, zeros) for name, zeros in none.items()])

    def link_places(self, name: str) -> np.ndarray:
        return self.columns(f"grid.{name}") - len(self.grid.variables)

    def columns(self, name: str) -> np.ndarray:
        """Where a family of variables is, in the master or at one point."""
        column_of = self._part(name).column_of
        return np.array([column_of[id(v)] for v in self.family(name).values()], int)

    def rows(self, name: str) -> np.ndarray:
        row_of = self._part(name).row_of
        return np.array([row_of[id(row)] for row in self.family(name).values()], int)

    def weights(self, name: str, keys: Mapping[Any, float] | pd.Series) -> np.ndarray:
        """What each of the master's columns adds to a weighted sum of a family's members."""
        family = self.family(name)
        form = Forms([sum(weight * family[key] for key, weight in keys.items())], self.horizon)
        return np.bincount(form.columns, form.entries.at({}, 1)[0], self.master.width)

    def values(self, name: str, solution: Solution) -> np.ndarray:
        """A family's values, with a row for each point if it is the grid's."""
        part, family = self._part(name), self.family(name)
        if family.ctype is pyo.Var:
            return (solution.x if part is self.horizon else solution.y)[..., self.columns(name)]
        if part is self.horizon:
            return Forms(family.values(), part).at({}, solution.x[None])[0]
        return Forms(family.values(), part).at(self.points.numbers, solution.y)

    def members(self, name: str) -> list[tuple]:
        return [_key(member) for member in self.family(name)]

    def keys(self, name: str, key: list[str]) -> pd.DataFrame:
        """A row for each member, with the columns `key`; for the grid's, at each point in turn."""
        columns = dict(zip(key, zip(*self.members(name), strict=True), strict=False))
        arrays = {c: np.array(columns.get(c, ()), int if c == "year" else object) for c in key}
        if self._part(name) is self.grid:
            points, count = self.points.keys, len(arrays[key[0]])
            arrays = {column: values.repeat(len(points)) for column, values in arrays.items()}
            arrays |= {column: np.tile(points[column].to_numpy(), count) for column in points}
        return pd.DataFrame(
            {c: v if c == "year" else pd.array(v, "str") for c, v in arrays.items()}
        )

    def table(self, solution: Solution, key: list[str], **columns: str) -> pd.DataFrame:
        """Families with the same keys, side by side."""
        table = self.keys(next(iter(columns.values())), key)
        for column, name in columns.items():
            values = self.values(name, solution).T.ravel()
            # Values this close to zero are the solver's rounding.
            table[column] = np.where(np.abs(values) < 1e-9, 0.0, values)
        return table

    def names(self) -> tuple[list[tuple], list[tuple]]:
        """The name and key of each column and row: the master's, and then each block's."""

        def named(members: list[Any], *point: Any) -> list[tuple]:
            return [(m.parent_component().local_name, *_key(m.index()), *point) for m in members]

        columns, rows = named(self.horizon.variables), named(self.horizon.constraints)
        for point in self.points.keys.itertuples(index=False):
            columns += named(self.grid.variables, *point)
            rows += named(self.grid.constraints, *point)
        return columns, rows

    def numbers_under(self, drawn: Inputs) -> Numbers:
        """The horizon's numbers that differ in `drawn`, by draw and member."""
        before = coefficients(self.inputs)
        after = {name: table.to_numpy() for name, table in coefficients(drawn).items()}
        return {name: v.T for name, v in after.items() if (v != before[name].to_numpy()).any()}

    def changes(self, drawn: Inputs, draws: int) -> Change:
        """What differs in each draw, found by evaluating the model's own coefficients."""
        own = {name: values[:, None] for name, values in self.numbers_under(drawn).items()}
        moved, horizon = self.points.under(drawn.factors), self.horizon
        differs = [(v != self.points.numbers[name]).any(axis=(0, 2)) for name, v in moved.items()]
        at = np.flatnonzero(np.any(differs, axis=0))

        def moving(formulas: Formulas, before: Numbers, after: Numbers, points: int) -> tuple:
            """Their places, and their values by draw, point and place."""
            found = formulas.moving(before, after) if after else {}
            numbers = np.array(list(found.values())).reshape(len(found), draws, points)
            return np.array(list(found), int), numbers.transpose(1, 2, 0)

        uppers = (0 if row.upper is None else row.upper for row in horizon.constraints)
        at_costs, costs = moving(horizon.cost.entries, {}, own, 1)
        at_entries, entries = moving(horizon.rows.entries, {}, own, 1)
        at_limits, limits = moving(Formulas(uppers, horizon), {}, own, 1)
        before = {name: values[at] for name, values in self.points.numbers.items()}
        after = {name: values[:, at] for name, values in moved.items()}
        at_blocks, block_costs = moving(self.grid.cost.entries, before, after, len(at))
        return Change(
            cost_columns=horizon.cost.columns[at_costs],
            costs=costs[:, 0],
            entry_rows=horizon.rows.rows[at_entries],
            entry_columns=horizon.rows.columns[at_entries],
            entries=entries[:, 0],
            limit_rows=at_limits,
            limits=limits[:, 0],
            blocks=at,
            block_columns=self.grid.cost.columns[at_blocks],
            block_costs=block_costs,
        )

    def family(self, name: str) -> Any:
        block, _, own = name.rpartition(".")
        return (self.pyomo.grid if block else self.pyomo).component(own)

    def _part(self, name: str) -> Part:
        return self.grid if name.startswith("grid.") else self.horizon


def _key(index: Any) -> tuple:
    return () if index is None else index if isinstance(index, tuple) else (index,)
