"""The answer, in a few paragraphs made from the results."""

import re
import textwrap
from collections.abc import Iterable

from fcvplan.report.results import Results
from fcvplan.report.sentences import break_evens, co2, costs, fleet, limits, proof, ranking, risk


def answer(results: Results) -> list[str]:
    """Paragraphs: how many and their CO2, the cost and risk, where, the limits, and how sure."""
    outline = (
        [fleet.how_many, co2.headline],
        [fleet.why_none, break_evens.what_would_pay],
        [proof.unproven_plans],
        [costs.of_hydrogen, co2.of_hydrogen, co2.batteries],
        [risk.cost, risk.risk],
        [fleet.where],
        [limits.what_limits, limits.when_it_pays],
        [fleet.how_sure],
        [ranking.what_matters, ranking.draws_left_out, ranking.other_plan],
    )
    paragraphs = (" ".join(filter(None, (part(results) for part in parts))) for parts in outline)
    return [paragraph for paragraph in paragraphs if paragraph]


def input_warnings(results: Results, known: Iterable[str] = ()) -> list[str]:
    """The case's warnings, and then those that only a scenario draws."""
    stored = (
        _of_plan(name, warning)
        for name, plan in results.plans.items()
        for warning in plan.summary["warnings"]
    )
    own = list(dict.fromkeys([*known, *stored]))
    scenarios = results.tables.get("scenarios")
    added = (
        f"In the scenario '{row.scenario}', {warning}"
        for row in (() if scenarios is None else scenarios.itertuples())
        for warning in (_of_plan(row.plan, line) for line in row.warnings.splitlines())
        if warning not in own
    )
    return [*own, *dict.fromkeys(added)]


def _of_plan(name: str, warning: str) -> str:
    """A plan words its own warnings without knowing which plan it is."""
    return re.sub(r"^The plan\b", f"The {name} plan", warning)


def as_text(results: Results) -> str:
    """For a terminal."""
    opening, *rest = answer(results)
    warnings = [f"Warning: {warning}" for warning in input_warnings(results)]
    plain = str.maketrans("\u00a0−₂", " -2")
    wrapped = (textwrap.fill(t, 96, break_on_hyphens=False) for t in (opening, *warnings, *rest))
    return "\n\n".join(wrapped).translate(plain) + "\n"
