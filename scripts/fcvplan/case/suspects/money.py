"""Prices and costs that are out of scale. The currency may be any, so power is the yardstick."""

import pandas as pd

from fcvplan.case.suspects.review import Review

# The MWh of power that each would usually buy, very widely drawn, and what to give instead.
WORTH_MWH = {
    "urban_co2_cost_per_t": (0.02, 200, "per tonne"),
    "generation_co2_cost_per_t": (0.005, 100, "per tonne"),
    "truck_cost_per_km": (0.001, 1, "per km"),
    "cab_cost": (100, 100_000, "for one cab"),
    "trailer_cost": (100, 300_000, "for one trailer"),
    "plant_cost_per_mw": (500, 1_000_000, "per MW, and not per kW"),
    "gasoline_price_per_litre": (0.0005, 0.5, "per litre"),
}
# Currencies in which a MWh costs some tens or hundreds.
FAMILIAR = ("USD", "EUR", "CAD", "GBP", "CHF", "AUD", "NZD", "$", "€", "£")
FAMILIAR_PER_MWH = (5, 1_000)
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
    own_costs = case.used["generation"].query("cost_per_mwh > 0 and capacity_mw > 0")
    # Wind and sun may have token costs, so the dearer generators set the scale.
    usual = prices.abs().median() if len(prices) else own_costs.cost_per_mwh.quantile(0.75)
    if pd.isna(usual):
        return
    odd = _out_of_scale(case, usual)
    low, high = FAMILIAR_PER_MWH
    if len(odd) >= 3 or (par.currency.upper() in FAMILIAR and not low <= usual <= high):
        message = (
            f"power costs about {usual:,.4g} {par.currency} a MWh, which is out of scale"
            f"{' with the costs in parameters' if odd else ''}. {_PER_MWH}"
        )
        if len(prices):
            case.warn("prices", [prices.index[0][0]], prices.index[0][1], message)
        else:
            case.warn("generation", own_costs.index[:1], "cost_per_mwh", message)
        return
    for name in odd:
        case.warn_of_parameter(
            name,
            f"{getattr(par, name):,.10g} is out of scale with power at about {usual:,.4g} a MWh. "
            f"Give it in whole {par.currency} {WORTH_MWH[name][2]}.",
        )
    _stray_prices(case, prices)
    _stray_costs(case, own_costs, usual)


def _prices_paid(case: Review) -> pd.Series:
    """By row and column, the prices other than 0 at which some power can change hands."""
    ties = case.used["interties"]
    paid = {
        "internal_per_mwh": case.used["generation"].cost_per_mwh.isna().any(),
        "import_per_mwh": ties.import_max_mw.any(),
        "export_per_mwh": ties.export_max_mw.any(),
    }
    cells = case.used["prices"][[column for column in paid if paid[column]]].stack()
    return cells[cells != 0].astype(float)


def _out_of_scale(case: Review, usual: float) -> list[str]:
    has_roads = len(case.tables["routes"].frame)
    return [
        name
        for name, (low, high, _) in WORTH_MWH.items()
        if (value := getattr(case.parameters, name)) not in SWITCHED_OFF
        and not low <= value / usual <= high
        and (has_roads or not name.startswith(("truck", "cab", "trailer")))
    ]


def _stray_prices(case: Review, prices: pd.Series) -> None:
    if prices.empty:
        return
    high = prices.abs() > PRICE_JUMP * prices.abs().quantile(0.75, "lower")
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
