"""The model's grid, with an hour in place of each operating point."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fcvplan.analyses.replay.hours import Hours
from fcvplan.analyses.replay.shapes import shaped
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.uncertain import PRICES, price_column
from fcvplan.inputs.sheets.names import listing
from fcvplan.model.compiled import Model
from fcvplan.model.elastic import make_elastic
from fcvplan.model.forms import Forms


class HourlyGrid:
    def __init__(self, inputs: Inputs, hours: Hours, year: int) -> None:
        self.hours, self._series = hours, shaped(hours, inputs, year)
        self.model = m = Model(_with_room(inputs, self._series), amend=make_elastic)
        self.points = np.flatnonzero(m.points.keys.year == year)
        g = m.pyomo.grid
        self._shaped = {
            "demand": {zone: g.demand_mw[zone] for zone in g.zones},
            "generation": {"/".join(unit): g.capacity_mw[unit] for unit in g.generators},
            "prices": {price_column(price): g.component(price) for price in PRICES},
        }
        self._numbers = {key: values[self.points] for key, values in m.numbers.items()}
        self._fill_absent_units(inputs.generation[inputs.generation.year == year])
        # Costs stay in the units that suit the solver, and are divided by this afterwards.
        self.scale = inputs.periods.hours_per_year.max() / m.money_unit
        self._numbers[id(g.hours)] = np.full(len(self.points), self.scale * m.money_unit)
        self._numbers[id(g.discount)] = np.ones(len(self.points))
        unused = [
            name
            for kind, table in hours.series.items()
            for name in table.columns.difference(self._series[kind].columns)
        ]
        self.warnings = (
            [f"The case has nothing in {year} for the series {listing(unused)}."] if unused else []
        )
        self.limit_rows = np.append(m.rows("grid.forward_limit"), m.rows("grid.reverse_limit"))
        self.limits = Forms(
            [row.body for row in (*g.forward_limit.values(), *g.reverse_limit.values())],
            m.grid.column_of,
        )

    def _fill_absent_units(self, units: pd.DataFrame) -> None:
        """Outside the periods, a series may run a generator that its `like` period lacks."""
        g, periods = self.model.pyomo.grid, self.model.inputs.periods.period
        for unit, rows in units.groupby(["zone", "technology"]):
            present = periods.isin(rows.period).to_numpy()
            for family in (g.co2_t_per_mwh, g.cost_per_mwh, g.at_internal_price):
                values = self._numbers[id(family[unit])]
                values[~present] = values[present][0]

    def numbers(self, span: slice) -> dict[int, np.ndarray]:
        g, like = self.model.pyomo.grid, self.hours.like[span]
        numbers = {key: values[like] for key, values in self._numbers.items()}
        for kind, table in self._series.items():
            numbers |= {
                id(self._shaped[kind][name]): table[name].to_numpy()[span] for name in table
            }
        for unit in g.generators:
            least, most = id(g.minimum_mw[unit]), id(g.capacity_mw[unit])
            numbers[least] = np.minimum(numbers[least], numbers[most])
        return numbers


def _with_room(inputs: Inputs, series: dict[str, pd.DataFrame]) -> Inputs:
    """Finer loss blocks end at the periods' supply, which an hour's may pass."""
    lines, more_mw = inputs.corridors, series.get("generation", pd.DataFrame([[0]])).max().sum()
    limit_mw = np.maximum(lines.forward_mw, lines.reverse_mw).fillna(np.inf)
    return replace(
        inputs, corridors=lines.assign(span_mw=np.minimum(lines.span_mw + more_mw, limit_mw))
    )
