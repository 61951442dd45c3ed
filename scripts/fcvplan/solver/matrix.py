"""The Pyomo model as arrays, and how those arrays move with its mutable parameters."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo
from pyomo.core.expr.numvalue import native_numeric_types
from pyomo.repn import generate_standard_repn
from scipy import sparse

CONSTANT = -1


@dataclass(frozen=True)
class Moves:
    """The entries that differ between draws. `values` has a row for each draw."""

    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray


class Forms:
    """Linear expressions as `matrix @ x + constants`."""

    def __init__(self, expressions: Iterable[Any], column_of: Mapping[int, int]) -> None:
        entries, constants = [], []
        for row, expression in enumerate(expressions):
            form = generate_standard_repn(expression, compute_values=False, quadratic=False)
            used = (column_of[id(variable)] for variable in form.linear_vars)
            entries += [(row, *entry) for entry in zip(used, form.linear_coefs, strict=True)]
            constants.append((row, CONSTANT, form.constant))
        rows, columns, values = (np.array([_number(e[i]) for e in entries]) for i in range(3))
        shape = len(constants), len(column_of)
        self.matrix = sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape)
        self.constants = np.array([_number(constant) for _, _, constant in constants], dtype=float)
        self._mutable = [e for e in entries + constants if type(e[2]) not in native_numeric_types]

    def at(self, x: np.ndarray) -> np.ndarray:
        return self.matrix @ x + self.constants

    def moves(self, parameters: Mapping[int, np.ndarray], draws: int) -> Moves:
        """Evaluate the model's own coefficient expressions for all draws at once."""
        moving = [
            (row, column, values)
            for row, column, formula in self._mutable
            if isinstance(values := _evaluate(formula, parameters), np.ndarray)
            and (values != _number(formula)).any()
        ]
        rows, columns = (np.array([entry[i] for entry in moving], dtype=np.int32) for i in (0, 1))
        values = np.array([entry[2] for entry in moving]).reshape(len(moving), draws)
        return Moves(rows, columns, np.ascontiguousarray(values.T))


class Matrix:
    """Minimise `objective`, with `lower <= x <= upper` and `row_lower <= rows <= row_upper`."""

    def __init__(self, model: pyo.ConcreteModel) -> None:
        self.model = model
        self.variables = list(model.component_data_objects(pyo.Var))
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        self._column_of = {id(variable): i for i, variable in enumerate(self.variables)}
        self._row_of = {id(constraint): i for i, constraint in enumerate(self.constraints)}
        self.lower, self.upper = _bounds(variable.bounds for variable in self.variables)
        self.integers = np.flatnonzero([variable.is_integer() for variable in self.variables])
        self.rows = self.forms(constraint.body for constraint in self.constraints)
        self.row_lower, self.row_upper = _bounds((c.lb, c.ub) for c in self.constraints)
        self.objective = self.forms(model.component_data_objects(pyo.Objective, active=True))

    def forms(self, expressions: Iterable[Any]) -> Forms:
        return Forms(expressions, self._column_of)

    def columns(self, *families: pyo.Var) -> np.ndarray:
        return np.array([self._column_of[id(v)] for f in families for v in f.values()], dtype=int)

    def rows_of(self, family: pyo.Constraint) -> np.ndarray:
        return np.array([self._row_of[id(row)] for row in family.values()], dtype=int)

    def write(self, x: np.ndarray) -> None:
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def moving(self, coefficients: Mapping[str, pd.DataFrame]) -> dict[int, np.ndarray]:
        """The model's parameters that some draw changes, with their value in each draw."""
        return {
            id(parameter): values
            for name, table in coefficients.items()
            for key, values in zip(table.index, table.to_numpy(), strict=True)
            if (values != (parameter := self.model.component(name)[key]).value).any()
        }


def solution_of(model: pyo.ConcreteModel) -> np.ndarray:
    """The solution that the model holds, in the order of its matrix's columns."""
    return np.array([v.value or 0.0 for v in model.component_data_objects(pyo.Var)], dtype=float)


def _bounds(pairs: Iterable[tuple]) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array(list(pairs), dtype=float).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _number(value: Any) -> float:
    return value if type(value) in native_numeric_types else pyo.value(value)


def _evaluate(formula: Any, parameters: Mapping[int, np.ndarray]) -> Any:
    if type(formula) in native_numeric_types:
        return formula
    if not formula.is_expression_type():
        return parameters.get(id(formula), formula.value)
    return formula._apply_operation([_evaluate(part, parameters) for part in formula.args])
