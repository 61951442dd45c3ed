"""The answer, in a few sentences made from the results."""

import textwrap

import pandas as pd

from fcvplan.prepare.uncertain import label
from fcvplan.report.results import Results
from fcvplan.report.wording import amount, in_sentence, joined, limit_name, number, percent
from fcvplan.solver.settings import OPTIMAL


def answer(results: Results) -> list[str]:
    """Paragraphs: how many, at what risk, where, what limits it, how sure, and what matters."""
    outline = (
        [_how_many],
        [_risk_and_cost],
        [_where],
        [_what_limits, _when_it_pays],
        [_how_sure, _what_matters],
        [_unproven],
    )
    paragraphs = (" ".join(part(results) for part in parts).strip() for parts in outline)
    return [paragraph for paragraph in paragraphs if paragraph]


def as_text(results: Results) -> str:
    """For a terminal."""
    plain = str.maketrans("\u00a0−₂", " -2")
    return "\n\n".join(textwrap.fill(text, 96).translate(plain) for text in answer(results)) + "\n"


def recommended_row(results: Results) -> pd.Series:
    sweep = results.tables["robust_sweep"]
    return sweep[sweep.recommended].iloc[0]


def correlated_row(results: Results) -> pd.Series | None:
    """The stress test of the recommended plan under correlated prices, if there is one."""
    if (stress := results.tables.get("stress_test")) is None:
        return None
    own = stress.generation_emissions & (stress.budget == recommended_row(results).budget)
    rows = stress[own & (stress.price_correlation > 0)]
    return rows.iloc[0] if len(rows) else None


def _fleet(results: Results, plan: str) -> str:
    summary = results.plans[plan].summary
    if round(summary["vehicles"]) == 0:
        return "none"
    return f"{number(summary['vehicles'])} ({percent(summary['penetration'])} of the fleet)"


def _how_many(results: Results) -> str:
    summary = results.plans["recommended"].summary
    fuelled = f"no fuel-cell vehicles (FCVs) by {results.last_year}"
    if round(summary["vehicles"]):
        fuelled = (
            f"{number(summary['vehicles'])} fuel-cell vehicles (FCVs) in {results.last_year} from "
            f"off-peak power, {percent(summary['penetration'])} of the fleet"
        )
    allowed = ["adverse prices"]
    for name, factor in summary["factors"].items():
        shift = f"{100 * abs(factor - 1):.3g}\u00a0% {'higher' if factor > 1 else 'lower'}"
        allowed.append(f"{in_sentence(label(name))} {shift}")
    return (
        f"The recommended plan fuels {fuelled}. It allows for {joined(allowed)}. With every "
        f"input as expected, the deterministic plan fuels {_fleet(results, 'deterministic')}."
    )


def _risk_and_cost(results: Results) -> str:
    row = recommended_row(results)
    text = (
        f"It holds the net cost of all off-peak power to {amount(row.objective)} "
        f"{results.currency}, {percent(row.change, 1)} above the deterministic plan's. The risk "
        f"of a higher cost is at most about {percent(row.violation_probability, 1)} if prices "
        "vary independently."
    )
    if (stress := correlated_row(results)) is not None:
        text += (
            f" That bound does not cover prices that move together: at a correlation of "
            f"{stress.price_correlation:g}, a stress test finds {percent(stress.observed, 1)}."
        )
    return text


def _where(results: Results) -> str:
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
    where = f": {joined(shares)}" if len(plants) > 1 else f", all in {plants.zone.iloc[0]}"
    trucks = plan.summary["most_trucks"]
    carried = (
        f"Trucks carry hydrogen between zones: {trucks} in the busiest year." if trucks else ""
    )
    if len(results.inputs.routes) and not trucks:
        carried = "It uses no trucks."
    total = number(plants.plant_mw.sum(), digits)
    return f"It builds {total}\u00a0MW of electrolysers{where}. {carried}".strip()


def _what_limits(results: Results) -> str:
    if (limits := results.tables.get("limits")) is None:
        return ""
    sentences = []
    for plan in ("recommended", "deterministic"):
        tried = limits[(limits.plan == plan) & limits.vehicles_gained.notna()]
        if len(gaining := tried.query("vehicles_gained >= 1 and resolved_worth > resolved_gap")):
            top = gaining.loc[gaining.vehicles_gained.idxmax()]
            sentences.append(
                f"The {limit_name(top)} holds back the {plan} plan: one more {top.unit} adds "
                f"{number(top.vehicles_gained)} FCVs."
            )
            break
        if len(tried):
            sentences.append(f"No limit that was tried holds back the {plan} plan's FCVs.")
    return " ".join(sentences)


def _when_it_pays(results: Results) -> str:
    if (table := results.tables.get("break_even")) is None:
        return ""
    cost = table.urban_co2_cost_per_t[table.generation_emissions].iloc[0]
    if pd.isna(cost):
        return "No value for the CO₂ that FCVs avoid would make them pay."
    if cost == 0:
        return "With every input as expected, FCVs pay even with no credit for CO₂."
    return (
        f"With every input as expected, FCVs pay once a tonne of CO₂ avoided is worth "
        f"{number(cost)} {results.currency}; this study takes "
        f"{results.inputs.parameters.urban_co2_cost_per_t:g}."
    )


def _how_sure(results: Results) -> str:
    ranges = results.tables.get("vehicle_ranges")
    if ranges is None or (ranges := ranges[ranges.plan == "recommended"]).empty:
        return ""
    row = ranges.iloc[ranges.amount.argmax()]
    share = row.amount / (abs(results.plans["recommended"].summary["objective"]) or float("nan"))
    return (
        f"Plans that cost at most {amount(row.amount)} {results.currency} more ({percent(share)}) "
        f"have anywhere from {number(row.fewest)} to {number(row.most)} FCVs."
    )


def _what_matters(results: Results) -> str:
    ranking = results.tables["adi"]
    top = [in_sentence(label(name)) for name in ranking.parameter[ranking.above_tolerance].head(2)]
    if not top:
        return "No single input, within its range, changes the plan."
    text = f"The result is most sensitive to {joined(top)}."
    regret = results.tables.get("regret")
    if regret is not None and (worst := regret.iloc[0]).regret > worst.gap + 1:
        text += (
            f" The input that costs most to misjudge is {in_sentence(label(worst.parameter))}: "
            f"{amount(worst.regret)} {results.currency} on average."
        )
    return text


def _unproven(results: Results) -> str:
    return " ".join(
        f"The solver stopped before it proved the {name} plan the best; another may cost up to "
        f"{amount(plan.summary['gap'])} {results.currency} less."
        for name, plan in results.plans.items()
        if plan.summary["status"] != OPTIMAL
    )
