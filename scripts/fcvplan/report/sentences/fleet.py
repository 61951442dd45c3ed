"""How many FCVs the two headline plans fuel, and where."""

import pandas as pd

from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report.coverage import LITTLE
from fcvplan.report.results import Results
from fcvplan.report.wording import amount, counted, in_sentence, joined, number, percent, share
from fcvplan.solver.settings import OPTIMAL


def how_many(results: Results) -> str:
    summary, expected = (results.plans[name].summary for name in ("recommended", "deterministic"))
    fuelled = f"no fuel-cell vehicles (FCVs) by {results.last_year}"
    if round(summary["vehicles"]):
        fuelled = (
            f"{number(summary['vehicles'])} fuel-cell vehicles (FCVs) in {results.last_year} from "
            f"{results.hours} power, {percent(summary['penetration'])} of the fleet"
        )
    others = "none"
    if round(expected["vehicles"]):
        others = f"{number(expected['vehicles'])} ({percent(expected['penetration'])} of the fleet)"
    allowed = _allowed_for(results)
    allows = f" To be safe, it allows for {joined(allowed)}." if allowed else ""
    if len(summary["factors"]) > 1:
        allows += " Those shifts were chosen one at a time, so another mix may be worse."
    charged = results.basis() != results.basis(False)
    return (
        f"{_subject(results, 'recommended', 'The')} fuels {fuelled}.{allows} With every input as "
        f"expected, {_subject(results, 'deterministic', 'the')} fuels {others}. "
        f"{'Both plans pay' if charged else 'Neither plan pays'} for the CO₂ of power plants."
    )


def why_none(results: Results) -> str:
    plans_by_reason: dict[str, list[str]] = {}
    for name in ("recommended", "deterministic"):
        if reason := results.plans[name].summary["why_no_fcvs"]:
            plans_by_reason.setdefault(reason, []).append(name)
    # Where worse inputs only add to the deterministic plan's reason, that one is enough.
    if len(plans_by_reason) > 1 and results.plans["recommended"].summary["status"] == OPTIMAL:
        del plans_by_reason[results.plans["recommended"].summary["why_no_fcvs"]]
    return " ".join(
        f"Why {'neither plan has any' if names[1:] else f'the {names[0]} plan has none'}: {reason}"
        for reason, names in plans_by_reason.items()
    )


def where(results: Results) -> str:
    plan = results.plans["recommended"]
    plants = plan.tables["plants"].query("year == year.max() and plant_mw > 0")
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
    trucks = plan.summary["most_trucks"]
    carried = (
        f"Its trucks carry hydrogen between zones: {trucks} in the busiest year." if trucks else ""
    )
    if len(results.inputs.routes) and not trucks:
        carried = "It uses no trucks."
    total = number(plants.plant_mw.sum(), digits)
    first = plan.tables["plants"].query("plant_mw > 1e-6").year.min()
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
    benefit = results.plans["recommended"].summary["net_benefit"] or 0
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
    proven = results.plans[plan].summary["status"] == OPTIMAL
    return f"{article} {plan} plan{'' if proven else ', the best that was found,'}"


def _allowed_for(results: Results) -> list[str]:
    summary, allowed = results.plans["recommended"].summary, []
    if summary["budget"] and results.coverage.price_share >= LITTLE:
        allowed.append("adverse prices")
    elif summary["budget"] and results.coverage.gasoline:
        allowed.append("thriftier gasoline vehicles")
    for name, factor in summary["factors"].items():
        shift = f"{100 * abs(factor - 1):.3g}\u00a0% {'higher' if factor > 1 else 'lower'}"
        allowed.append(f"{in_sentence(label(name))} {shift}")
    return allowed
