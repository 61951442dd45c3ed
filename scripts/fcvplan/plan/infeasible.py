"""Say why no plan exists, by finding the least shortage and surplus that would allow one."""

import pandas as pd
import pyomo.core as pyo

from fcvplan.errors import SolveError
from fcvplan.inputs.case.in_force import islands
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.model.compiled import Model
from fcvplan.model.elastic import add_slack
from fcvplan.model.hydrogen import drop_implied_rows
from fcvplan.plan.remedies import grid_limits, plant_limits
from fcvplan.solver.duals import duals_at
from fcvplan.solver.search import Search
from fcvplan.solver.settings import OPTIMAL, Clock, Settings

_LEAST_MW = 1e-4
_MOST_LINES = 20
_STATES = {"short_mw": "is short of", "surplus_mw": "has a surplus of"}
_MENDS = {
    "short_mw": "For a shortage, raise these limits, add supply, or lower demand.",
    "surplus_mw": "For a surplus, lower these minimums, or raise the other limits.",
}


def explain(inputs: Inputs, clock: Clock) -> str:
    model = Model(inputs, amend=_make_elastic)
    search = Search(model.problem, Settings(gap=_LEAST_MW * model.money_unit, gap_share=0))
    try:
        result = search.run(clock=clock)
        duals = duals_at(model.problem, result.solution, search)
    except SolveError as error:
        return f"The case is infeasible, and the search for the cause ended early. {error}"
    table = model.table(
        result.solution, ["zone"], short_mw="grid.short_mw", surplus_mw="grid.surplus_mw"
    )
    table = table.melt(["zone", "period", "year"], var_name="state", value_name="mw")
    table = table[table.mw > _LEAST_MW].sort_values(["year", "period", "zone"])
    if table.empty:
        return "The case is infeasible by less than the solver's rounding. Look for extreme values."

    on_grid, on_plants = grid_limits(model, duals), plant_limits(model, result.solution, duals)
    least = "the least" if result.status == OPTIMAL else "one set of"
    lines, before = [f"The case is infeasible. This is {least} power that cannot be balanced:"], ""
    for row in table.head(_MOST_LINES).itertuples():
        lines.append(
            f"- {row.zone} {_STATES[row.state]} {row.mw:,.{2 if row.mw >= 0.1 else 4}f} MW "
            f"in {row.year}, period {row.period}."
        )
        names = "; ".join(_helping(inputs, row, on_grid, on_plants))
        said = "as above" if names == before and len(names) > 200 else names
        lines.append(f"  Binding: {said or 'none: too little is connected to this zone'}.")
        before = names
    if len(table) > _MOST_LINES:
        lines.append(f"- and {len(table) - _MOST_LINES} more, up to {table.year.max()}.")
    afar = [name for name in on_plants.text[on_plants.helps].unique() if name not in "".join(lines)]
    if afar and len(table) <= _MOST_LINES:
        lines.append(f"Limits elsewhere that keep the plants from taking more: {'; '.join(afar)}.")
    return "\n".join(lines + [_MENDS[state] for state in sorted(set(table.state))])


def _helping(
    inputs: Inputs, row: pd.Series, on_grid: pd.DataFrame, on_plants: pd.DataFrame
) -> list[str]:
    """The limits in the island of a zone that is out of balance."""
    lines = inputs.corridors[
        (inputs.corridors.year == row.year) & (inputs.corridors.period == row.period)
    ]
    island = islands(inputs.zones.zone, zip(lines.from_zone, lines.to_zone, strict=True))[row.zone]
    then = (on_grid.period == row.period) & (on_grid.year == row.year)
    names = on_grid.text[then & on_grid.zone.isin(island)].tolist()
    if row.state == "surplus_mw":
        names += on_plants.text[(on_plants.year == row.year) & on_plants.zone.isin(island)].tolist()
    return list(dict.fromkeys(names))


def _make_elastic(m: pyo.ConcreteModel) -> None:
    g = m.grid
    add_slack(g)
    g.total_cost.expr = sum(g.short_mw.values()) + sum(g.surplus_mw.values())
    m.total_cost.expr = 0
    drop_implied_rows(m)
