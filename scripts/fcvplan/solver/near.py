"""Shrink the MILP to the truck counts near the relaxation's."""

import highspy
import numpy as np

from fcvplan.solver.program import Program

_ROUNDING = 1e-7


def restrict_to_near(program: Program, x: np.ndarray) -> None:
    """One truck either way, on the roads that `x` uses in or beside that year."""
    matrix, m = program.matrix, program.matrix.model
    columns, loads = matrix.columns(m.trucks), matrix.columns(m.shipped_t_per_day)
    trucks = x[columns]
    used = {route for route, count in zip(m.routes, trucks, strict=True) if count > _ROUNDING}
    near = np.array(
        [any((a, b, year + shift) in used for shift in (-1, 0, 1)) for a, b, year in m.routes], bool
    )
    lower = np.maximum(np.floor(trucks + _ROUNDING) - 1, 0)
    upper = np.minimum(np.ceil(trucks - _ROUNDING) + 1, matrix.upper[columns])
    program.set_bounds(columns, lower, upper * near)

    # So few routes can afford their minimum loads (14) at once, as semi-continuous variables.
    if least_t := m.inputs.parameters.route_min_t_per_day:
        loads = loads[near]
        program.set_bounds(loads, np.full(len(loads), least_t), matrix.upper[loads])
        kinds = np.full(len(loads), highspy.HighsVarType.kSemiContinuous)
        program.highs.changeColsIntegrality(len(loads), loads, kinds)
