"""The one net benefit that the answer gives, what it rests on, and why others differ from it."""

from fcvplan.report.results import Results
from fcvplan.report.sentences import break_evens, cost_and_risk, uncertainty
from fcvplan.report.wording import PARTS, joined, money


def condition(results: Results) -> str:
    """The assumptions that a reader must quote with the net benefit."""
    said, gain, parts = results.headline(results.quoted), results.gain or 0, results.gains()
    credit, fuel = (parts.get(PARTS[name], 0) for name in ("co2_credit", "gasoline_saved"))
    valued = f"tailpipe CO₂ at {break_evens.per_tonne(results, 'urban_co2_cost_per_t')}"
    clauses = ["assumes adverse inputs"] if said.budget or said.factors else []
    if has_transfers(results):
        clauses.append("counts taxes, fines and subsidies")
    if 0 < gain <= credit:
        clauses.append(f"rests on valuing {valued}")
    elif 0 < gain <= fuel:
        clauses.append("rests on the price of the fuel saved")
    elif credit > 0:
        clauses.append(f"prices {valued}")
    start = f"This present value {', and '.join(clauses)}." if clauses else "It is a present value."
    return f"{start} {cost_and_risk.left_out(results)}".strip()


def has_transfers(results: Results) -> bool:
    said = results.headline(results.quoted)
    ours, society = said.net_benefit, said.net_benefit_without_transfers
    return ours is not None and society is not None and abs(ours - society) >= 1


def by_part(results: Results) -> str:
    """What the chart of savings and costs shows."""
    parts, currency, gain = results.gains(), results.currency, results.gain or 0
    largest = [
        f"The largest {noun} is {money(own.max(), currency)} ({own.idxmax()})."
        for noun, own in (("saving", parts[parts > 0]), ("cost", -parts[parts < 0]))
        if len(own)
    ]
    total = f"The net {'loss' if gain < 0 else 'benefit'} is {money(abs(gain), currency)}."
    return " ".join([*largest, total])


def as_planned(results: Results) -> str:
    """Joins the plan's own net benefit to that of the answer, where the hours correct it."""
    planned, currency = results.headline(results.quoted).net_benefit, results.currency
    if not results.with_fcvs or planned is None or results.gain is None:
        return ""
    if money(planned, currency) == money(results.gain, currency):
        return ""
    return (
        f"The {results.quoted} plan's own estimate of its net benefit is "
        f"{money(planned, currency)}. Running it on all the hours corrects that to "
        f"{money(results.gain, currency)}, as at the top of this page."
    )


def on_average(results: Results) -> str:
    """Joins the mean over the draws to the net benefit of the answer."""
    if (row := uncertainty.headline(results)) is None or results.gain is None:
        return ""
    said, mean, currency = results.headline(results.quoted), row.mean_net_benefit, results.currency
    text = (
        f"The {results.quoted} plan pays in {uncertainty.paying_draws(row)}, and "
        f"{'loses' if mean < 0 else 'gains'} {money(abs(mean), currency)} on average."
    )
    if money(mean, currency) == money(results.gain, currency):
        return text
    adverse = said.budget or said.factors
    basis = ["assumes adverse inputs" if adverse else "takes every input at its expected value"]
    if results.gain_on_hours(results.quoted) is not None:
        basis.append("is checked on all the hours")
    return (
        f"{text} The net benefit at the top of this page, {money(results.gain, currency)}, differs "
        f"because it {joined(basis)}."
    )
