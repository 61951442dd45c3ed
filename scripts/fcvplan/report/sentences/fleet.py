"""How many FCVs the two headline plans fuel, where, and what holds them back."""

import pandas as pd

from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report.results import HEADLINE_PLANS, LITTLE, Results
from fcvplan.report.wording import (
    amount,
    counted,
    in_sentence,
    is_known,
    joined,
    limit_name,
    number,
    of_benefit,
    percent,
    share,
    stopped,
)
from fcvplan.solver.settings import OPTIMAL


def how_many(results: Results) -> str:
    summary, expected = (results.headline(name) for name in HEADLINE_PLANS)
    fuelled = f"no fuel-cell vehicles (FCVs) by {results.last_year}"
    if round(summary.vehicles):
        fuelled = (
            f"{number(summary.vehicles)} fuel-cell vehicles (FCVs) in {results.last_year} from "
            f"{results.hours} power, {percent(summary.penetration)} of the fleet"
        )
    others = "none"
    if round(expected.vehicles):
        others = f"{number(expected.vehicles)} ({percent(expected.penetration)} of the fleet)"
    allowed = _allowed_for(results)
    allows = f" To be safe, it allows for {joined(allowed)}." if allowed else ""
    if len(summary.factors) > 1:
        allows += " Those shifts were chosen one at a time, so another mix may be worse."
    charged = results.charges_co2
    return (
        f"{_subject(results, 'recommended', 'The')} fuels {fuelled}.{allows} With every input as "
        f"expected, {_subject(results, 'deterministic', 'the')} fuels {others}. "
        f"{'Both plans pay' if charged else 'Neither plan pays'} for the CO₂ of power plants."
    )


def why_none(results: Results) -> str:
    ours, expected = (results.headline(plan).why_no_fcvs for plan in HEADLINE_PLANS)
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
        carried = "It uses no trucks."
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
    found = " to ".join(dict.fromkeys(map(number, (fleets.min(), fleets.max()))))
    none = f", and none in {count} of them" if (count := (fleets == 0).sum()) else ""
    return (
        f"In the study's {counted(len(fleets), 'other scenario')}, the recommended plan ends with "
        f"{found} FCVs{none}."
    )


def how_sure(results: Results) -> str:
    ranges = results.tables.get("vehicle_ranges")
    if ranges is None:
        return ""
    ranges = ranges[ranges.plan == "recommended"].dropna(subset=["fewest", "most"])
    if ranges.empty:
        return ""
    row = ranges.iloc[ranges.amount.argmax()]
    benefit = results.headline().net_benefit or 0
    found = f"from {number(row.fewest)} to {number(row.most)}"
    if round(row.fewest) == round(row.most):
        found = f"only {number(row.most)}" if round(row.most) else "no"
    text = (
        f"Among plans that cost at most {amount(row.amount)} {results.currency} more than the "
        f"recommended plan, the search found {found} FCVs."
    )
    if benefit > max(row.amount, 1):
        text += (
            f" That allowance is {share(row.amount / benefit)} of the plan's net benefit: having "
            f"no FCVs at all costs {amount(benefit)} more."
        )
    return text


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
                f"{number(top.vehicles_gained)} FCVs"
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
