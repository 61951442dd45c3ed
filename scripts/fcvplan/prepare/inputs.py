"""Expand a case's sparse tables to one row for every year."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.case.case import Case
from fcvplan.case.parameters import Parameters
from fcvplan.prepare.losses import with_blocks
from fcvplan.storage import PathLike, read_tables, write_parquet


@dataclass(frozen=True, eq=False)
class Inputs:
    """A case year by year. `factors` multiply uncertain parameters, by their names."""

    parameters: Parameters
    zones: pd.DataFrame
    periods: pd.DataFrame
    years: pd.DataFrame
    demand: pd.DataFrame
    generation: pd.DataFrame
    corridors: pd.DataFrame
    interties: pd.DataFrame
    prices: pd.DataFrame
    routes: pd.DataFrame
    factors: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def scaled(self, factors: Mapping[str, Any]) -> "Inputs":
        return replace(self, factors=dict(factors))

    def with_urban_co2_cost(self, cost_per_t: float) -> "Inputs":
        return replace(self, parameters=replace(self.parameters, urban_co2_cost_per_t=cost_per_t))

    def with_generation_emissions(self, charged: bool) -> "Inputs":
        if charged:
            return self
        return replace(self, parameters=replace(self.parameters, generation_co2_cost_per_t=0.0))


TABLES = [name for name, kind in Inputs.__annotations__.items() if kind is pd.DataFrame]


def prepare(case: Case) -> Inputs:
    years = range(case.parameters.first_year, case.parameters.last_year + 1)
    hours = case.periods.hours_per_day * case.periods.days_per_year
    roads = case.routes[["from_zone", "to_zone", "distance_km"]]
    roads_back = roads.rename(columns={"from_zone": "to_zone", "to_zone": "from_zone"})
    demand = _demand(case, years)
    generation = in_force(case.generation, ["zone", "technology"], years).drop(columns="since")
    interties = in_force(case.interties, ["zone"], years).drop(columns="since")
    least_mw = demand.groupby(["year", "period"]).demand_mw.sum().groupby("year").min()
    supply = [generation.set_index("year").capacity_mw, interties.set_index("year").import_max_mw]
    return Inputs(
        parameters=case.parameters,
        zones=case.zones.drop(columns="source"),
        periods=case.periods.drop(columns="source").assign(hours_per_year=hours),
        years=_years(case, years),
        demand=demand,
        generation=generation,
        corridors=_corridors(case, years, least_mw, pd.concat(supply).groupby("year").sum()),
        interties=interties,
        prices=in_force(case.prices, ["period"], years).drop(columns="since"),
        routes=pd.concat([roads, roads_back], ignore_index=True),
        warnings=case.warnings,
    )


def in_force(table: pd.DataFrame, key: list[str], years: range) -> pd.DataFrame:
    """For each key and year, the latest row that is not later; `since` is that row's year."""
    rows = table.drop(columns="source").rename(columns={"year": "since"}).sort_values("since")
    wanted = pd.DataFrame({"year": years}).merge(rows[key].drop_duplicates(), how="cross")
    found = pd.merge_asof(wanted, rows, left_on="year", right_on="since", by=key)
    return found.dropna(subset="since").sort_values([*key, "year"], ignore_index=True)


def _demand(case: Case, years: range) -> pd.DataFrame:
    demand = in_force(case.demand, ["zone", "period"], years)
    growth = demand.zone.map(case.zones.set_index("zone").demand_growth)
    demand["demand_mw"] *= (1 + growth) ** (demand.year - demand.since)
    return demand.drop(columns="since")


def _corridors(
    case: Case, years: range, demand_mw: pd.Series, supply_mw: pd.Series
) -> pd.DataFrame:
    """Add the flow and loss coefficients of (27) to (31), in MW rather than radians."""
    rows = in_force(case.corridors, ["corridor"], years).drop(columns="since")
    # A corridor that can carry nothing is open. Kept, it would tie its ends' angles together.
    rows = rows[(rows.forward_mw != 0) | (rows.reverse_mw != 0)].reset_index(drop=True)
    r, x, base_mva = rows.resistance_pu, rows.reactance_pu, case.parameters.base_mva
    impedance, blocks = np.hypot(r, x), case.parameters.loss_blocks
    # The paper's terms take the reactance to be the larger. Past that, their loss has no bound.
    cosine = (x / impedance).where(r <= x, 1.0)
    rows["mw_per_rad"] = base_mva * cosine / impedance
    rows["loss_per_mw2"] = r / cosine**2 / base_mva if blocks else 0.0
    return with_blocks(rows, blocks, rows.year.map(demand_mw), rows.year.map(supply_mw).fillna(0))


def _years(case: Case, years: range) -> pd.DataFrame:
    par = case.parameters
    curve = case.transition[case.transition.curve == par.transition_curve].sort_values("year")
    types = in_force(case.vehicles, ["type"], years)
    litres_per_km = (types.share / types.km_per_litre).groupby(types.year).sum()
    return pd.DataFrame(
        {
            "year": years,
            "discount": (1 + par.discount_rate) ** -np.arange(len(years), dtype=float),
            "max_penetration": np.interp(years, curve.year, curve.max_penetration),
            "litres_per_km": litres_per_km.to_numpy(),
            "cab_salvage": [salvage(par, year, par.cab_life_years) for year in years],
            "trailer_salvage": [salvage(par, year, par.trailer_life_years) for year in years],
            "plant_salvage": [salvage(par, year, par.plant_life_years) for year in years],
        }
    )


def salvage(par: Parameters, year: int, life_years: int) -> float:
    """(25), (26): the share of a purchase that is left after the horizon, discounted to `year`."""
    used_years = par.last_year - year + 1
    return max(0.0, 1 - used_years / life_years) / (1 + par.discount_rate) ** used_years


def write_inputs(inputs: Inputs, folder: PathLike) -> None:
    write_parquet(pd.DataFrame([asdict(inputs.parameters)]), Path(folder, "parameters.parquet"))
    write_parquet(pd.DataFrame({"warning": inputs.warnings}), Path(folder, "warnings.parquet"))
    for name in TABLES:
        write_parquet(getattr(inputs, name), Path(folder, f"{name}.parquet"))


def read_inputs(folder: PathLike) -> Inputs:
    tables = read_tables(folder)
    (parameters,) = tables["parameters"].to_dict("records")
    warnings = tuple(tables["warnings"].warning) if "warnings" in tables else ()
    frames = {name: tables[name] for name in TABLES}
    return Inputs(Parameters(**parameters), **frames, warnings=warnings)
