"""What each subject of the model declares. `model.build` lists the subjects."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import Over
from fcvplan.model.compiled import Compiled
from fcvplan.solver.problem import Solution


@dataclass(frozen=True)
class Decision:
    """A family of variables, and the column of a plan's table that holds it.

    One that is `bought` cannot be chosen again once the plan is built. With no FCVs, one that is
    `for_fcvs` is zero. One that the plan with no FCVs makes too has a column for that, `anyway`.
    """

    variable: str
    table: str
    key: tuple[str, ...]
    column: str
    bought: bool = False
    for_fcvs: bool = False
    anyway: str = ""


@dataclass(frozen=True)
class Limit:
    """A column of a prepared table, and the variables or rows that it bounds from above."""

    name: str
    bounds: str
    table: str
    key: tuple[str, ...]  # the columns that say whose limit it is
    column: str
    unit: str
    step: float | str = 1.0  # one unit, in the column's terms, or the column that gives it
    on_fcvs: bool = False
    # How far a unit moves each of those bounds.
    reach: Callable[[Compiled], np.ndarray | float] = lambda m: 1.0

    def eased(self, inputs: Inputs, whose: tuple[str, ...]) -> Inputs:
        """By one unit in every year. A limit of zero stays: the thing is not there that year."""
        table = getattr(inputs, self.table)
        if not isinstance(table, pd.DataFrame):
            changed = replace(table, **{self.column: getattr(table, self.column) + self.step})
        else:
            rows = (table[list(self.key)] == list(whose)).all(axis=1) & (table[self.column] > 0)
            step = table[self.step] if isinstance(self.step, str) else self.step
            changed = table.assign(**{self.column: table[self.column] + step * rows})
        return replace(inputs, **{self.table: changed})


@dataclass(frozen=True)
class Subject:
    """A function that gives a cost or a table has the name of that part or table."""

    add: Callable[[pyo.ConcreteModel, Inputs], None]  # its variables and equations
    costs: Sequence[
        Callable[[pyo.ConcreteModel, int], Any]
    ] = ()  # in one year; None if it has none
    # At one operating point, by the part's name. One that the case does not have gives None.
    point_costs: Mapping[str, Callable[[pyo.Block], Any]] = field(default_factory=dict)
    tables: Sequence[Callable[[Compiled, Solution], pd.DataFrame]] = ()
    # These are made by period, and on steps by step too.
    point_tables: Sequence[Callable[[Compiled, Solution, Over], pd.DataFrame]] = ()
    decisions: Sequence[Decision] = ()
    limits: Sequence[Limit] = ()
    # Among solutions that cost the same, moves to the one that a planner would expect.
    break_ties: Callable[[Compiled, Solution], Solution] = lambda m, solution: solution
