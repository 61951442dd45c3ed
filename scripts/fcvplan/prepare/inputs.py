"""Expand a case's sparse tables to one row for every year."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.case.case import Case
from fcvplan.case.parameters import Parameters
from fcvplan.storage import PathLike, read_tables, write_parquet


@dataclass(frozen=True)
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
    return Inputs(
        parameters=case.parameters,
        zones=case.zones.drop(columns="source"),
        periods=case.periods.drop(columns="source").assign(hours_per_year=hours),
        years=_years(case, years),
        demand=_demand(case, years),
        generation=in_force(case.generation, ["zone", "technology"], years).drop(columns="since"),
        corridors=_corridors(case, years),
        interties=in_force(case.interties, ["zone"], years).drop(columns="since"),
        prices=in_force(case.prices, ["period"], years).drop(columns="since"),
        routes=pd.concat([roads, roads_back], ignore_index=True),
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


def _corridors(case: Case, years: range) -> pd.DataFrame:
    """Add the flow and loss coefficients of (27) to (31), in MW rather than radians."""
    rows = in_force(case.corridors, ["corridor"], years).drop(columns="since")
    limit_mw = np.maximum(rows.forward_mw, rows.reverse_mw)
    impedance_squared = rows.resistance_pu**2 + rows.reactance_pu**2
    base_mva, blocks = case.parameters.base_mva, case.parameters.loss_blocks
    rows["mw_per_rad"] = base_mva * rows.reactance_pu / impedance_squared
    loss_mw_per_rad2 = base_mva * rows.resistance_pu / impedance_squared
    rows["loss_per_mw2"] = loss_mw_per_rad2 / rows.mw_per_rad**2 if blocks else 0.0
    rows["block_mw"] = limit_mw / max(blocks, 1)
    # A corridor that can carry nothing is open. Kept, it would tie its ends' angles together.
    return rows[limit_mw > 0].reset_index(drop=True)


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
    for name in TABLES:
        write_parquet(getattr(inputs, name), Path(folder, f"{name}.parquet"))


def read_inputs(folder: PathLike) -> Inputs:
    tables = read_tables(folder)
    (parameters,) = tables["parameters"].to_dict("records")
    return Inputs(Parameters(**parameters), **{name: tables[name] for name in TABLES})
