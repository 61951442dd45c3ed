"""The answer, in a few paragraphs made from the results."""

import textwrap
from collections.abc import Iterable

from fcvplan.report.results import Results
from fcvplan.report.sentences import fleet, limits, proof, ranking, risk


def answer(results: Results) -> list[str]:
    """Paragraphs: how many, at what risk, where, what limits it, how sure, and what matters."""
    outline = (
        [fleet.how_many],
        [fleet.why_none],
        [proof.unproven_plans],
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
    stored = (w for plan in results.plans.values() for w in plan.summary.get("warnings") or ())
    own = list(dict.fromkeys([*known, *stored]))
    scenarios = results.tables.get("scenarios")
    added = (
        f"In the scenario '{row.scenario}', {warning}"
        for row in (() if scenarios is None else scenarios.itertuples())
        for warning in row.warnings.splitlines()
        if warning not in own
    )
    return [*own, *dict.fromkeys(added)]


def as_text(results: Results) -> str:
    """For a terminal."""
    opening, *rest = answer(results)
    warnings = [f"Warning: {warning}" for warning in input_warnings(results)]
    plain = str.maketrans("\u00a0−₂", " -2")
    wrapped = (textwrap.fill(t, 96, break_on_hyphens=False) for t in (opening, *warnings, *rest))
    return "\n\n".join(wrapped).translate(plain) + "\n"
