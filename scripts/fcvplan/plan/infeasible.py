"""Say why no plan exists, by finding the least shortage and surplus that would allow one."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from fcvplan.errors import SolveError
from fcvplan.model.build import build_model
from fcvplan.prepare.inputs import Inputs
from fcvplan.solver.matrix import Matrix
from fcvplan.solver.optimise import optimise
from fcvplan.solver.program import solved_with_integers_fixed
from fcvplan.solver.settings import OPTIMAL, Settings

_LEAST_MW = 1e-4
_MOST_LINES = 20
_MOST_LIMITS = 6
_MENDS = {
    "is short of": "For a shortage, raise these limits, add supply, or lower demand.",
    "has a surplus of": "For a surplus, lower minimum_mw or import_min_mw, or allow more exports.",
}


def explain(inputs: Inputs, settings: Settings) -> str:
    m = _elastic_model(inputs)
    try:
        outcome = optimise(m, replace(settings, gap=_LEAST_MW, gap_share=0))
    except SolveError as error:
        return f"No plan satisfies the case, and the search for the cause failed. {error}"
    slacks = zip(_MENDS, (m.short_mw, m.surplus_mw), strict=True)
    found = [
        (year, period, zone, state, mw.value)
        for state, slack in slacks
        for (zone, period, year), mw in slack.items()
        if mw.value > _LEAST_MW
    ]
    if not found:
        return "The solver found no plan, yet no zone is out of balance. Look for extreme values."

    limits = _binding_limits(m)
    least = "the least" if outcome.status == OPTIMAL else "one set of"
    lines = [f"The case is infeasible. This is {least} power that cannot be balanced:"]
    for year, period, zone, state, mw in sorted(found)[:_MOST_LINES]:
        binding = limits[period, year] or ["none: too little is connected to this zone"]
        more = f"; and {len(binding) - _MOST_LIMITS} more" if len(binding) > _MOST_LIMITS else ""
        lines.append(
            f"- {zone} {state} {mw:,.{2 if mw >= 0.1 else 4}f} MW in {year}, period {period}."
        )
        lines.append(f"  Binding: {'; '.join(binding[:_MOST_LIMITS])}{more}.")
    if len(found) > _MOST_LINES:
        lines.append(f"- and {len(found) - _MOST_LINES} more, up to {max(found)[0]}.")
    return "\n".join(lines + [_MENDS[state] for state in sorted({row[3] for row in found})])


def _elastic_model(inputs: Inputs) -> pyo.ConcreteModel:
    """Let each zone shed what it must take, or spill what it must produce."""
    m = build_model(inputs)

    def must_take(m: pyo.ConcreteModel, *key: Any) -> tuple[float, float]:
        exports = m.export_mw[key].lb if key in m.intertie else 0
        return 0, m.demand[key].demand_mw + exports

    def must_produce(m: pyo.ConcreteModel, *key: Any) -> tuple[float, float]:
        imports = m.import_mw[key].lb if key in m.intertie else 0
        must_run = sum(m.generation_mw[unit].lb for unit in m.generators_in[key])
        return 0, must_run + imports

    m.short_mw = pyo.Var(list(m.power_balance), bounds=must_take)
    m.surplus_mw = pyo.Var(list(m.power_balance), bounds=must_produce)
    for key, balance in m.power_balance.items():
        balance.set_value(balance.body + m.short_mw[key] - m.surplus_mw[key] == balance.ub)
    m.objective.set_value(sum(m.short_mw.values()) + sum(m.surplus_mw.values()))
    m.money_unit = 1.0
    return m


def _binding_limits(m: pyo.ConcreteModel) -> dict[tuple[str, int], list[str]]:
    """For each period and year, the limits whose easing would shrink the imbalance."""
    matrix = Matrix(m)
    row_duals, column_duals = solved_with_integers_fixed(matrix).duals()
    limits = defaultdict(list)
    for family, column in ((m.forward_limit, "forward_mw"), (m.reverse_limit, "reverse_mw")):
        for key, dual in zip(family, row_duals[matrix.rows_of(family)], strict=True):
            if abs(dual) > 1e-6:
                limit_mw = getattr(m.line[key], column)
                limits[key[1:]].append(f"corridor {key[0]} ({column} {limit_mw:,g})")
    bounds = (
        (m.generation_mw, "minimum_mw", "capacity_mw"),
        (m.import_mw, "import_min_mw", "import_max_mw"),
        (m.export_mw, "export_min_mw", "export_max_mw"),
    )
    for family, least, most in bounds:
        for key, dual in zip(family, column_duals[matrix.columns(family)], strict=True):
            if abs(dual) > 1e-6 and family[key].value > _LEAST_MW:
                what = (
                    f"{key[1]} in {key[0]}"
                    if family is m.generation_mw
                    else f"intertie at {key[0]}"
                )
                column = least if dual > 0 else most
                limits[key[-2:]].append(f"{what} ({column} {abs(family[key].value):,g})")
    return limits
