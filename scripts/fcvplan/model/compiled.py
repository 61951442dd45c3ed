"""The Pyomo model as a problem for the solver, and a solution by the model's own names."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.prepare.coefficients import coefficients
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.inputs.prepare.points import operating_points
from fcvplan.inputs.prepare.uncertain import coefficient_count
from fcvplan.model.build import build_model, linked_at
from fcvplan.model.forms import Forms, Part
from fcvplan.model.grid import NUMBERS
from fcvplan.model.losses import Losses
from fcvplan.model.protection import DEVIATION
from fcvplan.solver.linear import Linear
from fcvplan.solver.problem import Problem, Solution, Trucks

Amend = Callable[[pyo.ConcreteModel], None] | None


class Model:
    """With a `budget` it is the robust counterpart. `amend` may change the Pyomo model first.

    Names are those of the Pyomo components, such as `plant_mw` or `grid.flow_mw`. `own` and `grid`
    are its two parts, and `numbers` has the values of the grid's parameters at each point.
    """

    def __init__(
        self,
        inputs: Inputs,
        budget: float | None = None,
        deviation: float = DEVIATION,
        amend: Amend = None,
    ) -> None:
        self.inputs, self.budget, self.deviation = inputs, budget, deviation
        self.points = points = operating_points(inputs)
        count = coefficient_count(inputs.uncertain.parameter, len(inputs.years))
        self.pyomo = m = build_model(inputs, points, min(budget or 0, count), deviation)
        if amend:
            amend(m)
        self.money_unit: float = m.money_unit.value
        self.numbers = {
            id(parameter): numbers
            for name in (name for names in NUMBERS.values() for name in names)
            for parameter, numbers in zip(
                m.grid.component(name).values(), points.numbers[name].T, strict=True
            )
        }
        self.numbers |= {
            key: draws[0] for key, draws in self.by_point(coefficients(inputs)).items()
        }

        self.own = Part.of(m, m.total_cost)
        linked = [linked_at(m, *point) for point in points.keys.itertuples(index=False)]
        links = np.array([[self.own.column_of[id(own)] for _, own in pairs] for pairs in linked])
        self.grid = Part.of(m.grid, m.grid.total_cost, [theirs for theirs, _ in linked[0]])
        optional = [
            *map(self.columns, ("penetration_bp", "plant_mw", "trucks")),
            links[:, : len(m.zones)].ravel(),
        ]
        self.problem = Problem(
            master=self._master(),
            blocks=self.grid.stack(self.numbers, links),
            trucks=self._trucks(),
            curves=Losses(m.grid, self.grid, points, self.numbers),
            optional=np.unique(np.concatenate(optional)),
            money_unit=self.money_unit,
        )

    def _master(self) -> Linear:
        empty = Linear.of_columns(*np.empty((3, 0)))
        master = empty.with_stack(self.own.stack({}, np.empty((1, 0), int)), zeros=True)
        for family, least in self.pyomo.least_if_used.items():
            master.floor[self.columns(family.name)] = least
        return master

    def _trucks(self) -> Trucks:
        shape = len(self.pyomo.roads), len(self.pyomo.truck_years)
        counts, loads = (self.columns(n).reshape(shape) for n in ("trucks", "shipped_t_per_day"))
        return Trucks(
            counts,
            loads,
            self.rows("truck_load").reshape(shape),
            self.inputs.parameters.truck_capacity_t,
        )

    def columns(self, name: str) -> np.ndarray:
        """Where a family of variables is, in the master or in one block."""
        column_of = self._part(name).column_of
        return np.array([column_of[id(v)] for v in self._family(name).values()], int)

    def rows(self, name: str) -> np.ndarray:
        row_of = {id(row): i for i, row in enumerate(self._part(name).constraints)}
        return np.array([row_of[id(row)] for row in self._family(name).values()], int)

    def weights(self, name: str, keys: Mapping[Any, float]) -> np.ndarray:
        """What each of the master's columns adds to a weighted sum of a family's members."""
        family = self._family(name)
        form = Forms(
            [sum(weight * family[key] for key, weight in keys.items())], self.own.column_of
        )
        return np.bincount(form.columns, form.entries.at({}, 1)[0], len(self.own.variables))

    def values(self, name: str, solution: Solution) -> np.ndarray:
        """A family's values, with a row for each point if it is the grid's."""
        part = self._part(name)
        if self._family(name).ctype is pyo.Var:
            return (solution.x if part is self.own else solution.y)[..., self.columns(name)]
        forms = Forms(self._family(name).values(), part.column_of)
        if part is self.own:
            return forms.at({}, solution.x[None])[0]
        return forms.at(
            self.numbers, np.hstack([solution.y, solution.x[self.problem.blocks.links]])
        )

    def members(self, name: str) -> list[tuple]:
        return [_key(member) for member in self._family(name)]

    def keys(self, name: str, key: list[str]) -> pd.DataFrame:
        """A row for each member, with the columns `key`; for the grid's, at each point in turn."""
        columns = dict(zip(key, zip(*self.members(name), strict=True), strict=False))
        arrays = {c: np.array(columns.get(c, ()), int if c == "year" else object) for c in key}
        if self._part(name) is self.grid:
            points, count = self.points.keys, len(arrays[key[0]])
            arrays = {column: values.repeat(len(points)) for column, values in arrays.items()}
            arrays |= {column: np.tile(points[column].to_numpy(), count) for column in POINT}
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

        columns, rows = named(self.own.variables), named(self.own.constraints)
        for point in self.points.keys.itertuples(index=False):
            columns += named(self.grid.variables, *point)
            rows += named(self.grid.constraints, *point)
        return columns, rows

    def by_point(self, tables: Mapping[str, pd.DataFrame]) -> dict[int, np.ndarray]:
        """The grid's uncertain coefficients, by draw and point."""
        points = pd.MultiIndex.from_frame(self.points.keys[POINT])
        return {
            id(parameter): (table if key is None else table.loc[key]).loc[points].to_numpy().T
            for name, table in tables.items()
            if "period" in table.index.names
            for key, parameter in self.pyomo.grid.component(name).items()
        }

    def _family(self, name: str) -> Any:
        block, _, own = name.rpartition(".")
        return (self.pyomo.grid if block else self.pyomo).component(own)

    def _part(self, name: str) -> Part:
        return self.grid if name.startswith("grid.") else self.own


def _key(index: Any) -> tuple:
    return () if index is None else index if isinstance(index, tuple) else (index,)
