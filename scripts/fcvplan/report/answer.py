"""The answer: a verdict, a few figures and the gravest caution, for the terminal and the page."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from fcvplan.analyses.budgets import YARDSTICK
from fcvplan.report.cautions import all_warnings, case_warnings, cautions
from fcvplan.report.results import Results
from fcvplan.report.sentences import benefit, break_evens, co2, contest, hydrogen, uncertainty
from fcvplan.report.wording import about, counted, joined, money, round_range, share, span

MOST_WORDS = 150
# The caution is cut to fit, but not below this.
_LEAST_CAUTION_WORDS = 30
_MOST_CHANGES = 3


@dataclass(frozen=True)
class Figure:
    key: str
    label: str
    value: str
    note: str = ""  # what must be quoted with the value
    aside: str = ""  # what is left out if the answer would be too long
    is_adverse: bool = False

    @property
    def notes(self) -> str:
        return f"{self.note} {self.aside}".strip()


@dataclass(frozen=True)
class Answer:
    verdict: str
    figures: list[Figure]
    change: str  # what would make FCVs start, or cease, to pay
    caution: str  # the gravest, or as much of it as fits
    more: str  # how many other cautions and warnings there are
    cautions: list[str]  # all of them, for the page
    warnings: list[str]

    @property
    def text(self) -> str:
        lines = [f"{figure.label}: {figure.value}. {figure.notes}" for figure in self.figures]
        last = f"Caution: {self.caution} " if self.caution else ""
        if self.more:
            last += f"The report has {self.more}."
        paragraphs = [[self.verdict], lines, [self.change], [last]]
        wrapped = ("\n".join(map(_wrapped, lines)) for lines in paragraphs)
        plain = str.maketrans("\u00a0−₂“”", ' -2""')
        return "\n\n".join(filter(None, wrapped)).translate(plain) + "\n"

    @property
    def words_left(self) -> int:
        return MOST_WORDS - len(self.text.split())


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 96, break_on_hyphens=False, break_long_words=False)


def answer(results: Results, sources: Iterable[str] = ()) -> Answer:
    """`sources` are those that the case's rows cite."""
    warned, told = all_warnings(results), cautions(results, sources)
    # A likely mistake in the inputs spoils every other figure.
    first = case_warnings(results)[:1] or told[:1]
    others = {"caution": [t for t in told if t not in first]}
    others["warning"] = [t for t in warned if t not in first]
    word = "more " if first else ""
    more = joined([counted(len(left), word + noun) for noun, left in others.items() if left])
    verdict, figures = _verdict(results), list(_figures(results))
    # One word holds the caution's place until it is known how many words are left for it.
    found = Answer(verdict, figures, "", "…" if first else "", more, told, warned)
    kept = min(sum(len(text.split()) for text in first), _LEAST_CAUTION_WORDS)
    fitting = (own for own in _wordings(found, list(_changes(results))) if own.words_left >= kept)
    found = next(fitting, replace(found, figures=_without_asides(figures, len(figures))))
    return replace(found, caution=_cut("".join(first), found.words_left + 1))


def _wordings(found: Answer, changes: list[str]) -> Iterator[Answer]:
    """From the fullest to the shortest. What would change the answer is the last thing to go."""
    for choices in (changes, [""]):
        for count in range(len(found.figures) + 1):
            figures = _without_asides(found.figures, count)
            yield from (replace(found, figures=figures, change=text) for text in choices)


def _without_asides(figures: list[Figure], count: int) -> list[Figure]:
    """Without those of the last `count` figures."""
    kept = len(figures) - count
    return figures[:kept] + [replace(figure, aside="") for figure in figures[kept:]]


def _cut(text: str, most_words: int) -> str:
    """After a whole sentence, if one fits."""
    words = text.split()
    if len(words) <= most_words:
        return text
    start = " ".join(words[: max(most_words, 0)])
    return whole[0] if (whole := re.match(r".*\w\.(?= [A-Z]|$)", start)) else f"{start}…"


def _verdict(results: Results) -> str:
    said, year = results.headline(), results.last_year
    if not results.with_fcvs:
        pay = "pay" if all(map(results.is_proven, results.distinct)) else "were found to pay"
        why = ": batteries do better" if contest.batteries_win(results) else ""
        return f"No fuel-cell vehicles (FCVs) {pay} by {year}{why}."
    if not results.has_fcvs("recommended"):
        return "Fuel-cell vehicles (FCVs) may pay, but too uncertainly to recommend any."
    if not round(said.vehicles):
        return f"Fuel-cell vehicles (FCVs) pay for a while, but none are left in {year}."
    fleet = f"{results.count(said.vehicles)} fuel-cell vehicles (FCVs)"
    if said.net_benefit is None:
        if len(results.inputs.policies):
            return f"No plan meets the case without FCVs. It has about {fleet} in {year}."
        return f"The grid needs electrolysers for its surplus, which fuels about {fleet} in {year}."
    if said.budget is None and said.net_benefit < -said.gap:
        return f"The policies call for about {fleet} in {year}, which make a loss."
    if (results.gain_on_hours(results.quoted) or 0) < 0:
        return f"A plan for about {fleet} in {year} makes a loss on all the hours."
    if (row := uncertainty.headline(results)) is not None and row.chance_of_loss > 0.5:
        return f"A plan for about {fleet} in {year} would probably make a loss."
    if said.net_benefit > 0 > (said.net_benefit_without_transfers or 0):
        return f"About {fleet} pay in {year}, but only through taxes, fines or subsidies."
    return f"About {fleet} pay in {year}."


def _figures(results: Results) -> Iterator[Figure]:
    said, year = results.headline(results.quoted), results.last_year
    if not results.with_fcvs:
        yield Figure("vehicles", f"FCVs in {year}", "none", _in_scenarios(results))
        yield Figure("net-co2", "Net CO₂", "no change", aside="There is also no gain or loss.")
        if said.battery_fleet >= 1:
            value = f"{share(said.battery_fleet / said.fleet)} of the fleet"
            yield Figure("batteries", f"Battery vehicles in {year}", value)
        return
    yield _count(results)
    if (gain := results.gain) is not None:
        years = span(results.inputs.parameters.first_year, year)
        label = f"Net {'loss' if gain < 0 else 'benefit'} {years}"
        value, note = money(abs(gain), results.currency), benefit.condition(results)
        yield Figure("gain", label, value, note, is_adverse=gain < 0)
    if (row := uncertainty.headline(results)) is not None and uncertainty.can_quote_chance(results):
        value, aside = uncertainty.chance(row), f"It pays in {uncertainty.paying_draws(row)}."
        yield Figure("chance", "Chance that it pays", value, "", aside, row.chance_of_loss > 0.5)
    yield _net_co2(results)


def _count(results: Results) -> Figure:
    said = results.headline(plan := results.quoted)
    which = ", which takes every input as expected," if plan == "deterministic" else ""
    note, aside = f"The {plan} plan{which} {hydrogen.supply(results)}.", ""
    if (good := results.good_fleets) is not None and results.holds(plan):
        fewest, _, most = round_range(good.fewest, said.vehicles, good.most)
        ends = fewest if fewest == most else f"{fewest} to {most}"
        aside = f"Fleets of {ends} keep {share(1 - YARDSTICK)} of its net benefit."
    value = f"about {results.count(said.vehicles)}" if round(said.vehicles) else "none"
    return Figure("vehicles", f"FCVs in {said.last_year}", value, note, aside)


def _net_co2(results: Results) -> Figure:
    label = f"Net CO₂ in {results.last_year}"
    if not results.co2_known:
        return Figure("net-co2", label, "not known", "Some generators' CO₂ is a placeholder.")
    last_t, total_t = co2.saved_t(results, results.quoted)
    if last_t is None or total_t is None:
        return Figure("net-co2", label, "not known", "The grid has no plan without FCVs.")
    adds = round(last_t) < 0
    note = f"Over all the years it {co2.change(total_t)}." if adds != (round(total_t) < 0) else ""
    aside = f"That counts {results.co2_counted}."
    return Figure("net-co2", label, co2.change(last_t), note, aside, adds)


def _in_scenarios(results: Results) -> str:
    if (table := results.tables.get("scenarios")) is None:
        return ""
    # The study's own case stands first.
    rows = table[table.plan == "deterministic"].iloc[1:]
    some = rows[rows.vehicles.round() > 0]
    if some.empty:
        return "No scenario has any either."
    # FCVs that a policy forces or subsidises need not pay.
    paying = int((some.get("net_benefit_without_transfers", some.net_benefit) > 0).sum())
    text = (
        f"There are some in {len(some)} of {counted(len(rows), 'scenario')}, with fleets of up to "
        f"{about(some.vehicles.max())}."
    )
    if paying < len(some):
        text += f" They pay their own way in {paying or 'none'} of those."
    return text


def _changes(results: Results) -> Iterator[str]:
    """What would overturn the verdict, from the fullest wording to the shortest."""
    if not results.with_fcvs:
        changes = break_evens.what_would_pay(results)[:_MOST_CHANGES]
        for count in range(len(changes), 0, -1):
            yield f"Some FCVs would pay if {', or if '.join(changes[:count])}."
        if not changes:
            yield results.headline("deterministic").why_no_fcvs or ""
    elif results.holds(results.quoted) and (results.gain or 0) > 0:
        yield from (f"No FCVs would pay if {c}." for c in break_evens.what_would_stop(results)[:1])
