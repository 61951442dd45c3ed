"""Inputs that one kind of fleet leaves unread, and drivetrains that look mistyped."""

from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.inputs.case.parameters import AUTO
from fcvplan.inputs.case.schema import BATTERY, ECONOMY, FUEL_CELL, OWN_TERMS
from fcvplan.inputs.case.suspects.review import ANY_SERIES, OVERRIDDEN, Review

# Against a litre of fuel in the same type of vehicle: widely drawn, to catch only other units.
LITRES_PER_KG = (2, 16)
KWH_PER_LITRE = (0.8, 9)
WHOLE_YEAR_HOURS = 0.99 * HOURS_PER_YEAR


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
        _terms_of_types(review)
        return
    _replaced_parameters(review)
    _charging_hours(review)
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


def _terms_of_types(review: Review) -> None:
    """Without drivetrains, FCVs are one share of all types, and have one mileage and one fuel."""
    types = review.used["vehicles"]
    message = "it is read only in a case that has the table drivetrains."
    review.warn_of("vehicles", types[types.life_years.notna()], "life_years", message)
    for column, name in OWN_TERMS.items():
        value = getattr(review.parameters, name)
        for row in types.index[types[column].notna() & (types[column] != value)][:1]:
            message = (
                f"without the table drivetrains, every type would take the parameter {name}, which "
                f"is {value:,g}. Add a fuel cell row to drivetrains for each type. Or remove this "
                "column, and give the mean of the whole fleet as that parameter."
            )
            review.refuse("vehicles", row, column, message)


def _replaced_parameters(review: Review) -> None:
    """A parameter that the tables replace is required, but to vary it would change nothing."""
    types, trends = review.used["vehicles"], review.tables["trends"].frame
    types = types[types.type.isin(review.tables["drivetrains"].frame.type)]
    economies = {"fcv_km_per_kg": "km_per_kg", "battery_kwh_per_km": "kwh_per_km"}
    for name, column in economies.items():
        for row in trends.index[trends.name == name][:1]:
            message = (
                f"{name} is not used in a case with drivetrains. Remove its trend, and give "
                f"drivetrains a row with the {column} of each year."
            )
            review.refuse("trends", row, "name", message)
    replaced = {name: f"drivetrains gives each row a {c}" for name, c in economies.items()}
    for column, name in OWN_TERMS.items():
        if types[column].notna().all():
            replaced[name] = f"vehicles gives each type its own {column}"
    for name, reason in replaced.items():
        if review.sources.get(name) == OVERRIDDEN:
            message = f"it would change nothing, as {reason}. Change that column instead."
            review.refuse_parameter(name, message)


def _charging_hours(review: Review) -> None:
    rows, steps = review.tables["drivetrains"].frame, review.parameters.steps_per_year
    if review.hours_per_year < WHOLE_YEAR_HOURS and steps in (0, AUTO):
        for row in rows.index[rows.drivetrain == BATTERY][:1]:
            message = (
                "battery vehicles charge at any hour, but the periods cover only "
                f"{review.hours_per_year:,.0f} hours of the year. Add periods that fill it, or "
                "plan on hourly series."
            )
            review.refuse("drivetrains", row, "drivetrain", message, ANY_SERIES if steps else None)
