"""The answer, in a few paragraphs made from the results."""

import re
import textwrap
from collections.abc import Callable, Iterable

from fcvplan.report.cautions import cautions
from fcvplan.report.results import Results
from fcvplan.report.sentences import (
    break_evens,
    co2,
    costs,
    fleet,
    limits,
    programme,
    proof,
    ranking,
    replay,
    risk,
)

Sentence = Callable[[Results], str]


def answer(results: Results) -> dict[str, str]:
    """For a decision maker, and so without the words of the method. A paragraph by its heading."""
    when_none = [] if results.has_fcvs("deterministic") else [limits.when_it_pays]
    outline: dict[str, list[Sentence]] = {
        "How many": [fleet.how_many, fleet.in_scenarios],
        "Not proven": [proof.unproven_plans],
        "Why none": [fleet.why_none],
        "What would have to change": [break_evens.what_would_pay, *when_none],
        "Whether it pays": [programme.pays],
        "Other plans": [programme.better_plan],
        "What can be promised": [programme.promise],
        "CO₂": [co2.headline, replay.co2_by_hour] if results.co2_known else [co2.unknown],
        "The cost of a kilogram": [costs.of_hydrogen],
        "Where": [fleet.where],
        "What limits it": [limits.what_limits, replay.shortfall],
    }
    paragraphs = {heading: _paragraph(results, parts) for heading, parts in outline.items()}
    return {heading: paragraph for heading, paragraph in paragraphs.items() if paragraph}


def further(results: Results) -> list[str]:
    """What the page says in its sections, and the text has no other place for."""
    when_some = [limits.when_it_pays] if results.has_fcvs("deterministic") else []
    outline: list[list[Sentence]] = [
        [*([co2.of_hydrogen, replay.means_only] if results.co2_known else []), co2.batteries],
        [*when_some, fleet.how_sure],
        [risk.cost, risk.risk],
        [ranking.what_matters, ranking.draws_left_out, ranking.other_plan],
    ]
    return list(filter(None, (_paragraph(results, parts) for parts in outline)))


def input_warnings(results: Results, known: Iterable[str] = ()) -> list[str]:
    """The case's warnings, and then those that only a scenario draws."""
    stored = (
        _of_plan(name, warning)
        for name, plan in results.plans.items()
        for warning in plan.summary["warnings"]
    )
    replays = results.tables["replay"].warnings if "replay" in results.tables else ()
    of_series = (line for lines in replays for line in lines.splitlines())
    own = list(dict.fromkeys([*known, *stored, *of_series]))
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
    return re.sub(r"^The plan\b", _plainly(f"The {name} plan"), warning)


def _paragraph(results: Results, parts: Iterable[Sentence]) -> str:
    return _plainly(" ".join(filter(None, (part(results) for part in parts))))


def _plainly(text: str) -> str:
    """The sections share sentences with the answer, and keep the method's name for this plan."""
    return text.replace("deterministic plan", "best-guess plan")


def as_text(results: Results, sources: Iterable[str] = ()) -> str:
    """For a terminal. `sources` are those that the case's rows cite."""
    opening, *rest = *answer(results).values(), *further(results)
    warnings = [f"Caution: {caution}" for caution in cautions(results, sources)]
    warnings += [f"Warning: {warning}" for warning in input_warnings(results)]
    plain = str.maketrans("\u00a0−₂", " -2")
    wrapped = (textwrap.fill(t, 96, break_on_hyphens=False) for t in (opening, *warnings, *rest))
    return "\n\n".join(wrapped).translate(plain) + "\n"
