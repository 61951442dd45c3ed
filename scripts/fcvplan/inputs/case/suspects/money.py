"""Prices and costs that are out of scale. The currency may be any, so power is the yardstick."""

import numpy as np
import pandas as pd

from fcvplan.inputs.case.parameters import SCALARS
from fcvplan.inputs.case.price_checks import price_uses
from fcvplan.inputs.case.schema import PRICE_COLUMNS
from fcvplan.inputs.case.suspects.review import Review, cells

# Currencies in which a MWh costs some tens or hundreds.
FAMILIAR = ("USD", "EUR", "CAD", "GBP", "CHF", "AUD", "NZD", "$", "€", "£")
FAMILIAR_PER_MWH = (5, 1_000)
MOST_VEHICLE_MWH_PER_KM = 0.015  # its extra cost, over the distance that it covers
SWITCHED_OFF = (0, 1)  # what people write to leave a cost out
PRICE_JUMP = 6
COST_JUMP = 40  # a peaking plant may cost ten times what a usual one does
_PER_MWH = "Give prices per MWh, in the case's currency."


def review_money(case: Review) -> None:
    par = case.parameters
    if par.plant_upkeep_share and not par.plant_cost_per_mw:
        message = "it is a share of plant_cost_per_mw, which is 0, so it adds nothing. Set both."
        case.warn_of_parameter("plant_upkeep_share", message)
    prices = _prices_paid(case)
    units = case.used["generation"]
    own_costs = units[(units.cost_per_mwh > 0) & (units.capacity_mw > 0)]
    # Wind and sun may have token costs, so the dearer generators set the scale.
    own = own_costs.cost_per_mwh.quantile(0.75)
    # A surplus may be sold for next to nothing, so exports alone do not.
    by_prices = len(prices) and (
        pd.isna(own) or any(c != "export_per_mwh" for _, c in prices.index)
    )
    usual = prices.abs().median() if by_prices else own
    if pd.isna(usual):
        return
    odd = _out_of_scale(case, usual)
    low, high = FAMILIAR_PER_MWH
    if len(odd) >= 3 or (par.currency.upper() in FAMILIAR and not low <= usual <= high):
        message = (
            f"power costs about {usual:,.4g} {par.currency} a MWh, which is out of scale"
            f"{' with the costs in parameters' if odd else ''}. {_PER_MWH}"
        )
        if by_prices:
            case.warn("prices", [prices.index[0][0]], prices.index[0][1], message)
        else:
            case.warn("generation", own_costs.index[:1], "cost_per_mwh", message)
        return
    for name, wanted in odd.items():
        case.warn_of_parameter(
            name,
            f"{case.level(name):,.10g} is out of scale with power at about {usual:,.4g} a MWh. "
            f"Give it in whole {par.currency} {wanted}.",
        )
    _vehicle_cost(case, usual)
    _stray_prices(case, prices, own)
    _stray_costs(case, own_costs, usual)


def _prices_paid(case: Review) -> pd.Series:
    """By row and column, the prices other than 0 at which some power can change hands."""
    uses = {use[:3] for use in price_uses(case.held["generation"], case.held["interties"])}
    paid = {
        (row, column): price
        for row, year, period, *prices in cells(
            case.held["prices"], "row", "year", "period", *PRICE_COLUMNS
        )
        for column, price in zip(PRICE_COLUMNS, prices, strict=True)
        if price and (year, period, column) in uses
    }
    return pd.Series(dict(sorted(paid.items(), key=lambda cell: cell[0][0])), dtype=float)


def _out_of_scale(case: Review, usual: float) -> dict[str, str]:
    """The costs that would buy far too much or too little power, and what to give instead."""
    has_roads = len(case.tables["routes"].frame)
    return {
        name: worth.wanted
        for name, scalar in SCALARS.items()
        if (worth := scalar.usual_mwh)
        and (value := case.level(name)) not in SWITCHED_OFF
        and not worth.low <= abs(value) / usual <= worth.high
        and (has_roads or not scalar.for_trucks)
    }


def _vehicle_cost(case: Review, usual: float) -> None:
    cost = case.level("vehicle_cost_per_year")
    if abs(cost) > MOST_VEHICLE_MWH_PER_KM * usual * case.level("annual_mileage_km"):
        case.warn_of_parameter(
            "vehicle_cost_per_year",
            f"{cost:,.10g} looks like a purchase price. Give what an FCV costs over the vehicle "
            "that it replaces, for one year of its life.",
        )


def _stray_prices(case: Review, prices: pd.Series, own_cost: float) -> None:
    if prices.empty:
        return
    high = prices.abs() > PRICE_JUMP * np.fmax(prices.abs().quantile(0.75, "lower"), own_cost)
    # Off-peak power may be nearly free, but not while exports fetch many times as much.
    exports = prices[prices.index.get_level_values(1) == "export_per_mwh"].droplevel(1)
    fetched = exports.reindex(prices.index.get_level_values(0)).to_numpy()
    if len(stray := prices[high | ((prices > 0) & (PRICE_JUMP * prices < fetched))]):
        message = f"{stray.iloc[0]:,.10g} is far from the other prices. {_PER_MWH}"
        case.warn("prices", stray.index.get_level_values(0), stray.index[0][1], message)


def _stray_costs(case: Review, units: pd.DataFrame, usual: float) -> None:
    burns_fuel = units.co2_t_per_mwh > 0.2
    share = units.cost_per_mwh / usual
    case.warn_of(
        "generation",
        units[(share > COST_JUMP) | (burns_fuel & (share < 1 / COST_JUMP))],
        "cost_per_mwh",
        f"{{cost_per_mwh:,.10g}} is far from the usual price here, {usual:,.4g}. {_PER_MWH}",
    )
