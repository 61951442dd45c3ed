"""Whether the headline plans are proven, and what holds them back."""

from fcvplan.report.results import Results
from fcvplan.report.wording import (
    about,
    amount,
    is_known,
    joined,
    limit_name,
    of_benefit,
    stopped,
)
from fcvplan.solver.settings import OPTIMAL


def unproven_plans(results: Results) -> str:
    sentences = []
    for name in results.distinct:
        summary = results.headline(name)
        if summary.status == OPTIMAL:
            continue
        known = "How much another plan could save is not known."
        if is_known(summary.gap):
            part = of_benefit(summary.gap, summary.net_benefit)
            known = (
                f"Another plan could save at most {amount(summary.gap)} {results.currency}"
                f"{f', or {part}' if part else ''}."
            )
        sentences.append(
            f"The {name} plan meets every limit of the case, but is not proven the best, as the "
            f"solver {stopped(summary.status)}. {known}"
        )
    if sentences:
        sentences.append("A cheaper plan, if there is one, may have another number of FCVs.")
    return " ".join(sentences)


def what_limits(results: Results) -> str:
    if (limits := results.tables.get("limits")) is None:
        return ""
    sentences: list[str] = []
    unmoved = []
    for plan in results.distinct:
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
        sentences.insert(0, f"Easing any of the limits that were tried adds no FCVs to {plans}.")
    return " ".join(sentences)
