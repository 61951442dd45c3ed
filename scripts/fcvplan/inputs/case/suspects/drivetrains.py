"""Inputs that one kind of fleet leaves unread, and drivetrains that look mistyped."""

from fcvplan.inputs.case.schema import BATTERY, ECONOMY, FUEL_CELL, OWN_TERMS
from fcvplan.inputs.case.suspects.review import Review

# Against a litre of fuel in the same type of vehicle: widely drawn, to catch only other units.
LITRES_PER_KG = (2, 16)
KWH_PER_LITRE = (0.8, 9)


def review_drivetrains(review: Review) -> None:
    rows, types = review.tables["drivetrains"].frame, review.used["vehicles"]
    charging = review.tables["charging"].frame
    review.warn_of(
        "charging",
        charging[~charging.type.isin(rows.type[rows.drivetrain == BATTERY])],
        "type",
        "'{type}' has no battery row in drivetrains, so its charging is not read. Add one.",
    )
    if rows.empty:
        for column in ("life_years", *OWN_TERMS):
            message = "it is read only in a case that has the table drivetrains."
            review.warn_of("vehicles", types[types[column].notna()], column, message)
        return
    if review.parameters.vehicle_cost_per_year:
        message = "it is not used, as drivetrains gives each vehicle's extra_cost. Remove it."
        review.warn_of_parameter("vehicle_cost_per_year", message)
    for drivetrain, column in ECONOMY.items():
        stray = rows[(rows.drivetrain != drivetrain) & rows[column].notna()]
        message = f"it is read only for a {drivetrain} vehicle. Leave it blank in this row."
        review.warn_of("drivetrains", stray, column, message)
    rows = rows.assign(km_per_litre=rows.type.map(types.groupby("type").km_per_litre.mean()))
    for drivetrain, ratio, usual, unit in (
        (FUEL_CELL, rows.km_per_kg / rows.km_per_litre, LITRES_PER_KG, "km on one kg"),
        (BATTERY, rows.kwh_per_km * rows.km_per_litre, KWH_PER_LITRE, "kWh for one km"),
    ):
        column = ECONOMY[drivetrain]
        review.warn_of(
            "drivetrains",
            rows[(rows.drivetrain == drivetrain) & ratio.notna() & ~ratio.between(*usual)],
            column,
            f"{{{column}:g}} does not fit '{{type}}', which goes {{km_per_litre:.3g}} km on a "
            f"litre. Give {unit}.",
        )
