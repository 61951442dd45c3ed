"""The audit's reading of what a plan buys: trucks, projects and vehicles."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fcvplan.inputs.case.calendar import HOURS_PER_YEAR
from fcvplan.inputs.case.schema import BATTERY
from fcvplan.inputs.prepare.coefficients import KG_A_YEAR, nominal
from fcvplan.inputs.prepare.inputs import DRIVETRAIN, PROJECT, Inputs, salvage
from fcvplan.inputs.prepare.points import GRID_KINDS
from fcvplan.inputs.prepare.stages import charging_room
from fcvplan.plan.plan import Detail

# A check: its name, by how much each row breaks it, and how much is the solver's rounding.
Check = tuple[str, pd.Series, float]

MW = 5e-3
T_PER_DAY = 1e-4
SHARE = 1e-8
VEHICLES = 0.01


def outside(values: pd.Series, least: pd.Series | float, most: pd.Series | float) -> pd.Series:
    return np.fmax(least - values, values - most)


def truck_checks(plan: Detail, inputs: Inputs) -> Iterator[Check]:
    par = inputs.parameters
    routes = plan.routes.set_index(["from_zone", "to_zone", "year"])
    load = routes.hydrogen_t_per_day
    yield "truck capacity", load - par.truck_capacity_t * routes.daily_loads, T_PER_DAY
    km = 2 * plan.routes.merge(inputs.routes, how="left").distance_km.to_numpy()
    days = np.ceil(km / par.truck_km_per_day - 1e-9) if par.truck_km_per_day else 1
    yield "trucks for the distance", days * routes.daily_loads - routes.trucks, 0
    allowed = par.route_min_t_per_day, par.route_max_t_per_day
    yield "route load", outside(load[load > T_PER_DAY], *allowed), T_PER_DAY

    bought = plan.trucks.set_index("year")
    running = routes.trucks.groupby("year").sum().reindex(bought.index, fill_value=0)
    cabs = bought.cabs_bought.rolling(par.cab_life_years, min_periods=1).sum()
    trailers = bought.trailers_bought.rolling(par.trailer_life_years, min_periods=1).sum()
    yield "cabs in service", running - cabs, 0
    yield "trailers in service", cabs - trailers, 0


def _project_rows(plan: Detail, inputs: Inputs) -> pd.DataFrame:
    """The case's terms for each project and year, with what the plan has of it."""
    key, rows = [*PROJECT, "year"], inputs.projects
    sizes = plan.projects.reindex(columns=[*key, "size_mw", "built_mw"])
    return rows.merge(sizes.astype(rows[key].dtypes), how="outer").set_index(key)


def project_checks(plan: Detail, inputs: Inputs) -> Iterator[Check]:
    if inputs.projects.empty and plan.projects.empty:
        return
    rows = _project_rows(plan, inputs)
    yield "projects on offer", rows.size_mw.where(rows.cost_per_mw.isna(), 0), MW
    yield "project growth", (rows.size_mw - rows.groupby(PROJECT).built_mw.cumsum()).abs(), MW
    yield "project build rate", outside(rows.built_mw, 0, rows.max_build_mw_per_year), MW
    yield "project size", outside(rows.size_mw, 0, rows.max_mw), MW
    if len(plan.pipelines):
        pipes = plan.pipelines.assign(kind="pipeline").set_index([*PROJECT, "year"])
        mw = pipes.hydrogen_t_per_day.abs() * inputs.parameters.hydrogen_hhv_kwh_per_kg / 24
        yield "pipeline limit", mw - rows.size_mw.reindex(mw.index), MW


def project_costs(plan: Detail, inputs: Inputs) -> dict[str, pd.Series]:
    if inputs.projects.empty:
        return {}
    rows = _project_rows(plan, inputs).dropna(subset="cost_per_mw")
    price = nominal(inputs)["project_cost_per_mw"]
    costs = asset_costs(rows, price, rows.size_mw, rows.built_mw, inputs)
    return dict(zip(("project_investment", "project_upkeep"), costs, strict=True))


def asset_costs(
    rows: pd.DataFrame, price: pd.Series, size: pd.Series, built: pd.Series, inputs: Inputs
) -> tuple[pd.Series, pd.Series]:
    """The investment, with what is bought again and less salvage, and the upkeep."""
    bought = built.to_dict()
    for (*name, year), life in rows.life_years.items():
        if (again := (*name, year + life)) in bought:
            bought[again] += bought[*name, year]
    lives = zip(rows.index.get_level_values("year"), rows.life_years, strict=True)
    used = [1 - salvage(inputs.parameters, year, life) for year, life in lives]
    investment = price * pd.Series(list(bought.values()), rows.index).mul(used)
    return investment, price * rows.upkeep_share * size


def _on_the_road(plan: Detail, inputs: Inputs) -> pd.DataFrame:
    """A row for each purchase and each `year` of its life, with what it uses and saves then."""
    given, key = nominal(inputs), [*DRIVETRAIN, "year"]
    rows = plan.drivetrains[["zone", *key, "bought"]].merge(inputs.vehicles)
    for name in ("extra_cost", "use_per_km", "running_cost_per_km"):
        rows = rows.join(given[name], on=key)
    rows = rows.join(inputs.drivetrains.set_index(key).flexible_share, on=key)
    left = [
        salvage(inputs.parameters, *ages) for ages in zip(rows.year, rows.life_years, strict=True)
    ]
    rows["paid"] = rows.bought * rows.extra_cost * (1 - np.array(left))
    rows = rows.rename(columns={"year": "vintage"}).merge(inputs.years.year, how="cross")
    rows = rows[(rows.year - rows.vintage).between(0, rows.life_years - 1)]

    def of_type(name: str) -> pd.Series:
        return rows.join(given[f"type_{name}"], on=["type", "year"])[f"type_{name}"]

    km, is_battery = rows.bought * of_type("annual_mileage_km"), rows.drivetrain == BATTERY
    litres = km / rows.km_per_litre * of_type("fuel_factor")
    return rows.assign(
        vehicles=rows.bought * ~is_battery,
        used_t=km * rows.use_per_km * ~is_battery / KG_A_YEAR,
        mean_mw=km * rows.use_per_km * is_battery / 1000 / HOURS_PER_YEAR,
        fuel_saved=litres * of_type("fuel_price_per_litre"),
        avoided_t=litres * of_type("co2_kg_per_litre") / 1000,
        running=km * rows.running_cost_per_km,
        paid=rows.paid * (rows.year == rows.vintage),
    )


def fleet_totals(plan: Detail, inputs: Inputs) -> pd.DataFrame:
    """By zone and year: hydrogen `used_t` a day, `fuel_saved`, `avoided_t`, and what is `paid` for
    the vehicles and for `running` them."""
    columns, given = ["used_t", "fuel_saved", "avoided_t", "paid", "running"], nominal(inputs)
    if inputs.has_drivetrains:
        rows = _on_the_road(plan, inputs)
        rows["paid"] += rows.vehicles * rows.year.map(given["vehicle_cost_per_year"])
        return rows.groupby(["zone", "year"])[columns].sum()
    rows = plan.vehicles.set_index(["zone", "year"])
    litres = rows.vehicles.mul(given["litres_per_vehicle"], level="year")

    def over_the_fcvs(rate: pd.Series) -> pd.Series:
        if not inputs.keeps_vintages:
            return rows.vehicles.mul(rate, level="year")
        converted = rows.penetration.groupby("zone").diff().fillna(0)
        return converted.mul(rate, level="year").groupby("zone").cumsum() * rows.fleet

    kg = over_the_fcvs(1 / given["fcv_km_per_kg"]).mul(given["annual_mileage_km"], level="year")
    totals = (
        kg / KG_A_YEAR,
        litres.mul(given["gasoline_price_per_litre"], level="year"),
        litres * inputs.parameters.gasoline_co2_kg_per_litre / 1000,
        over_the_fcvs(given["vehicle_cost_per_year"]),
        0 * kg,
    )
    return pd.concat(totals, axis=1, keys=columns)


def fleet_checks(plan: Detail, inputs: Inputs) -> Iterator[Check]:
    zones = plan.vehicles.set_index(["zone", "year"])
    yield "transition curve", outside(zones.penetration, 0, zones.max_penetration), SHARE
    if inputs.parameters.uniform_penetration:
        by_year = zones.penetration.groupby("year")
        yield "uniform penetration", by_year.max() - by_year.min(), SHARE
    if not inputs.has_drivetrains:
        yield "rising penetration", -zones.penetration.groupby("zone").diff().fillna(0), SHARE
        return
    road, key = _on_the_road(plan, inputs), ["zone", *DRIVETRAIN, "year"]
    rows = plan.drivetrains.merge(inputs.drivetrains).merge(inputs.vehicles)
    rows = rows.join(zones.fleet, on=["zone", "year"]).set_index(key)
    yield "stock", (road.groupby(key).bought.sum() - rows.stock).abs(), VEHICLES
    counted = road.groupby(["zone", "year"]).vehicles.sum()
    yield "FCVs on the road", (counted - zones.penetration * zones.fleet).abs(), VEHICLES
    by_type, first = ["zone", "type", "year"], inputs.parameters.first_year
    fleets = (rows.share * rows.fleet).groupby(by_type).first()
    yield "stock within the fleet", rows.stock.groupby(by_type).sum() - fleets, VEHICLES
    sales = (
        rows.share * rows.fleet / rows.life_years * (rows.index.get_level_values("year") > first)
    )
    yield "purchases", outside(rows.bought, 0, sales * rows.max_sales_share), VEHICLES
    yield "sales", rows.bought.groupby(by_type).sum() - sales.groupby(by_type).first(), VEHICLES
    if len(plan.charging):
        stated = plan.charging.set_index(by_type).mean_mw
        yield "charging", stated.sub(road.groupby(by_type).mean_mw.sum(), fill_value=0).abs(), MW
    if len(plan.flexible_loads):
        flexible = (road.mean_mw * road.flexible_share).groupby([road[c] for c in by_type]).sum()
        stated = plan.flexible_loads.set_index(by_type).mean_mw
        yield "flexible charging", stated.sub(flexible, fill_value=0).abs(), MW


def blend_checks(plan: Detail, inputs: Inputs) -> Iterator[Check]:
    """A year that is not operated has at least its blend's capacities, and at most its charging."""
    if inputs.years.operated.all():
        return

    def and_blend(table: pd.DataFrame, key: list[str], column: str) -> tuple[pd.DataFrame, ...]:
        own = table.pivot(index="year", columns=key, values=column)
        return own, inputs.blend @ own.loc[inputs.blend.columns]

    sizes = [(plan.plants, ["zone"], "plant_mw")] if inputs.on_steps else []
    if len(plan.projects):
        sizes.append((plan.projects[plan.projects.kind.isin(GRID_KINDS)], PROJECT, "size_mw"))
    for table, key, column in sizes:
        own, blend = and_blend(table, key, column)
        yield f"{column} between the operated years", (blend - own).max(axis=1).fillna(0), MW
    if len(plan.charging):
        own, blend = and_blend(plan.charging, ["zone", "type"], "mean_mw")
        most = blend.mul(charging_room(inputs), level="type")
        yield "charging between the operated years", (own - most).max(axis=1).fillna(0), MW
