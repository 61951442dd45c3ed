"""Shrink the MILP to plants and trucks, by buying their power at the relaxation's prices."""

import highspy
import numpy as np
import pyomo.core as pyo
from scipy import sparse

from fcvplan.solver.matrix import Matrix
from fcvplan.solver.program import Program


def price_out_grid(program: Program, row_duals: np.ndarray, x: np.ndarray) -> None:
    """Move every row that involves the grid into the objective, at its dual price.

    This is a Lagrangian relaxation, so its bound holds for the whole model. `x` and `row_duals`
    solve the linear relaxation, which makes the grid's own part of it a known constant.
    """
    highs, outside = program.highs, _outside_hydrogen(program.matrix)
    lp = highs.getLp()
    entries, costs = lp.a_matrix_, np.array(lp.col_cost_)
    by_column = entries.format_ == highspy.MatrixFormat.kColwise
    rows = (sparse.csc_array if by_column else sparse.csr_array)(
        (entries.value_, entries.index_, entries.start_), shape=(lp.num_row_, lp.num_col_)
    )
    grid_rows = abs(rows) @ outside.astype(float) > 0
    priced = np.where(outside, 0, costs - rows.T @ np.where(grid_rows, row_duals, 0))

    program.set_costs(np.arange(len(costs)), priced)
    highs.changeObjectiveOffset(lp.offset_ + (costs - priced) @ x)
    program.set_bounds(np.flatnonzero(outside), x[outside], x[outside])
    highs.deleteRows(grid_rows.sum(), np.flatnonzero(grid_rows))


def _outside_hydrogen(matrix: Matrix) -> np.ndarray:
    m = matrix.model
    families = [m.penetration_bp, m.plant_mw, m.built_mw, m.shipped_t_per_day, m.trucks]
    families += [m.cabs_bought, m.trailers_bought]
    for block in getattr(m, "exact_load", {}).values():
        families += block.component_objects(pyo.Var)
    outside = np.ones(len(matrix.variables), dtype=bool)
    outside[matrix.columns(*families)] = False
    return outside
