"""Roads of unlikely length, and loads that no truck would carry."""

import numpy as np
import pandas as pd

from fcvplan.inputs.case.suspects.review import Review

LONGEST_ROAD_KM = 900  # there and back in 24 hours at 75 km/h
EARTH_RADIUS_KM = 6_371
SLACK_KM = 50  # a zone's coordinates need not be where its road ends


def review_roads(case: Review) -> None:
    if len(case.tables["routes"].frame):
        _lengths(case)
        _loads(case)


def _lengths(case: Review) -> None:
    roads = case.tables["routes"].frame
    roads = roads.assign(straight_km=_straight_km(case.zones.set_index("zone"), roads))
    km, straight = roads.distance_km, roads.straight_km
    astray = (km > 4 * straight + SLACK_KM) | (2 * km + SLACK_KM < straight)
    case.warn_of(
        "routes",
        roads[astray],
        "distance_km",
        "{distance_km:,.6g} km does not fit the coordinates of '{from_zone}' and '{to_zone}', "
        "which are {straight_km:,.0f} km apart. Give km one way, or mend the coordinates.",
    )
    # A table of all distances has long roads that are right, and far too dear to be driven.
    idle = straight.notna() & (km * case.parameters.truck_cost_per_km > _load_worth(case))
    case.warn_of(
        "routes",
        roads[(km > LONGEST_ROAD_KM) & ~astray & ~idle],
        "distance_km",
        "a truck is taken to drive there and back every day, which it cannot do over "
        "{distance_km:,.6g} km, so a plan would count too few trucks. Give km one way, or remove "
        "the road.",
    )


def _straight_km(zones: pd.DataFrame, roads: pd.DataFrame) -> np.ndarray:
    """NaN where a zone has no coordinates."""
    (x1, y1), (x2, y2) = (
        np.radians(zones.loc[ends, ["longitude", "latitude"]].to_numpy().T)
        for ends in (roads.from_zone, roads.to_zone)
    )
    cosine = np.sin(y1) * np.sin(y2) + np.cos(y1) * np.cos(y2) * np.cos(x2 - x1)
    return EARTH_RADIUS_KM * np.arccos(cosine.clip(-1, 1))


def _load_worth(case: Review) -> float:
    """What the gasoline and CO2 that a full truck replaces are worth, in the best year."""
    par, yearly = case.parameters, case.yearly
    litres = 1000 * par.truck_capacity_t * yearly("fcv_km_per_kg") / case.km_per_litre
    credit = yearly("urban_co2_cost_per_t") * par.gasoline_co2_kg_per_litre / 1000
    return float(max(litres * (credit + yearly("gasoline_price_per_litre"))))


def _loads(case: Review) -> None:
    par, zones, elapsed = case.parameters, case.zones, len(case.years) - 1
    if not par.route_max_t_per_day:
        message = "at 0, no road can carry hydrogen. Raise it, or remove the routes."
        case.warn_of_parameter("route_max_t_per_day", message)
    fleet = zones.vehicles * np.maximum(1, (1 + zones.vehicle_growth) ** elapsed)
    kg_each = max(case.yearly("annual_mileage_km") / case.yearly("fcv_km_per_kg"))
    used = fleet.max() * case.ceilings.max() * kg_each
    periods = case.tables["periods"].frame
    plant_mw = np.fmin(zones.max_build_mw_per_year * elapsed, zones.max_plant_mw).sum(skipna=False)
    efficiency = par.plant_efficiency + max(par.plant_efficiency_gain, 0)
    made = plant_mw * (periods.hours_per_day @ periods.days_per_year) * efficiency
    for most, what in (
        (used / 1000 / 365, "any zone's FCVs could use"),
        (made / par.hydrogen_hhv_kwh_per_kg / 365, "all the plants together could make"),
    ):
        if 0 < most < par.route_min_t_per_day:
            case.warn_of_parameter(
                "route_min_t_per_day",
                f"a route must carry {par.route_min_t_per_day:g} t a day, which is more than "
                f"{what}, {most:.3g}. Lower it, and give it in tonnes.",
            )
            return
