"""What differs in each draw, found by evaluating the model's own coefficients."""

import numpy as np

from fcvplan.inputs.prepare.coefficients import coefficients
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.compiled import Model
from fcvplan.model.forms import Formulas, Values
from fcvplan.solver.problem import Change


def changes_of(m: Model, drawn: Inputs, draws: int) -> Change:
    nominal = {name: table.to_numpy() for name, table in coefficients(m.inputs).items()}
    moved = {
        name: table
        for name, table in coefficients(drawn).items()
        if (table.to_numpy() != nominal[name]).any()
    }
    own = {
        id(m.pyomo.component(name)[key]): row[:, None]
        for name, table in moved.items()
        if "period" not in table.index.names
        for key, row, before in zip(table.index, table.to_numpy(), nominal[name], strict=True)
        if (row != before).any()
    }
    by_point = {key: v for key, v in m.by_point(moved).items() if (v != m.numbers[key]).any()}
    differs = [(values != m.numbers[key]).any(axis=0) for key, values in by_point.items()]
    blocks = np.flatnonzero(np.any(differs, axis=0))
    grid = {key: values[..., blocks] for key, values in (m.numbers | by_point).items()}

    def moving(formulas: Formulas, values: Values, points: int) -> tuple[np.ndarray, np.ndarray]:
        """Their places, and their values by draw, point and place."""
        found = formulas.moving(values, draws) if points else {}
        numbers = np.array(list(found.values())).reshape(len(found), draws, points)
        return np.array(list(found), int), numbers.transpose(1, 2, 0)

    uppers = Formulas(0 if row.upper is None else row.upper for row in m.own.constraints)
    at_costs, costs = moving(m.own.cost.entries, own, 1)
    at_entries, entries = moving(m.own.rows.entries, own, 1)
    at_limits, limits = moving(uppers, own, 1)
    at_blocks, block_costs = moving(m.grid.cost.entries, grid, len(blocks))
    return Change(
        cost_columns=m.own.cost.columns[at_costs],
        costs=costs[:, 0],
        entry_rows=m.own.rows.rows[at_entries],
        entry_columns=m.own.rows.columns[at_entries],
        entries=entries[:, 0],
        limit_rows=at_limits,
        limits=limits[:, 0],
        blocks=blocks,
        block_columns=m.grid.cost.columns[at_blocks],
        block_costs=block_costs,
    )
