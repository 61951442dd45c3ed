"""Which inputs matter, and to which plan."""

import pandas as pd

from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report.results import Results
from fcvplan.report.wording import amount, counted, in_sentence, joined, number

# Two fleets are far apart when they differ by this share of the larger.
FAR = 0.2
_NO_PLAN = {
    "infeasible": "had no feasible plan",
    "out_of_range": "had a meaningless value",
    "stopped": "stopped at a solver limit with no plan",
    "failed": "failed in the solver",
}


def what_matters(results: Results) -> str:
    ranking = results.tables["adi"].query("draws > 0")
    if ranking.empty:
        return f"No draw gave a plan, so the inputs of the {results.ranked()} are not ranked."
    top = [in_sentence(label(name)) for name in ranking.parameter[ranking.above_tolerance].head(2)]
    drawn = f"the {counted(len(ranking), 'input')} drawn"
    if not top:
        return (
            f"No single input, of {drawn}, moves the cost of the {results.ranked()} by more than "
            "the solver's margin of error when it is misjudged."
        )
    text = f"Of {drawn}, the {results.ranked()} is most sensitive to {joined(top)}."
    if not _lead_is_settled(ranking, len(top)):
        text += (
            " That order has not settled: their intervals reach those of other inputs, or down to "
            "zero. Raise sensitivity.draws."
        )
    regret = results.tables.get("regret")
    if regret is not None and (worst := regret.iloc[0]).regret > worst.gap + 1:
        text += (
            f" For that plan, the one that costs most to misjudge is "
            f"{in_sentence(label(worst.parameter))}: {amount(worst.regret)} {results.currency} "
            "on average."
        )
    return text


def _lead_is_settled(ranking: pd.DataFrame, count: int) -> bool:
    """Whether the intervals of the first `count` indices lie above all the rest, and above zero."""
    rest = ranking.ci_high[count:].dropna()
    return bool((ranking.ci_low[:count] > max(rest, default=0)).all())


def draws_left_out(results: Results) -> str:
    ranking = results.tables["adi"]
    counts = ranking[list(_NO_PLAN)].sum()
    reasons = [f"{number(count)} {_NO_PLAN[why]}" for why, count in counts.items() if count]
    if not reasons:
        return ""
    total = number(counts.sum() + ranking.draws.sum())
    return f"Of the {total} draws, {joined(reasons)}; the ranking leaves those out."


def other_plan(results: Results) -> str:
    """Said where the inputs were ranked for a plan that is far from the headline one."""
    plans = results.tables["robust_sweep"].query("budget.isna()")
    fleets = plans.set_index("generation_emissions").vehicles.round()
    if results.ranked_charged or fleets.max() - fleets.min() <= FAR * fleets.max():
        return ""
    free, charged = (number(fleets[key]) if fleets[key] else "no" for key in (False, True))
    return (
        f"The ranking is of a plan far from the headline one: the deterministic plan has {free} "
        f"FCVs with generation CO₂ free, and {charged} FCVs with it charged. The recommended "
        "plan's worst case comes from the same ranking. To rank the headline plan's inputs, set "
        "sensitivity.generation_emissions to true."
    )
