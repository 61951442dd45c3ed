"""Expand a case's sparse tables to one row for every year."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.inputs.case.case import FRAMES, Case
from fcvplan.inputs.case.in_force import along, grown_mw, in_force, in_force_by_period, in_service
from fcvplan.inputs.case.parameters import SCALARS, Parameters
from fcvplan.inputs.prepare.losses import with_blocks
from fcvplan.inputs.prepare.uncertain import ranked_inputs
from fcvplan.storage import PathLike, read_tables, write_parquet

# An operating point is one period of one year.
POINT = ["period", "year"]
Factor = float | np.ndarray


@dataclass(frozen=True, eq=False)
class Inputs:
    """A case year by year. `factors` multiply uncertain inputs, by their names.

    A factor is a number, or an array with a row for each draw and a column for each year (or one
    for all years).
    """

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
    uncertain: pd.DataFrame  # the `parameter` names that the case has
    factors: Mapping[str, Factor] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def yearly(self, name: str) -> pd.Series:
        """A parameter in each year, by its trend, as the case has it. `drawn` adds its factor."""
        trend = self.years.get(f"{name}_trend", pd.Series(1.0, self.years.index))
        return (getattr(self.parameters, name) * trend).set_axis(self.years.year)

    def drawn(self, name: str) -> np.ndarray:
        """Any numeric parameter, times its trend and its factor. The axes are (draw, 1, year)."""
        return self.yearly(name).to_numpy() * self.factor(SCALARS[name].drawn_as)

    def factor(self, uncertain: str) -> np.ndarray:
        """An uncertain input's factor, which is 1 unless set. The axes are (draw, 1, year)."""
        factor = np.atleast_2d(self.factors.get(uncertain, 1.0))
        return np.broadcast_to(factor, (len(factor), len(self.years)))[:, None, :]

    def with_parameters(self, **values: Any) -> "Inputs":
        """Unchecked, and for those that the grid's tables do not depend on."""
        parameters = replace(self.parameters, **values)
        return replace(self, parameters=parameters, years=_discounted(self.years, parameters))

    def scaled(self, factors: Mapping[str, Factor]) -> "Inputs":
        return replace(self, factors=dict(factors))

    def with_urban_co2_cost(self, cost_per_t: float) -> "Inputs":
        return replace(self, parameters=replace(self.parameters, urban_co2_cost_per_t=cost_per_t))

    def with_generation_emissions(self, charged: bool) -> "Inputs":
        if charged:
            return self
        return replace(self, parameters=replace(self.parameters, generation_co2_cost_per_t=0.0))


TABLES = [name for name, kind in Inputs.__annotations__.items() if kind is pd.DataFrame]


def prepare(case: Case) -> Inputs:
    years = case.parameters.years
    hours = case.periods.hours_per_day * case.periods.days_per_year
    roads = case.routes[["from_zone", "to_zone", "distance_km"]]
    roads_back = roads.rename(columns={"from_zone": "to_zone", "to_zone": "from_zone"})
    demand = _demand(case, years)
    periods = case.periods.period
    units = case.generation.assign(every_hour=case.generation.period == "")
    generation = in_force_by_period(units, ["zone", "technology"], years, periods)
    interties = in_force_by_period(case.interties, ["zone"], years, periods)
    prices = pd.DataFrame({"year": years}).merge(periods, how="cross")[POINT]
    prices = prices.merge(
        in_force(case.prices, ["period"], years).drop(columns="since"), how="left"
    )
    totals = demand.groupby(POINT).demand_mw.sum().to_frame()
    supply = [generation.set_index(POINT).capacity_mw, interties.set_index(POINT).import_max_mw]
    totals["supply_mw"] = pd.concat(supply).groupby(POINT).sum()
    names = ranked_inputs({name: getattr(case, name) for name in FRAMES})
    return Inputs(
        parameters=case.parameters,
        zones=case.zones.drop(columns="source"),
        periods=case.periods.drop(columns="source").assign(hours_per_year=hours),
        years=_years(case, years),
        demand=demand,
        generation=generation,
        corridors=_corridors(case, years, totals.fillna(0)),
        interties=interties,
        # The checks allow a blank only where nothing is traded at that price.
        prices=prices.sort_values(POINT, ignore_index=True).fillna(0),
        routes=pd.concat([roads, roads_back], ignore_index=True),
        uncertain=pd.DataFrame({"parameter": names}),
        warnings=(*case.warnings, *case.cautions),
    )


def _demand(case: Case, years: range) -> pd.DataFrame:
    demand = in_force(case.demand, ["zone", "period"], years)
    return demand.assign(demand_mw=grown_mw(demand, case.zones)).drop(columns="since")


def _corridors(case: Case, years: range, totals: pd.DataFrame) -> pd.DataFrame:
    """Add the flow and loss coefficients of (27) to (31), in MW rather than radians."""
    rows = in_force_by_period(case.corridors, ["corridor"], years, case.periods.period)
    # Kept, a corridor that can carry nothing would tie its ends' angles together.
    rows = in_service(rows).reset_index(drop=True)
    r, x, base_mva = rows.resistance_pu, rows.reactance_pu, case.parameters.base_mva
    impedance, blocks = np.hypot(r, x), case.parameters.loss_blocks
    # The paper's terms take the reactance to be the larger. Past that, their loss has no bound.
    cosine = (x / impedance).where(r <= x, 1.0)
    # A link has no reactance, and its flow does not follow the angles.
    rows["mw_per_rad"] = (base_mva * cosine / impedance).fillna(0)
    rows["loss_per_mw2"] = r / cosine**2 / base_mva if blocks else 0.0
    totals = rows[POINT].join(totals, on=POINT)
    return with_blocks(rows, blocks, totals.demand_mw, totals.supply_mw)


def _years(case: Case, years: range) -> pd.DataFrame:
    par = case.parameters
    curve = case.transition[case.transition.curve == par.transition_curve]
    types = in_force(case.vehicles, ["type"], years)
    litres_per_km = (types.share / types.km_per_litre).groupby(types.year).sum()
    trends = case.trends.groupby("name")
    table = pd.DataFrame(
        {
            "year": years,
            "max_penetration": along(curve, "max_penetration", years),
            "litres_per_km": litres_per_km.to_numpy(),
            **{f"{name}_trend": along(rows, "factor", years) for name, rows in trends},
        }
    )
    return _discounted(table, par)


def _discounted(years: pd.DataFrame, par: Parameters) -> pd.DataFrame:
    return years.assign(
        discount=(1 + par.discount_rate) ** -np.arange(len(years), dtype=float),
        cab_salvage=[salvage(par, year, par.cab_life_years) for year in years.year],
        trailer_salvage=[salvage(par, year, par.trailer_life_years) for year in years.year],
        plant_salvage=[salvage(par, year, par.plant_life_years) for year in years.year],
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
    frames = {name: tables.get(name, pd.DataFrame()) for name in TABLES}
    return Inputs(Parameters(**parameters), **frames, warnings=warnings)
