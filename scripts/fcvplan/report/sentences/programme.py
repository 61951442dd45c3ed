"""Whether a plan pays when everything is uncertain at once, and the fleet that it can promise."""

import math
from typing import Any

import pandas as pd

from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report.results import Results
from fcvplan.report.sentences.costs import zeros
from fcvplan.report.swept import distinct_plans
from fcvplan.report.wording import amount, brief, in_sentence, joined, number, percent, share

# The paper's range of factors, which is the default.
_NARROW = (0.9, 1.1)
_LEAST_TOTAL = 0.85
# What turns hydrogen into a count of vehicles.
_USE = ("annual_mileage", "fcv_fuel_economy")


def headline(results: Results) -> pd.Series | None:
    """The row of the first headline plan that has FCVs. One with none cannot lose, nor pay."""
    if (table := results.tables.get("programme_risk")) is None:
        return None
    for plan in filter(results.has_fcvs, ("recommended", "deterministic")):
        row = table[table.plan == plan].iloc[0]
        return row if pd.notna(row.mean_net_benefit) else None
    return None


def chance(row: pd.Series) -> str:
    """That it pays. Draws that all agree do not show a certainty."""
    if row.chance_of_loss == 0:
        return f"over {math.floor(100 * (1 - row.chance_of_loss_ci_high))}\u00a0%"
    if row.chance_of_loss == 1:
        return f"under {math.ceil(100 * (1 - row.chance_of_loss_ci_low))}\u00a0%"
    return share(1 - row.chance_of_loss)


def pays(results: Results) -> str:
    if (row := headline(results)) is None:
        return ""
    likely = ""
    if 0 < row.chance_of_loss < 1:
        ends = (1 - row.chance_of_loss_ci_high, 1 - row.chance_of_loss_ci_low)
        likely = f" (likely {' to '.join(map(share, ends))})"
    mean, free = row.mean_net_benefit, zeros(results)
    return (
        f"The chance that the {row.plan} plan pays, against having no FCVs, is "
        f"{chance(row)}{likely}. On average it {'loses' if mean < 0 else 'gains'} "
        f"{amount(abs(mean))} {results.currency}, counting the value put on CO₂"
        + (f", but nothing for {joined(free, 'or')}" if free else "")
        + f". That comes from {number(row.samples)} possible futures, in which {_ranges(results)}."
    )


def promise(results: Results) -> str:
    if (row := headline(results)) is None:
        return ""
    text = (
        f"The {row.plan} plan can promise {number(row.vehicles_p05)} FCVs: its hydrogen fuels at "
        "least that many in 19 of 20 possible futures."
    )
    cautious = [name for name in _USE if name in results.plans[row.plan].summary["factors"]]
    if cautious and round(row.vehicles_p05) > round(row.vehicles):
        worst = joined([in_sentence(label(name)) for name in cautious])
        text += (
            f" That is more than its own count, which takes {worst} at "
            f"{'their worst together' if cautious[1:] else 'its worst'}."
        )
    return text


def better_plan(results: Results) -> str:
    """For the answer. `rivals` has the figures."""
    if not (found := _rivals(results)):
        return ""
    ours, best = found[0]
    doubt = ", though the lead is too small to be sure of" if _means_overlap(ours, best) else ""
    other = "the deterministic plan" if best.plan == "deterministic" else "another plan"
    return (
        f"But {other}, which can promise {number(best.vehicles_p05)} FCVs, gains "
        f"more on average than the recommended plan with no more chance of a loss{doubt}."
    )


def rivals(results: Results) -> list[str]:
    sentences = []
    for ours, row in _rivals(results):
        gain = row.mean_net_benefit - ours.mean_net_benefit
        risk = "the same"
        if row.chance_of_loss < ours.chance_of_loss:
            risk = (
                f"{percent(row.chance_of_loss, 1)} against {percent(ours.chance_of_loss, 1)}, "
                f"{_within(row.chance_of_loss_ci_high >= ours.chance_of_loss_ci_low)}"
            )
        sentences.append(
            f"{row.title}: its mean net benefit is {amount(gain)} {results.currency} higher, "
            f"{_within(_means_overlap(ours, row))}. Its chance of a loss is {risk}."
        )
    return sentences


def narrow(results: Results) -> pd.Series:
    """For each input, whether it is drawn within the default range."""
    ranges = results.tables["joint_inputs"]
    return (ranges.low >= _NARROW[0] - 1e-9) & (ranges.high <= _NARROW[1] + 1e-9)


def unsettled_indices(results: Results) -> str:
    """True totals add up to at least the whole, so a shortfall shows an error of sampling."""
    totals = results.tables["joint_sensitivity"].total
    if totals.empty or totals.sum() >= _LEAST_TOTAL:
        return ""
    return (
        f"The total indices add up to only {share(totals.sum())}, and true ones add up to at least "
        "100\u00a0%. So some are too low, perhaps by more than their intervals show. Raise "
        "joint.sobol_samples."
    )


def indices(results: Results) -> list[dict[str, Any]]:
    """Each Sobol index beside the ADI of its input, or of the group's leading one."""
    groups = results.tables["joint_inputs"].set_index("parameter").group
    ranked = results.tables["adi"].query("draws > 0").sort_values("rank")
    leading = ranked.assign(member_of=ranked.parameter.map(groups)).drop_duplicates("member_of")
    adi = leading[["member_of", "adi", "rank", "above_tolerance"]].assign(member=leading.parameter)
    table = results.tables["joint_sensitivity"]
    return table.merge(adi, "left", left_on="parameter", right_on="member_of").to_dict("records")


def _ranges(results: Results) -> str:
    ranges = results.tables["joint_inputs"]
    if not (is_narrow := narrow(results)).all():
        text = "the uncertain inputs all vary at once, over the ranges that this study sets"
        if is_narrow.any():
            text += f" ({is_narrow.sum()} of the {len(ranges)} by no more than 10\u00a0%)"
        return text
    widest = (ranges[["low", "high"]] - 1).abs().to_numpy().max(initial=0)
    return (
        f"the uncertain inputs all vary at once by up to {brief(100 * widest)}\u00a0%. "
        "Real uncertainty is wider"
    )


def _rivals(results: Results) -> list[tuple[Any, Any]]:
    """The recommended plan with each that beats it, the one that gains most first."""
    if "programme_risk" not in results.tables:
        return []
    plans = list(distinct_plans(results).itertuples())
    ours = next(row for row in plans if row.is_recommended)
    return [(ours, row) for row in plans if row.beats_recommended]


def _means_overlap(ours: Any, better: Any) -> bool:
    return not better.mean_net_benefit_ci_low > ours.mean_net_benefit_ci_high


def _within(overlap: bool) -> str:
    return f"which is {'within' if overlap else 'beyond'} the two plans' intervals"
