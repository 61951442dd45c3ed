"""The recommended plan's cost, the risk of passing it, and how much of it that risk covers."""

import pandas as pd

from fcvplan.report.coverage import LITTLE
from fcvplan.report.results import Results
from fcvplan.report.wording import amount, joined, percent, share


def cost(results: Results) -> str:
    row = results.recommended
    against = ""
    if abs(row.objective - results.plans["deterministic"].summary["objective"]) < 1:
        against = ", the same as in the deterministic plan"
    elif pd.notna(row.change):
        side = "above" if row.change > 0 else "below"
        against = f", {percent(abs(row.change), 1)} {side} the deterministic plan's"
    allowance = results.plans["recommended"].tables["exposure"].protection.sum()
    counted = f", with {amount(allowance)} allowed for risk," if allowance >= 1 else ""
    return (
        f"In the recommended plan, the net cost of all off-peak power{counted} is "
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


def covered(results: Results) -> str:
    coverage = results.coverage
    varied = {
        "the periods' prices": coverage.prices,
        "the fuel economy of gasoline vehicles": coverage.gasoline,
    }
    names, certain = [name for name in varied if varied[name]], joined(list(coverage.certain))
    if not names:
        return (
            "The risk would cover none of the recommended plan's cost, as none of it depends on "
            "the periods' prices or on the fuel economy of gasoline vehicles."
            + (f" All of it ({certain}) is taken as certain." if certain else "")
        )
    extent = share(coverage.share) if certain else "all"
    verb = "would cover only" if coverage.is_little else "covers"
    return (
        f"The risk {verb} {extent} of the recommended plan's costs and credits: what depends on "
        f"{' or on '.join(names)}."
        + (f" The rest ({certain}) is taken as certain." if certain else "")
    )
