"""What the hydrogen and the whole plan cost, the risk of more, and what is left out."""

from collections.abc import Iterable

import pandas as pd

from fcvplan.inputs.case.parameters import costs_of
from fcvplan.inputs.prepare.uncertain import FUEL, PRICES
from fcvplan.model.build import QUANTITIES
from fcvplan.report.results import LITTLE, Results
from fcvplan.report.wording import amount, in_sentence, joined, percent, share

_PRICES, _FUELS = "the prices of power", "the prices of generators' fuels"
_GASOLINE = "the fuel economy of combustion vehicles"
_FEES, _FUEL_PRICE = "power_charge_per_mwh", "gasoline_price_per_litre"
_NOUNS = {"storage_cost_per_kg_year": "hydrogen storage", "vehicle_cost_per_year": "vehicles"}


def free_for_hydrogen(results: Results) -> list[str]:
    """The equipment that makes and delivers hydrogen, and that the case gives no cost."""
    inputs, par = results.inputs, results.inputs.parameters
    needed = [name for name in costs_of("hydrogen") if name != _FEES]
    if not results.may_store:
        needed.remove("storage_cost_per_kg_year")
    free = _free(results, needed)
    if not (_is_zero(results, "plant_cost_per_mw") or par.plant_upkeep_share):
        free.append("electrolyser upkeep")
    if len(inputs.routes) and not (par.truck_cost_per_km or par.cab_cost or par.trailer_cost):
        free.append("tube trailers")
    return free


def left_out(results: Results) -> str:
    """What the net benefit counts as nothing. Fees on power only move money, so none is usual."""
    free = free_for_hydrogen(results) + _free(results, costs_of("vehicles"))
    clauses = [f"treats {joined(free)} as free"] if free else []
    clauses += ["counts no fuel savings"] if _is_zero(results, _FUEL_PRICE) else []
    return f"It {', and '.join(clauses)}." if clauses else ""


def _free(results: Results, names: Iterable[str]) -> list[str]:
    costs = costs_of("hydrogen", "vehicles")
    return [_NOUNS.get(name, costs[name].noun) for name in names if _is_zero(results, name)]


def _is_zero(results: Results, name: str) -> bool:
    inputs = results.inputs
    if name == "vehicle_cost_per_year" and inputs.has_drivetrains:
        return not inputs.drivetrains.extra_cost.any()
    if name == "delivery_cost_per_kg" and inputs.stations.cost.any():
        return False
    return not (inputs.uses(name) and inputs.moved(name).any())


def cost(results: Results) -> str:
    row, expected, against = results.headline(), results.headline("deterministic").objective, ""
    if abs(more := row.objective - expected) < 1:
        against = ", the same as in the deterministic plan"
    elif expected:
        side = "above" if more > 0 else "below"
        against = f", {percent(abs(more / expected), 1)} {side} the deterministic plan's"
    allowance = results.plans["recommended"].detail.exposure.protection.sum()
    extras = ["the FCVs' costs and credits"] if results.has_fcvs("recommended") else []
    extras += (
        [f"an allowance of {amount(allowance)} {results.currency} for risk"]
        if allowance >= 1
        else []
    )
    counted = f" That includes {', and '.join(extras)}." if extras else ""
    return (
        f"In the recommended plan, the net cost of all {results.costed_hours} power is "
        f"{amount(row.objective)} {results.currency}{against}.{counted}"
    )


def risk(results: Results) -> str:
    if (row := results.recommended) is None:
        return ""
    if results.coverage.is_little:
        return f"No risk is quoted for that cost. {covered(results)}"
    deviation = results.headline().deviation
    priced = results.coverage.price_share >= LITTLE
    varied = "prices" if priced else "the uncertain yearly values"
    text = (
        f"The risk that the cost turns out higher is at most about "
        f"{percent(row.violation_probability, 1)} if {varied} vary independently, "
        f"by up to {100 * deviation:g}\u00a0%. {covered(results)}"
    )
    if priced and (stress := results.correlated) is not None:
        text += (
            " That bound does not hold if prices move together. At a correlation of "
            f"{stress.price_correlation:g}, a stress test of this plan finds a risk of "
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
        f"The risk {verb} {extent} of the recommended plan's costs and credits. That is "
        "the part that depends on "
        f"{joined(names, 'or')}."
        + (f" The rest ({certain}) is taken as certain." if certain else "")
    )


def policy_units(rules: pd.DataFrame, currency: str) -> str:
    """The caption of a policy's table."""
    declared = [QUANTITIES[name] for name in rules.quantity.unique()]
    what = joined([f"{in_sentence(quantity.label)}, in {quantity.unit}" for quantity in declared])
    hourly = ". The bound holds in each hour, and is summed here" if rules.is_hourly.any() else ""
    return f"{what}{hourly}. Money is in {currency} of each year"
