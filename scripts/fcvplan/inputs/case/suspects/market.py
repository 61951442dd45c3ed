"""Sources, users and stations of hydrogen that look mistyped, or that no plan could serve."""

import pandas as pd

from fcvplan.inputs.case.parameters import AUTO, SCALARS
from fcvplan.inputs.case.schema import BATTERY, PRICE_COLUMNS
from fcvplan.inputs.case.suspects.review import ANY_SERIES, Review, cells

# Money is measured in MWh at the case's dearer prices. A kilogram takes about 0.055 MWh to make.
MOST_MWH_PER_KG = 2
LEAST_STATION_MWH, MOST_MWH_PER_KM = 100, 0.05
_LEAST_FAMILIAR_PRICE = 30  # so that a case with nearly free power may still have dear hydrogen


def review_market(review: Review) -> None:
    prices = pd.concat([review.used["prices"][PRICE_COLUMNS].stack(), _own_costs(review)])
    if len(prices := prices[prices > 0]):
        _money(review, max(prices.quantile(0.75), _LEAST_FAMILIAR_PRICE))
    _first_year(review)
    _turbines(review)
    _flexible_charging(review)


def _own_costs(review: Review) -> pd.Series:
    units = review.used["generation"]
    return units.cost_per_mwh[units.hydrogen_kg_per_mwh == 0]


def _money(review: Review, per_mwh: float) -> None:
    for table, column, other_mend in (
        ("hydrogen_sources", "cost_per_kg", "To close the source, give it a capacity of 0."),
        ("hydrogen_demand", "value_per_kg", "If all must be served, leave this blank."),
    ):
        rows = review.used[table]
        for row, price in rows[column][rows[column] > MOST_MWH_PER_KG * per_mwh].items():
            message = (
                f"{price:,.10g} looks like the price of a tonne, because the power for a kilogram "
                f"costs only about {0.055 * per_mwh:,.1f} {review.parameters.currency}. Give the "
                f"price of a kilogram, which would be {price / 1000:,.10g}. {other_mend}"
            )
            review.refuse(table, row, column, message)
    stations, zones = review.used["stations"], review.zones
    review.warn_of(
        "stations",
        stations[stations.cost < LEAST_STATION_MWH * per_mwh],
        "cost",
        "{cost:,.10g} is very little for a station. Give the price of one station in "
        f"{review.parameters.currency}, and not in thousands or millions.",
    )
    usual = SCALARS["storage_cost_per_kg_year"].usual_mwh
    assert usual
    review.warn_of(
        "zones",
        zones[zones.storage_cost_per_kg_year > usual.high * per_mwh],
        "storage_cost_per_kg_year",
        f"{{storage_cost_per_kg_year:,.10g}} is out of scale with the price of power. "
        f"Give it {usual.wanted}.",
    )
    rows = review.used["drivetrains"]
    review.warn_of(
        "drivetrains",
        rows[rows.extra_cost_per_km.abs() > MOST_MWH_PER_KM * per_mwh],
        "extra_cost_per_km",
        "{extra_cost_per_km:,.10g} is very much for a kilometre. Give the cost of one km in "
        f"{review.parameters.currency}, and not in cents or for 100 km.",
    )


def _first_year(review: Review) -> None:
    """Nothing is built or shipped in the first year, so only a zone's own sources serve it."""
    users, year = review.at_start("hydrogen_demand"), review.years[0]
    supply = review.at_start("hydrogen_sources").groupby("zone").capacity_t_per_day.sum()
    for zone, own in users[users.value_per_kg.isna()].groupby("zone", sort=False):
        if (needed := own.t_per_day.sum()) > supply.get(zone, 0) + 1e-9:
            message = (
                f"'{zone}' must have {needed:,.6g} t a day in {year}, but its sources give only "
                f"{supply.get(zone, 0):,.6g}, and the first year has no electrolysers or "
                "deliveries. Add today's supply to hydrogen_sources, start this row a year later, "
                "or give it a value_per_kg."
            )
            review.refuse("hydrogen_demand", own.t_per_day.idxmax(), "t_per_day", message)


def _turbines(review: Review) -> None:
    units, column = review.used["generation"], "hydrogen_kg_per_mwh"
    units, least = units[units[column] > 0], 1000 / review.parameters.hydrogen_hhv_kwh_per_kg
    for row, kg in units[column][units[column] < least].items():
        message = (
            f"{kg:g} kg holds less energy than a MWh. Give the kilograms burnt for each MWh, which "
            "are about 50 in a combined cycle and 75 in a simple turbine."
        )
        review.refuse("generation", row, column, message)
    _needs_steps(review, "generation", units.index, column, "a generator that burns hydrogen")


def _flexible_charging(review: Review) -> None:
    rows = review.used["drivetrains"].query("flexible_share > 0")
    for row, name in cells(rows[rows.drivetrain != BATTERY], "row", "type"):
        message = f"a fuel-cell {name} does not charge. Leave this blank."
        review.refuse("drivetrains", row, "flexible_share", message)
    rows = rows[rows.drivetrain == BATTERY]
    _needs_steps(review, "drivetrains", rows.index, "flexible_share", "flexible charging")


def _needs_steps(review: Review, table: str, rows: pd.Index, column: str, what: str) -> None:
    steps = review.parameters.steps_per_year
    for row in rows[:1] if steps in (0, AUTO) else ():
        no_series = "the case has none. Add them with `fcvplan import-hourly`"
        why = no_series if steps == AUTO else "steps_per_year is 0. Set it to auto"
        message = f"{what} needs a plan on hourly series, and {why}, or leave this blank."
        review.refuse(table, row, column, message, ANY_SERIES if steps else None)
