"""The answer in a few paragraphs, and what a reader must know before quoting it."""

import re
import textwrap
from collections.abc import Callable, Iterable

import pandas as pd

from fcvplan.inputs.case.case import CAUTION, FRAMES, Case
from fcvplan.report.results import Results
from fcvplan.report.sentences import (
    break_evens,
    co2,
    contest,
    cost_and_risk,
    fleet,
    hours,
    projects,
    uncertainty,
)
from fcvplan.report.wording import share

Sentence = Callable[[Results], str]
_FITTED = re.compile(r"(?:^|[;,] )[Ff]itted\b")
# A net benefit below this share of what the FCVs save is a small difference of large sums.
_THIN = 0.05


def answer(results: Results) -> dict[str, str]:
    """For a decision maker, and so without the words of the method. A paragraph by its heading."""
    when_none = [] if results.has_fcvs("deterministic") else [break_evens.when_it_pays]
    outline: dict[str, list[Sentence]] = {
        "How many": [fleet.how_many, fleet.how_sure, fleet.co2_charge, fleet.in_scenarios],
        "Not proven": [fleet.unproven_plans],
        "Against batteries": [contest.battery_fleet, contest.winners],
        "Why none": [fleet.why_none],
        "What would have to change": [break_evens.what_would_pay, *when_none],
        "On all the hours": [hours.net_benefit],
        "Whether it pays": [uncertainty.pays],
        "Other plans": [uncertainty.better_plan],
        "What can be promised": [uncertainty.promise],
        "CO₂": [co2.headline, co2.by_hour] if results.co2_known else [co2.unknown],
        "The cost of a kilogram": [cost_and_risk.of_hydrogen],
        "Where": [fleet.where],
        "What else is built": [projects.built],
        "What limits it": [fleet.what_limits, hours.shortfall],
    }
    paragraphs = {heading: _paragraph(results, parts) for heading, parts in outline.items()}
    return {heading: paragraph for heading, paragraph in paragraphs.items() if paragraph}


def further(results: Results) -> list[str]:
    """What the page says in its sections, and the text has no other place for."""
    when_some: list[Sentence] = (
        [break_evens.when_it_pays] if results.has_fcvs("deterministic") else []
    )
    outline: list[list[Sentence]] = [
        [*([co2.of_hydrogen, co2.means_only] if results.co2_known else []), co2.batteries],
        when_some,
        [cost_and_risk.cost, cost_and_risk.risk],
        [uncertainty.what_matters, uncertainty.draws_left_out, uncertainty.other_plan],
    ]
    return list(filter(None, (_paragraph(results, parts) for parts in outline)))


def input_warnings(results: Results, known: Iterable[str] = ()) -> list[str]:
    """The case's warnings, and then those that only a scenario draws."""
    stored = (
        _of_plan(name, warning)
        for name, plan in results.plans.items()
        for warning in plan.headline.warnings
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
    return [line for line in (*own, *dict.fromkeys(added)) if line not in _caveats(results)]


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
    warnings = [f"{CAUTION}{caution}" for caution in cautions(results, sources)]
    warnings += [f"Warning: {warning}" for warning in input_warnings(results)]
    plain = str.maketrans("\u00a0−₂", " -2")
    wrapped = (textwrap.fill(t, 96, break_on_hyphens=False) for t in (opening, *warnings, *rest))
    return "\n\n".join(wrapped).translate(plain) + "\n"


def sources_of(case: Case) -> pd.DataFrame:
    """The `count` of each `table`'s rows that cite each `source`."""
    cited = {"parameters": case.parameter_notes} | {name: getattr(case, name) for name in FRAMES}
    rows = pd.concat(table[["source"]].assign(table=name) for name, table in cited.items())
    return rows.groupby(["table", "source"], sort=False).size().reset_index(name="count")


def cautions(results: Results, sources: Iterable[str]) -> list[str]:
    """The case's own, and then those that its plans show."""
    found = [
        _fitted(results) if any(map(_FITTED.search, sources)) else "",
        *(line.removeprefix(CAUTION) for line in _caveats(results)),
        _plainly(hours.does_not_hold(results)),
        _thin_margin(results),
        _guarded_elsewhere(results),
    ]
    return list(filter(None, found))


def _caveats(results: Results) -> list[str]:
    return [line for line in results.inputs.warnings if line.startswith(CAUTION)]


def _fitted(results: Results) -> str:
    cells = results.tables.get("comparison")
    targeted = cells is not None and (cells.fitted & (cells.quantity == "vehicles")).any()
    return (
        "Some of this case's inputs are fitted and not observed"
        + (", and the paper's counts of FCVs are among their targets" if targeted else "")
        + ". So its counts, costs and CO₂ are not estimates for the real grid."
    )


def _thin_margin(results: Results) -> str:
    plan = results.plans["deterministic"]
    inputs, own, benefit = (
        results.inputs,
        plan.detail.co2.set_index("year"),
        plan.headline.net_benefit,
    )
    saved = own.avoided_t * inputs.yearly("urban_co2_cost_per_t")
    saved += own.gasoline_saved_litres * inputs.yearly("gasoline_price_per_litre")
    saved = (saved * inputs.years.set_index("year").discount).sum()
    if not results.has_fcvs("deterministic") or not benefit or not 0 < benefit < _THIN * saved:
        return ""
    return (
        f"FCVs only just pay. The best-guess plan's net benefit is {share(benefit / saved)} of the "
        "value of the gasoline and tailpipe CO₂ that it saves. So a small error in the inputs can "
        "change how many FCVs pay, when they start to, and the chance that they do."
    )


def _guarded_elsewhere(results: Results) -> str:
    """The least exposure that a budget covers is a ceiling for the rest, and so sizes the plan."""
    plan = results.plans["recommended"]
    exposure, fleets = plan.detail.exposure, plan.detail.vehicles.groupby("year").vehicles
    guarded = exposure[exposure.protection > 0]
    idle = int(guarded.year.map(fleets.sum()).lt(0.5).sum())
    covers_all = len(guarded) >= (exposure.exposure.abs() >= 1).sum()
    if not results.has_fcvs("recommended") or covers_all or idle <= len(guarded) / 2:
        return ""
    return (
        f"The recommended plan guards the whole grid's bill against {len(guarded)} adverse "
        f"prices, and {idle} of them are in years when it has no FCVs. So its size may be set by "
        "prices that have nothing to do with FCVs, and not by what makes them pay."
    )
