"""How many FCVs the two headline plans fuel, where, and what holds them back."""

import pandas as pd

from fcvplan.analyses.budgets import YARDSTICK
from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report.results import HEADLINE_PLANS, LITTLE, Results
from fcvplan.report.wording import (
    about,
    amount,
    counted,
    in_sentence,
    is_known,
    joined,
    limit_name,
    number,
    of_benefit,
    share,
    stopped,
)
from fcvplan.solver.settings import OPTIMAL


def how_many(results: Results) -> str:
    summary, expected = (results.headline(name) for name in HEADLINE_PLANS)
    fuelled = f"no fuel-cell vehicles (FCVs) in {results.last_year}"
    if round(summary.vehicles):
        fuelled = (
            f"about {results.count(summary.vehicles)} fuel-cell vehicles (FCVs) in "
            f"{results.last_year} from {results.hours} power, {share(summary.penetration)} of the "
            "fleet"
        )
    others = f"about {results.count(expected.vehicles)}" if round(expected.vehicles) else "none"
    allowed = _allowed_for(results)
    why = f" To be safe, it allows for {joined(allowed)}." if allowed else _chosen(results)
    return (
        f"{_subject(results, 'recommended', 'The')} fuels {fuelled}.{why} With every input as "
        f"expected, {_subject(results, 'deterministic', 'the')} fuels {others}."
    )


def co2_charge(results: Results) -> str:
    who = "Both plans pay" if results.charges_co2 else "Neither plan pays"
    return f"{who} for the CO₂ of power plants."


def _chosen(results: Results) -> str:
    if not results.by_benefit or not results.has_fcvs("deterministic"):
        return ""
    if not results.has_fcvs("recommended"):
        return " Each plan with FCVs that was tried loses too often, or loses on average."
    return " Of the candidates that seldom make a loss, it gains the most on average."


def why_none(results: Results) -> str:
    ours, expected = (results.headline(plan).why_no_fcvs for plan in HEADLINE_PLANS)
    ours = None if results.by_benefit else ours  # the opening has said why
    if ours and ours == expected:
        return f"Why neither plan has any: {ours}"
    # Where worse inputs only add to the deterministic plan's reason, that one is enough.
    ours = None if expected and results.is_proven("recommended") else ours
    reasons = zip(HEADLINE_PLANS, (ours, expected), strict=True)
    return " ".join(f"Why the {plan} plan has none: {reason}" for plan, reason in reasons if reason)


def where(results: Results) -> str:
    plan = results.plans["recommended"]
    plants = plan.detail.plants.query("year == year.max() and plant_mw > 0")
    if plants.empty:
        return ""
    digits = 0 if plants.plant_mw.sum() >= 100 else 1
    largest = plants.nlargest(4 if len(plants) == 4 else 3, "plant_mw")
    shares = [
        f"{number(row.plant_mw, digits)}\u00a0MW in {row.zone}" for row in largest.itertuples()
    ]
    if others := len(plants) - len(largest):
        shares.append(f"the rest in {others} other zones")
    zones = f": {joined(shares)}" if len(plants) > 1 else f", all in {plants.zone.iloc[0]}"
    trucks = plan.headline.most_trucks
    carried = (
        f"Its trucks carry hydrogen between zones: {trucks} in the busiest year." if trucks else ""
    )
    if len(results.inputs.routes) and not trucks:
        carried = "It carries no hydrogen by road."
    total = number(plants.plant_mw.sum(), digits)
    first = plan.detail.plants.query("plant_mw > 1e-6").year.min()
    since = f" It has none before {first}."
    builds = f"The recommended plan builds {total}\u00a0MW of electrolysers{zones}."
    return f"{builds}{since if pd.notna(first) else ''} {carried}".strip()


def in_scenarios(results: Results) -> str:
    if (table := results.tables.get("scenarios")) is None:
        return ""
    # The study's own case stands first.
    fleets = table[table.plan == "recommended"].vehicles.iloc[1:].round()
    if not fleets.any():
        return ""
    found = " to ".join(dict.fromkeys(map(results.count, (fleets[fleets > 0].min(), fleets.max()))))
    none = f", but with none in {count} of them" if (count := (fleets == 0).sum()) else ""
    return (
        f"In the study's {counted(len(fleets), 'other scenario')}, the recommended plan ends with "
        f"about {found} FCVs{none}."
    )


def how_sure(results: Results) -> str:
    if (good := results.good_fleets) is None:
        return ""
    ends = results.count(good.fewest), results.count(good.most)
    fleets = f"about {ends[0]}" if ends[0] == ends[1] else f"about {ends[0]} to {ends[1]}"
    return (
        f"With the inputs as expected, fleets of {fleets} FCVs keep at "
        f"least {share(1 - YARDSTICK)} of the best net benefit."
    )


def _subject(results: Results, plan: str, article: str) -> str:
    proven = results.is_proven(plan)
    return f"{article} {plan} plan{'' if proven else ', the best that was found,'}"


def _allowed_for(results: Results) -> list[str]:
    summary, allowed = results.headline(), []
    if summary.budget and results.coverage.price_share >= LITTLE:
        allowed.append("adverse prices")
    elif summary.budget and results.coverage.gasoline:
        allowed.append("thriftier gasoline vehicles")
    for name, factor in summary.factors.items():
        shift = f"{100 * abs(factor - 1):.3g}\u00a0% {'higher' if factor > 1 else 'lower'}"
        allowed.append(f"{in_sentence(label(name))} {shift}")
    return allowed


def unproven_plans(results: Results) -> str:
    sentences = []
    for name in HEADLINE_PLANS:
        summary = results.headline(name)
        if summary.status == OPTIMAL:
            continue
        known = "How much another could save is not known."
        if is_known(summary.gap):
            part = of_benefit(summary.gap, summary.net_benefit)
            known = (
                f"Another could save at most {amount(summary.gap)} {results.currency}"
                f"{f', or {part}' if part else ''}."
            )
        sentences.append(
            f"The {name} plan meets every limit of the case, but the solver "
            f"{stopped(summary.status)} before it proved it the best. {known}"
        )
    if sentences:
        sentences.append("A cheaper plan, if there is one, may have another number of FCVs.")
    return " ".join(sentences)


def what_limits(results: Results) -> str:
    if (limits := results.tables.get("limits")) is None:
        return ""
    sentences: list[str] = []
    unmoved = []
    for plan in HEADLINE_PLANS:
        own = limits[limits.plan == plan]
        tried = own[own.vehicles_gained.notna() | own.resolved_status.notna()]
        proven = (tried.resolved_status.fillna(OPTIMAL) == OPTIMAL) & (results.is_proven(plan))
        gains = tried.vehicles_gained >= 1
        if len(gaining := tried[gains & (tried.resolved_worth > tried.resolved_gap)]):
            top = gaining.loc[gaining.vehicles_gained.idxmax()]
            sentences.append(
                f"The {limit_name(top)} holds back the {plan} plan: one more {top.unit} adds "
                f"about {about(top.vehicles_gained)} FCVs"
                f"{'' if proven[top.name] else ', in the best plans that were found'}."
            )
            break
        if len(unsettled := tried[gains | ~proven]):
            names = joined([f"the {limit_name(row)}" for row in unsettled.to_dict("records")])
            sentences.append(
                f"The solver did not settle whether easing {names} would add FCVs to the "
                f"{plan} plan."
            )
        elif len(tried):
            unmoved.append(f"the {plan} plan")
    if unmoved:
        plans = "either plan" if unmoved[1:] else unmoved[0]
        sentences.insert(0, f"None of the limits that were tried adds FCVs to {plans} when eased.")
    return " ".join(sentences)
