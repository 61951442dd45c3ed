"""Pyomo's expressions as arrays, for many values of its mutable parameters at once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.numvalue import native_numeric_types
from pyomo.repn import generate_standard_repn

from fcvplan.solver.linear import Stack

# Parameters' values by their `id`. One that is not here keeps the value that it has in the model.
Values = Mapping[int, np.ndarray]


class Formulas:
    """Numbers, some of which depend on mutable parameters."""

    def __init__(self, formulas: Iterable[Any]) -> None:
        listed = list(formulas)
        self._open = {i: f for i, f in enumerate(listed) if type(f) not in native_numeric_types}
        self._fixed = np.array([0 if i in self._open else f for i, f in enumerate(listed)], float)

    def at(self, values: Values, count: int) -> np.ndarray:
        """A row for each of the `count` sets of values."""
        found = np.tile(self._fixed, (count, 1))
        for place, formula in self._open.items():
            found[:, place] = _evaluate(formula, values)
        return found

    def moving(self, values: Values, draws: int) -> dict[int, np.ndarray]:
        """Those that use a parameter with a first axis of `draws`, and a second of points."""
        found = {place: _evaluate(formula, values) for place, formula in self._open.items()}
        return {p: v for p, v in found.items() if np.ndim(v) == 2 and len(v) == draws}


class Forms:
    """Linear expressions: the entries of a sparse matrix, and a constant for each row."""

    def __init__(self, expressions: Iterable[Any], column_of: Mapping[int, int]) -> None:
        forms = [
            generate_standard_repn(e, compute_values=False, quadratic=False) for e in expressions
        ]
        self.rows = np.repeat(np.arange(len(forms)), [len(form.linear_vars) for form in forms])
        self.columns = np.array([column_of[id(v)] for f in forms for v in f.linear_vars], int)
        self.entries = Formulas(entry for form in forms for entry in form.linear_coefs)
        self.constants = Formulas(form.constant for form in forms)

    def at(self, values: Values, x: np.ndarray) -> np.ndarray:
        """A row of the expressions' values for each row of `x`."""
        found = self.constants.at(values, len(x))
        np.add.at(found.T, self.rows, (self.entries.at(values, len(x)) * x[:, self.columns]).T)
        return found


@dataclass(frozen=True)
class Part:
    """A Pyomo block's own variables and rows. The rows may also use variables from `outside`."""

    variables: list[Any]
    constraints: list[Any]
    column_of: dict[int, int]
    rows: Forms
    cost: Forms

    @classmethod
    def of(cls, block: pyo.Block, cost: Any, outside: Sequence[Any] = ()) -> "Part":
        foreign = set(map(id, outside))
        own = block.component_data_objects(pyo.Var, descend_into=False)
        variables = [variable for variable in own if id(variable) not in foreign]
        column_of = {id(variable): i for i, variable in enumerate([*variables, *outside])}
        rows = list(block.component_data_objects(pyo.Constraint, active=True, descend_into=False))
        bodies = Forms((row.body for row in rows), column_of)
        return cls(variables, rows, column_of, bodies, Forms([cost], column_of))

    def stack(self, values: Values, links: np.ndarray) -> Stack:
        """One copy for each row of `links`, which says where its outside variables are."""
        count = len(links)

        def bounds(formulas: Iterable[Any], none: float) -> np.ndarray:
            return Formulas(none if f is None else f for f in formulas).at(values, count)

        costs = np.zeros((count, len(self.variables)))
        costs[:, self.cost.columns] = self.cost.entries.at(values, count)
        constants = self.rows.constants.at(values, count)
        return Stack(
            costs=costs,
            lower=bounds((variable.lower for variable in self.variables), -np.inf),
            upper=bounds((variable.upper for variable in self.variables), np.inf),
            whole=np.array([variable.is_integer() for variable in self.variables], bool),
            row_lower=bounds((row.lower for row in self.constraints), -np.inf) - constants,
            row_upper=bounds((row.upper for row in self.constraints), np.inf) - constants,
            rows=self.rows.rows,
            columns=self.rows.columns,
            entries=self.rows.entries.at(values, count),
            links=links,
        )


def _evaluate(formula: Any, values: Values) -> Any:
    if type(formula) in native_numeric_types:
        return formula
    if not formula.is_expression_type():
        return values.get(id(formula), formula.value)
    return formula._apply_operation([_evaluate(part, values) for part in formula.args])
