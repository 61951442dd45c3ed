"""Whether a plan pays when everything is uncertain, its rivals, and which inputs matter."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.analyses.joint.sampling import drawable
from fcvplan.inputs.prepare.uncertain import WEATHER, label
from fcvplan.report.results import HEADLINE_PLANS, Results
from fcvplan.report.wording import (
    NOT_CHARGED,
    amount,
    brief,
    capital,
    counted,
    in_sentence,
    joined,
    number,
    roughly,
    share,
)

# The paper's range of factors, which is the default.
_NARROW = (0.9, 1.1)
_MOST_NAMED = 5
_BENEFITS = ["mean_net_benefit", "net_benefit_p05"]
_FLEETS = ["vehicles_p05", "vehicles_p50"]
# Plans whose outcomes differ by less than this share differ only in trifles.
_TRIFLE = 0.001
# Two fleets are far apart when they differ by this share of the larger.
FAR = 0.2
_NO_PLAN = {
    "infeasible": "had no feasible plan",
    "out_of_range": "had a meaningless value",
    "stopped": "stopped at a solver limit with no plan",
    "failed": "failed in the solver",
}


def headline(results: Results) -> pd.Series | None:
    """The row of the first headline plan that has FCVs. One with none cannot lose, nor pay."""
    if (table := results.tables.get("programme_risk")) is None:
        return None
    for plan in results.with_fcvs:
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


def paying_draws(row: pd.Series) -> str:
    paying = round((1 - row.chance_of_loss) * row.samples)
    return f"{number(paying)} of {number(row.samples)} random draws of the inputs"


def can_quote_chance(results: Results) -> bool:
    """Not if every range is the narrow default, or if the hours refute what the draws rest on."""
    return results.holds(results.quoted) and not narrow(results).all()


def rivals(results: Results) -> list[str]:
    """Each plan that surely beats the recommended one, the best first."""
    plans = distinct_plans(results).query("beats_recommended")
    return [f"{row.title}: {_compared(results, row)}" for _, row in plans.iterrows()]


def close_call(results: Results, most_chance: float) -> str:
    """Said where the fresh draws would have chosen a candidate that the first ones turned down."""
    if (first := results.tables.get("recommendation")) is None:
        return ""
    risky = first[first.chance_of_loss > most_chance][["plan", "chance_of_loss"]]
    fresh = results.tables["programme_risk"].merge(risky, on="plan", suffixes=("", "_at_first"))
    better = fresh[(fresh.chance_of_loss <= most_chance) & (fresh.lead > 0)]
    if better.empty:
        return ""
    row = better.loc[better.lead.idxmax()]
    return (
        f"The recommendation is a close call. The candidate “{row.plan}” was turned down, as it "
        f"made a loss in {share(row.chance_of_loss_at_first)} of the draws that chose the plan. It "
        f"makes one in only {share(row.chance_of_loss)} of these fresh draws. Raise joint.samples "
        "to settle the choice."
    )


def drawn(results: Results) -> pd.DataFrame:
    """The inputs that vary. One whose range is a single value is held there."""
    return results.tables["joint_inputs"].query("low < high")


def not_drawn(results: Results) -> str:
    """The grid's inputs come first. Those of one kind are named together."""
    (usual, of_grid), moving = drawable(results.inputs), set(drawn(results).parameter)
    kinds: dict[str, list[str]] = {}
    for name in dict.fromkeys([*of_grid, WEATHER, *usual]):
        kinds.setdefault(label(name).partition(", ")[0], []).append(name)
    names = []
    for kind, members in kinds.items():
        held = [name for name in members if name not in moving]
        some = f"{kind}, {joined([name.partition('.')[2] for name in held])}"
        some = some if len(held) <= _MOST_NAMED else f"{kind}, {len(held)} of {len(members)}"
        names += [in_sentence(kind if held == members else some)] if held else []
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} other kinds of input"]
    return f"The draws hold these inputs fixed: {joined(names)}." if names else ""


def narrow(results: Results) -> pd.Series:
    """For each input that varies, whether it is drawn within the default range."""
    ranges = drawn(results)
    return (ranges.low >= _NARROW[0] - 1e-9) & (ranges.high <= _NARROW[1] + 1e-9)


def unsettled_indices(results: Results) -> str:
    table = results.tables["joint_sensitivity"]
    if table.settled.all():
        return ""
    names = joined([in_sentence(label(name)) for name in table.parameter[~table.settled]])
    return (
        f"The Sobol indices of {names} have not settled, as their intervals are too wide. "
        "Raise joint.sobol_samples before you quote them."
    )


def indices(results: Results) -> list[dict[str, Any]]:
    """Each Sobol index beside the ADI of its input, or of the group's leading one."""
    groups = results.tables["joint_inputs"].set_index("parameter").group
    table = results.tables["joint_sensitivity"]
    if "adi" not in results.tables:
        return table.assign(adi=np.nan).to_dict("records")
    ranked = results.tables["adi"].query("draws > 0").sort_values("rank")
    leading = ranked.assign(member_of=ranked.parameter.map(groups)).drop_duplicates("member_of")
    adi = leading[["member_of", "adi", "rank", "above_tolerance"]].assign(member=leading.parameter)
    return table.merge(adi, "left", left_on="parameter", right_on="member_of").to_dict("records")


def _compared(results: Results, plan: pd.Series) -> str:
    """With the recommended plan, draw by draw."""
    losses = round(plan.chance_of_loss * plan.samples)
    ours = losses - round(plan.extra_chance_of_loss * plan.samples)
    sure = plan.extra_chance_of_loss_ci_low > 0 or plan.extra_chance_of_loss_ci_high < 0
    risk = (
        f"It makes a loss in {number(losses)} of the {number(plan.samples)} draws, and the "
        f"recommended plan in {number(ours)}."
    )
    if losses == ours:
        risk = "It makes a loss no more often."
    elif not sure:
        risk += " That difference may be chance."
    lead, low, high = (roughly(plan[name], 3) for name in ("lead", "lead_ci_low", "lead_ci_high"))
    likely = "" if low == high else f" (95\u00a0% interval: {low} to {high})"
    return f"it gains {lead} {results.currency} more on average{likely}. {risk}"


def distinct_plans(results: Results) -> pd.DataFrame:
    """A row for each, with its `title`, what it is `also` known as, and its own `counts` of FCVs.

    Plans are the same if they fare the same in the draws. Their own counts may still differ, as
    a robust plan counts the same hydrogen at its worst case.
    """
    table = results.tables["programme_risk"]
    if not results.charges_co2:
        table = table[table.generation_emissions]
    left = pd.concat(
        [
            *(table[table.plan == plan] for plan in HEADLINE_PLANS),
            table[~table.plan.isin(HEADLINE_PLANS)],
        ]
    )
    rows = []
    while len(left):
        first = left.iloc[0]
        same = _like_first(left[_BENEFITS]) & _like_first(left[_FLEETS])
        same &= (left.chance_of_loss == first.chance_of_loss).to_numpy()
        group, left = left[same], left[~same]
        counts = dict.fromkeys(map(number, (group.vehicles.min(), group.vehicles.max())))
        rows.append(
            first.to_dict()
            | {
                "title": capital(_names(group.iloc[:1])),
                "also": _names(group.iloc[1:]),
                "counts": " to ".join(counts),
                "is_recommended": first.plan == "recommended",
                "has_fcvs": round(group.vehicles.max()) > 0,
            }
        )
    return pd.DataFrame(rows).sort_values("mean_net_benefit", ascending=False, ignore_index=True)


def _like_first(figures: pd.DataFrame) -> np.ndarray:
    values = figures.to_numpy(float)
    room = np.fmax(_TRIFLE * np.abs(values[0]).max(), 0.5)
    return np.isclose(values, values[0], 0, room, equal_nan=True).all(axis=1)


def candidate(row: Mapping[str, Any]) -> str:
    """The most cautious candidate still has the FCVs that policies or the grid call for."""
    return "fewest FCVs" if row["plan"] == "no FCVs" and round(row["vehicles"]) else row["plan"]


def _names(plans: pd.DataFrame) -> str:
    parts = []
    for charged, note in ((True, ""), (False, f" with {NOT_CHARGED}")):
        own = plans[plans.generation_emissions == charged]
        recommended = own.plan == "recommended"
        names = ["recommended"] * recommended.sum() + ["deterministic"] * own.plan.str.startswith(
            "deterministic"
        ).sum()
        names += map(candidate, own[own.plan.str.match("margin|no FCVs")].to_dict("records"))
        if budgets := [brief(budget) for budget in own.budget[~recommended].dropna()]:
            names.append(f"Γ\u00a0=\u00a0{', '.join(budgets)}")
        if names:
            parts.append(joined(names) + note)
    return "; ".join(parts)


def what_matters(results: Results) -> str:
    ranking = results.tables["adi"].query("draws > 0")
    if ranking.empty:
        return "No draw gave a plan, so the inputs are not ranked."
    drawn = f"the {counted(len(ranking), 'input')} drawn"
    if not ranking.above_tolerance.any():
        return (
            f"No single input, of {drawn}, moves the plan's cost by more than the solver's margin "
            "of error."
        )
    if not (top := _settled_lead(ranking, ranking.above_tolerance)):
        return f"The ranking of {drawn} has not settled, so none is named. Raise sensitivity.draws."
    text = f"Of {drawn}, the plan's cost is most sensitive to {top}."
    regret = results.tables.get("regret")
    if regret is not None and (top := _settled_lead(regret, regret.regret > regret.gap + 1, (1,))):
        text += (
            f" The input that costs most to misjudge is {top}, at "
            f"{amount(regret.regret.iloc[0])} {results.currency} on average."
        )
    return text


def _settled_lead(ranking: pd.DataFrame, felt: pd.Series, sizes: Sequence[int] = (2, 1, 3)) -> str:
    """The first few inputs, if their intervals lie above all the rest, and above zero."""
    for size in sizes:
        top = ranking[:size]
        if (
            size < max(len(ranking), 2)
            and felt[:size].all()
            and ((top.worst_rank <= size) & (top.ci_low > 0)).all()
        ):
            return joined([in_sentence(label(name)) for name in top.parameter])
    return ""


def draws_left_out(results: Results) -> str:
    ranking = results.tables["adi"]
    counts = ranking[list(_NO_PLAN)].sum()
    reasons = [f"{number(count)} {_NO_PLAN[why]}" for why, count in counts.items() if count]
    if not reasons:
        return ""
    total = number(counts.sum() + ranking.draws.sum())
    return f"Of the {total} draws, {joined(reasons)}. The ranking leaves those out."


def other_plan(results: Results) -> str:
    """Said where the inputs were ranked for a plan that is far from the headline one."""
    plans = results.tables["robust_sweep"].query("budget.isna()")
    fleets = plans.set_index("generation_emissions").vehicles.round()
    if results.ranked_charged or fleets.max() - fleets.min() <= FAR * fleets.max():
        return ""
    free, charged = (results.count(fleets[key]) if fleets[key] else "no" for key in (False, True))
    return (
        f"The ranking is of a plan far from the headline one. The deterministic plan has {free} "
        f"FCVs with {NOT_CHARGED}, and {charged} FCVs with that charge. The recommended "
        "plan's worst case comes from the same ranking. To rank the headline plan's inputs, set "
        "sensitivity.generation_emissions to true."
    )
