"""What a network does not hold: the vehicles, the plants and the trucks, as placeholders."""

import pandas as pd

from fcvplan.inputs.case.suspects.placeholders import marked, with_caveats

VEHICLES_PER_MW = 500  # of mean demand, as in a rich region
UPTAKE_A_YEAR = 0.01
PLACEHOLDERS = {
    "discount_rate": 0.06,
    "annual_mileage_km": 15_000,
    "fcv_km_per_kg": 100,
    "plant_efficiency": 0.7,
    "plant_efficiency_gain": 0,
    "urban_co2_cost_per_t": 200,
    "truck_capacity_t": 0.8,
    "truck_cost_per_km": 1.2,
    "cab_cost": 110_000,
    "cab_life_years": 6,
    "trailer_cost": 280_000,
    "trailer_life_years": 15,
    "route_min_t_per_day": 0,
    "route_max_t_per_day": 4,
}


def zone_table(mean_demand_mw: pd.Series, places: pd.DataFrame, source: str) -> pd.DataFrame:
    guesses = pd.DataFrame({"vehicles": (VEHICLES_PER_MW * mean_demand_mw).round().astype(int)})
    guesses = guesses.assign(vehicle_growth=0, demand_growth=0)
    table = guesses.join(places).assign(max_build_mw_per_year=None, max_plant_mw=None)
    table["source"] = source + ": buses"
    # A junction with no demand has no vehicles, and nothing to grow.
    served = mean_demand_mw > 0
    why = f"{VEHICLES_PER_MW} vehicles to a MW of mean demand; the zone is from {source}"
    table.loc[served, "source"] = marked(guesses[served], why)
    return table.rename_axis("zone").reset_index()


def fleet_tables(years: range) -> dict[str, pd.DataFrame]:
    vehicles = pd.DataFrame({"type": ["car"], "share": 1, "km_per_litre": 14})
    vehicles["source"] = marked(vehicles[["km_per_litre"]], "not in the network")
    curve = pd.DataFrame({"curve": "uptake", "year": [years[0], max(years[-1], years[0] + 1)]})
    curve["max_penetration"] = (UPTAKE_A_YEAR * (curve.year - years[0])).round(2).clip(upper=1)
    why = f"{UPTAKE_A_YEAR:.0%} more of the fleet each year"
    curve["source"] = ["The first year has no FCVs", *marked(curve[["max_penetration"]][1:], why)]
    return {"vehicles": vehicles, "transition": curve, "routes": pd.DataFrame()}


def parameter_table(
    years: range, currency: str, base_mva: float, loss_blocks: int, source: str, caveats: list[str]
) -> pd.DataFrame:
    chosen = "Chosen at the import"
    base = with_caveats(f"{source}: the base to which its impedances were brought", caveats)
    rows = [
        ("first_year", years[0], chosen),
        ("last_year", years[-1], chosen),
        ("currency", currency, f"{chosen}, as a network names none"),
        ("base_mva", base_mva, base),
        ("loss_blocks", loss_blocks, chosen),
        ("uniform_penetration", "false", f"{chosen}, so that one weak bus caps no other zone"),
        ("transition_curve", "uptake", "The curve in transition.csv"),
        ("generation_co2_cost_per_t", 0, f"{source}: none beyond what marginal costs hold"),
        ("hydrogen_hhv_kwh_per_kg", 39.45, "The higher heating value of hydrogen"),
        ("gasoline_co2_kg_per_litre", 2.3, "The CO2 from burning a litre of gasoline"),
    ]
    for name, value in PLACEHOLDERS.items():
        rows.append((name, value, marked(pd.DataFrame([{name: value}]), "not in the network")[0]))
    return pd.DataFrame(rows, columns=["name", "value", "source"], dtype=object)
