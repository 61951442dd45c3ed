"""The recommended plan's cost, the risk of passing it, and how much of it that risk covers."""

import pandas as pd

from fcvplan.inputs.prepare.uncertain import FUEL, PRICES
from fcvplan.report.coverage import LITTLE
from fcvplan.report.results import Results
from fcvplan.report.wording import amount, joined, percent, share

_PRICES, _FUELS = "the periods' prices", "the prices of generators' fuels"
_GASOLINE = "the fuel economy of gasoline vehicles"


def cost(results: Results) -> str:
    row = results.recommended
    against = ""
    if abs(row.objective - results.plans["deterministic"].summary["objective"]) < 1:
        against = ", the same as in the deterministic plan"
    elif pd.notna(row.change):
        side = "above" if row.change > 0 else "below"
        against = f", {percent(abs(row.change), 1)} {side} the deterministic plan's"
    allowance = results.plans["recommended"].tables["exposure"].protection.sum()
    extras = ["the FCVs' costs and credits"] if results.has_fcvs("recommended") else []
    extras += [f"{amount(allowance)} allowed for risk"] if allowance >= 1 else []
    counted = f", with {' and with '.join(extras)}," if extras else ""
    return (
        f"In the recommended plan, the net cost of all {results.hours} power{counted} is "
        f"{amount(row.objective)} {results.currency}{against}."
    )


def risk(results: Results) -> str:
    if results.coverage.is_little:
        return f"No risk is quoted for it. {covered(results)}"
    deviation = results.plans["recommended"].summary["deviation"]
    priced = results.coverage.price_share >= LITTLE
    varied = "prices" if priced else "the yearly values that it covers"
    text = (
        f"The risk of a higher cost is at most about "
        f"{percent(results.recommended.violation_probability, 1)} if {varied} vary independently, "
        f"by up to {100 * deviation:g}\u00a0%. {covered(results)}"
    )
    if priced and (stress := results.correlated) is not None:
        text += (
            f" The bound does not cover prices that move together: at a correlation of "
            f"{stress.price_correlation:g}, a stress test of this plan finds "
            f"{percent(stress.observed, 1)}."
        )
    return text


def budgeted(results: Results) -> list[str]:
    """What the budget of uncertainty ranges over in this case."""
    kinds = {name.partition(".")[0] for name in results.inputs.uncertain.parameter}
    names = [_PRICES] if kinds & set(PRICES) else []
    return [*names, *([_FUELS] if FUEL in kinds else []), _GASOLINE]


def covered(results: Results) -> str:
    coverage = results.coverage
    varied = {_PRICES: coverage.prices, _FUELS: coverage.fuels, _GASOLINE: coverage.gasoline}
    names, certain = [name for name in varied if varied[name]], joined(list(coverage.certain))
    if not names:
        return (
            "The risk would cover none of the recommended plan's cost, as none of it depends on "
            f"{joined(budgeted(results), 'or')}."
            + (f" All of it ({certain}) is taken as certain." if certain else "")
        )
    extent = share(coverage.share) if certain else "all"
    verb = "would cover only" if coverage.is_little else "covers"
    return (
        f"The risk {verb} {extent} of the recommended plan's costs and credits: what depends on "
        f"{joined(names, 'or')}."
        + (f" The rest ({certain}) is taken as certain." if certain else "")
    )
