"""Column generation for the roads of the master problem.

Most of a master's columns belong to roads that no truck takes, and each solve takes longer the more
columns there are. So HiGHS starts with no roads. A road is added when the shadow prices give a full
truck on it a negative reduced cost, which leaves the optimum the same.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from fcvplan.solver.linear import Linear
from fcvplan.solver.problem import Trucks
from fcvplan.solver.program import Program
from fcvplan.solver.settings import Clock

_PAYS, _BROKEN = -1e-7, 1e-5
_OUT = -1


class Sifted:
    """A linear program of which HiGHS holds only the roads that have been needed so far.

    Callers number the columns and rows as in `linear`, which is the full program and is kept up to
    date. Rows that are added come after those of `linear`, and must not involve a road.
    """

    def __init__(self, linear: Linear, trucks: Trucks, warm_start: "Sifted | None" = None) -> None:
        copied = ("costs", "lower", "upper", "matrix", "row_lower", "row_upper")
        self.linear = replace(linear, **{name: getattr(linear, name).copy() for name in copied})
        self._trucks = trucks
        self._places: dict[bytes, np.ndarray] = {}
        self._on_roads = np.hstack([trucks.counts, trucks.loads])
        # These are the entries of one full truck on each road in each year, for its reduced cost.
        by_column = linear.matrix.T.tocsr()
        self._truck_rows = (
            by_column[trucks.counts.ravel()] + trucks.capacity * by_column[trucks.loads.ravel()]
        )
        self._column, self._row = np.zeros(linear.width, int), np.zeros(linear.height, int)
        self._column[self._on_roads] = self._row[trucks.rows] = _OUT
        columns, rows = self._column != _OUT, self._row != _OUT
        self._column[columns], self._row[rows] = np.arange(columns.sum()), np.arange(rows.sum())
        self._program = Program(linear.part(columns, rows))
        self._out = np.ones(len(trucks.counts), bool)
        self._order: list[np.ndarray] = []
        if warm_start and warm_start._on_roads.shape == self._on_roads.shape:
            for roads in warm_start._order:
                self._bring_in(roads)
        self._bring_in_forced()

    def start_from(self, other: "Sifted") -> None:
        """Warm-start from the other's basis, if the same roads were added in the same order."""
        if np.array_equal(self._column, other._column) and len(self._row) == len(other._row):
            self._program.start_from(
                other._program, (self._row[self._row != _OUT], other._row[other._row != _OUT])
            )

    def set_costs(self, columns: np.ndarray, costs: np.ndarray) -> None:
        self.linear.costs[columns] = costs
        if (inside := self._column[columns] != _OUT).any():
            self._program.set_costs(self._column[columns[inside]], costs[inside])

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.linear.lower[columns], self.linear.upper[columns] = lower, upper
        inside = self._column[columns] != _OUT
        self._program.set_bounds(self._column[columns[inside]], lower[inside], upper[inside])
        if (lower[~inside] > 0).any():
            self._bring_in_forced()

    def set_entries(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
        """Change entries that are already in the matrix, and do not belong to a road."""
        if rows.size:
            self.linear.matrix.data[self._place(rows, columns)] = values
            self._program.set_entries(self._row[rows], self._column[columns], values)

    def set_row_limits(self, rows: np.ndarray, upper: np.ndarray) -> None:
        if rows.size:
            self.linear.row_upper[rows] = upper
            self._program.set_row_bounds(self._row[rows], self.linear.row_lower[rows], upper)

    def add_rows(self, matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        self._row = np.append(self._row, self._program.height + np.arange(len(lower)))
        self._program.add_rows(self._inside(matrix), lower, upper)

    def delete_added_rows(self, deleted: np.ndarray) -> None:
        deleted = np.append(np.zeros(self.linear.height, bool), deleted)
        gone = np.sort(self._row[deleted])
        self._program.delete_rows(gone)
        self._row = self._row[~deleted] - np.searchsorted(gone, self._row[~deleted])

    def solve(self, clock: Clock) -> float:
        """Solve, add the roads that would pay, and repeat until none would. Return the value."""
        counts, loads = self._trucks.counts, self._trucks.loads
        while True:
            value = self._program.solve(clock)
            waiting = self._out[:, None] & (self.linear.upper[counts] > 0)
            if not waiting.any():
                return value
            if value == np.inf:
                self._bring_in(np.flatnonzero(waiting.any(axis=1)))
                continue
            costs = self.linear.costs[counts] + self._trucks.capacity * self.linear.costs[loads]
            paid = self._truck_rows @ self.row_duals()[: self.linear.height]
            best = np.where(waiting, costs - paid.reshape(counts.shape), 0).min(axis=1)
            if not (paying := (best < _PAYS).sum()):
                return value
            # Only the best eighth are added, as they change the prices that judged the rest.
            self._bring_in(np.argsort(best, kind="stable")[: math.ceil(paying / 8)])

    def solve_closely(self, clock: Clock) -> float:
        """With many dense cuts, HiGHS may call a solution optimal that breaks a row by 0.01."""
        value = self.solve(clock)
        if value < np.inf and self.linear.excess(self.solution()) > _BROKEN:
            self._program.refactor()
            value = self.solve(clock)
        return value

    def solution(self) -> np.ndarray:
        return np.append(self._program.solution(), 0.0)[self._column]

    def row_duals(self) -> np.ndarray:
        return np.append(self._program.row_duals(), 0.0)[self._row]

    def column_duals(self) -> np.ndarray:
        return np.append(self._program.column_duals(), 0.0)[self._column]

    def _bring_in_forced(self) -> None:
        """Add the roads whose lower bounds require a truck or a load."""
        forced = self._out & (self.linear.lower[self._on_roads] > 0).any(axis=1)
        if forced.any():
            self._bring_in(np.flatnonzero(forced))

    def _bring_in(self, roads: np.ndarray) -> None:
        linear, program = self.linear, self._program
        columns, rows = self._on_roads[roads].ravel(), self._trucks.rows[roads].ravel()
        entries = linear.matrix[:, columns].tocoo()
        inside = self._row[entries.row] != _OUT
        places = entries.col[inside], self._row[entries.row[inside]]
        by_column = sparse.csr_array((entries.data[inside], places), (len(columns), program.height))
        self._column[columns] = program.width + np.arange(len(columns))
        program.add_columns(
            linear.costs[columns], linear.lower[columns], linear.upper[columns], by_column
        )
        self._row[rows] = program.height + np.arange(len(rows))
        program.add_rows(
            self._inside(linear.matrix[rows]), linear.row_lower[rows], linear.row_upper[rows]
        )
        self._out[roads] = False
        self._order.append(roads)

    def _inside(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """These rows, with their columns numbered as in HiGHS's smaller program."""
        return sparse.csr_array(
            (matrix.data, self._column[matrix.indices], matrix.indptr),
            (matrix.shape[0], self._program.width),
        )

    def _place(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The entries' positions in the matrix's data. They are cached for the next draw."""
        key = rows.tobytes() + columns.tobytes()
        if key not in self._places:
            matrix = self.linear.matrix
            numbered = sparse.csr_array(
                (np.arange(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape
            )
            self._places[key] = numbered[rows, columns]
        return self._places[key]
