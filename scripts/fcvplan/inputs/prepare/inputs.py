"""A case year by year, as the model reads it, and its folder on disk."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.inputs.case.annuity import paid_share
from fcvplan.inputs.case.parameters import SCALARS, STRAIGHT_LINE, Parameters
from fcvplan.inputs.case.schema import OWN_TERMS
from fcvplan.inputs.case.series import KINDS, TIME
from fcvplan.inputs.prepare.weather import Weather
from fcvplan.storage import PathLike, read_tables, write_parquet

# An operating point is one period of one year.
POINT = ["period", "year"]
PROJECT = ["zone", "name", "kind"]
DRIVETRAIN = ["type", "drivetrain"]
SOURCE, USER = ["zone", "source"], ["zone", "user"]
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
    batteries: pd.DataFrame
    projects: pd.DataFrame  # each has a row for every year, also before it is on offer
    vehicles: pd.DataFrame  # just the types that have drivetrains
    drivetrains: pd.DataFrame
    charging: pd.DataFrame
    hydrogen_sources: pd.DataFrame  # these three also have rows for the years before their first
    hydrogen_demand: pd.DataFrame
    stations: pd.DataFrame
    policies: pd.DataFrame  # as rules
    uncertain: pd.DataFrame  # the `parameter` names that the case has
    # Only a case that plans on steps has these, and the hourly series that they are made from.
    steps: pd.DataFrame = field(default_factory=pd.DataFrame)
    series: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    # What an earlier solve on these steps has left for the next to start from.
    head_start: Mapping[str, np.ndarray] = field(default_factory=dict)
    factors: Mapping[str, Factor] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def yearly(self, name: str) -> pd.Series:
        """A parameter in each year, by its trend, as the case has it. `drawn` adds its factor."""
        trend = self.years.get(f"{name}_trend", pd.Series(1.0, self.years.index))
        return (getattr(self.parameters, name) * trend).set_axis(self.years.year)

    def drawn(self, name: str) -> np.ndarray:
        """Any numeric parameter, times its trend and its factor. The axes are (draw, 1, year)."""
        return self.yearly(name).to_numpy() * self.factor(SCALARS[name].drawn_as)

    def moved(self, name: str) -> np.ndarray:
        """Just its trend times its factor."""
        trend = self.years.get(f"{name}_trend", pd.Series(1.0, self.years.index))
        return trend.to_numpy() * self.factor(SCALARS[name].drawn_as)

    @property
    def periods_in_order(self) -> bool:
        """Whether each period follows the one before, so that batteries can run on their means."""
        return bool(self.periods.storage_hours.notna().any())

    @property
    def has_drivetrains(self) -> bool:
        return len(self.drivetrains) > 0

    @cached_property
    def burns_hydrogen(self) -> bool:
        return bool(self.generation.hydrogen_kg_per_mwh.any())

    @property
    def has_other_users(self) -> bool:
        """Whether the plan with no FCVs may have a use for hydrogen, or be made to build for it."""
        return self.burns_hydrogen or bool(
            len(self.policies) or self.hydrogen_demand.t_per_day.any()
        )

    @property
    def co2_known(self) -> bool:
        """False while the CO2 rate of any generator is a placeholder."""
        return not self.generation.co2_is_placeholder.any()

    def with_unknown_co2_blank(self, units: pd.DataFrame, *columns: str) -> pd.DataFrame:
        """A table by zone and technology, with `columns` blank where the rate is a placeholder."""
        key = ["zone", "technology"]
        unknown = self.generation.loc[self.generation.co2_is_placeholder, key]
        blank = pd.MultiIndex.from_frame(units[key]).isin(pd.MultiIndex.from_frame(unknown))
        return units.assign(**{column: units[column].mask(blank) for column in columns})

    @property
    def keeps_vintages(self) -> bool:
        """Whether FCVs that are one share of the fleet keep their first year's economy and cost.

        The paper's bookkeeping has no vintages, and without a trend all vintages are alike.
        """
        trends = {"fcv_km_per_kg_trend", "vehicle_cost_per_year_trend"} & set(self.years)
        by_annuity = self.parameters.salvage_method != STRAIGHT_LINE
        return bool(trends) and by_annuity and not self.has_drivetrains

    @property
    def on_steps(self) -> bool:
        return len(self.steps) > 0

    @property
    def step_count(self) -> int:
        """In each operated year of weather. It is 0 on the periods' means."""
        if not self.on_steps:
            return 0
        return int(
            (self.steps.hours > 0).groupby([self.steps.year, self.steps.weather_year]).sum().max()
        )

    def uses(self, name: str) -> bool:
        """Whether a parameter, or what a type or a zone has in its place, is there and not zero."""
        own = [column for column, parameter in OWN_TERMS.items() if parameter == name]
        replaced = self.vehicles[own].any(axis=None) or self.zones.filter([name]).any(axis=None)
        return bool(getattr(self.parameters, name) or replaced)

    def factor(self, uncertain: str) -> np.ndarray:
        """An uncertain input's factor, which is 1 unless set. The axes are (draw, 1, year)."""
        factor = np.atleast_2d(self.factors.get(uncertain, 1.0))
        return np.broadcast_to(factor, (len(factor), len(self.years)))[:, None, :]

    @property
    def elapsed(self) -> np.ndarray:
        """The years since the first."""
        return np.arange(len(self.years))

    @cached_property
    def blend(self) -> pd.DataFrame:
        """The weight that each operated year (a column) has in each year's operation (a row)."""
        operated = self.years.year[self.years.operated].to_numpy()
        years = np.arange(operated[0], operated[-1] + 1)
        weights = [np.interp(years, operated, own) for own in np.eye(len(operated))]
        return pd.DataFrame(np.transpose(weights), pd.Index(years, name="year"), operated)

    def operating(self, years: list[int]) -> "Inputs":
        return replace(self, years=self.years.assign(operated=self.years.year.isin(years)))

    @cached_property
    def weather(self) -> Weather:
        return Weather(self.series, self.parameters)

    def with_parameters(self, **values: Any) -> "Inputs":
        """Unchecked, and for those that the grid's tables do not depend on."""
        parameters = replace(self.parameters, **values)
        return replace(self, parameters=parameters, years=discounted(self.years, parameters))

    def scaled(self, factors: Mapping[str, Factor]) -> "Inputs":
        return replace(self, factors=dict(factors))

    def with_urban_co2_cost(self, cost_per_t: float) -> "Inputs":
        return replace(self, parameters=replace(self.parameters, urban_co2_cost_per_t=cost_per_t))

    def with_generation_emissions(self, charged: bool) -> "Inputs":
        if charged:
            return self
        return replace(self, parameters=replace(self.parameters, generation_co2_cost_per_t=0.0))


TABLES = [name for name, kind in Inputs.__annotations__.items() if kind is pd.DataFrame]


def discounted(years: pd.DataFrame, par: Parameters) -> pd.DataFrame:
    return years.assign(
        discount=(1 + par.discount_rate) ** -np.arange(len(years), dtype=float),
        cab_salvage=[salvage(par, year, par.cab_life_years) for year in years.year],
        trailer_salvage=[salvage(par, year, par.trailer_life_years) for year in years.year],
        plant_salvage=[salvage(par, year, par.plant_life_years) for year in years.year],
    )


def salvage(par: Parameters, year: int, life_years: int) -> float:
    """The share of a purchase's price that is not charged, as it outlasts the horizon.

    The horizon pays the annuities of the years that it holds. The paper instead credits a
    straight-line value at the horizon's end (25), (26).
    """
    used_years = min(par.last_year - year + 1, life_years)
    if par.salvage_method == STRAIGHT_LINE:
        return (1 - used_years / life_years) * (1 / (1 + par.discount_rate)) ** used_years
    return 1 - paid_share(par.discount_rate, used_years, life_years)


def write_inputs(inputs: Inputs, folder: PathLike) -> None:
    write_parquet(pd.DataFrame([asdict(inputs.parameters)]), Path(folder, "parameters.parquet"))
    write_parquet(pd.DataFrame({"warning": inputs.warnings}), Path(folder, "warnings.parquet"))
    for name in TABLES:
        if len((table := getattr(inputs, name)).columns):
            write_parquet(table, Path(folder, f"{name}.parquet"))
    if inputs.head_start:
        arrays = inputs.head_start.items()
        rows = [(name, list(own.shape), own.dtype.str, own.tobytes()) for name, own in arrays]
        table = pd.DataFrame(rows, columns=["name", "shape", "type", "bytes"])
        write_parquet(table, Path(folder, "head_start.parquet"))
    for kind, table in inputs.series.items():
        write_parquet(table.reset_index(), Path(folder, f"hourly_{kind}.parquet"))


def read_inputs(folder: PathLike) -> Inputs:
    tables = read_tables(folder)
    (parameters,) = tables["parameters"].to_dict("records")
    warnings = tuple(tables["warnings"].warning) if "warnings" in tables else ()
    frames = {name: tables.get(name, pd.DataFrame()) for name in TABLES}
    series = {k: tables[f"hourly_{k}"].set_index(TIME) for k in KINDS if f"hourly_{k}" in tables}
    stored = tables.get("head_start", pd.DataFrame()).itertuples()
    arrays = {row.name: np.frombuffer(row.bytes, row.type).reshape(row.shape) for row in stored}
    return Inputs(
        Parameters(**parameters), **frames, series=series, head_start=arrays, warnings=warnings
    )
