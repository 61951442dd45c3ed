"""A plan, its folder on disk, and many plans in one table."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, asdict, dataclass, field, fields, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

import pandas as pd

from fcvplan.errors import FcvplanError
from fcvplan.inputs.case.schema import BATTERY
from fcvplan.plan.folder import (
    BY_STEP,
    SUMMARY,
    damaged,
    is_replay,
    read_own_tables,
    read_summary,
    write_folder,
)
from fcvplan.storage import FORMAT_VERSION, PathLike

Tables = dict[str, pd.DataFrame]

# What a table of many plans says of each.
_COMPARED = ["status", "objective", "gap", "net_benefit", "penetration", "vehicles", "fleet"]
_COMPARED += ["trucks", "net_co2_t"]
# By table: a column that plans up to release 1.2 lack, and the one that then had the same values.
_SINCE_1_2 = {
    "routes": ("daily_loads", "trucks"),
    "plants": ("net_t_per_day", "hydrogen_t_per_day"),
}


@dataclass(frozen=True, kw_only=True)
class Headline:
    """A plan's summary, as docs/results.md defines it. Older plans lack those with a default."""

    format_version: int = FORMAT_VERSION
    status: str
    gap: float
    net_benefit: float | None
    net_benefit_gap: float | None = None
    solver: str
    objective: float
    currency: str
    last_year: int
    fleet: float
    vehicles: float
    penetration: float
    trucks: int
    most_trucks: int
    budget: float | None
    deviation: float
    urban_co2_cost_per_t: float
    generation_co2_cost_per_t: float
    factors: dict[str, float]
    co2_known: bool = True  # False while a generator's CO2 rate is a placeholder
    net_co2_t: float | None = None
    co2_kg_per_kg: float | None = None
    battery_vehicles: float | None = None
    battery_net_co2_t: float | None = None
    total_net_co2_t: float | None = None
    cost_per_kg: float | None = None
    cost_per_t_avoided: float | None = None
    transfers: float = 0.0
    net_benefit_without_transfers: float | None = None
    margin_per_kg: float | None = 0.0  # None if it is endless
    margin_cost: float = 0.0
    battery_fleet: float = 0.0
    unserved_mwh: float = 0.0
    steps: int = 0
    weather_years: list[int] = field(default_factory=list)
    objective_on_hours: float | None = None
    net_benefit_on_hours: float | None = None
    why_no_fcvs: str | None = None
    warnings: list[str] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, summary: Mapping[str, Any]) -> "Headline":
        return cls(**{f.name: summary[f.name] for f in fields(cls) if f.name in summary})

    @property
    def aimed_cost(self) -> float:
        """The cost that the solver minimised, which includes any margin."""
        return self.objective + self.margin_cost

    @property
    def margin(self) -> float:
        return math.inf if self.margin_per_kg is None else self.margin_per_kg

    def is_like(self, other: "Headline") -> bool:
        """Whether they are one plan, as a recommended plan is with the candidate that it copies."""
        keys = ("objective", "vehicles", "budget", "factors")
        return all(getattr(self, key) == getattr(other, key) for key in keys)

    @property
    def charges_generation(self) -> bool:
        return bool(self.generation_co2_cost_per_t)


@dataclass(frozen=True)
class Detail:
    """A plan's tables, as docs/results.md defines them. One that a plan lacks is empty."""

    plants: pd.DataFrame
    plant_loads: pd.DataFrame
    tanks: pd.DataFrame
    vehicles: pd.DataFrame
    dispatch: pd.DataFrame
    flows: pd.DataFrame
    trade: pd.DataFrame
    routes: pd.DataFrame
    trucks: pd.DataFrame
    quantities: pd.DataFrame
    costs: pd.DataFrame
    energy: pd.DataFrame
    co2: pd.DataFrame
    exposure: pd.DataFrame
    unserved: pd.DataFrame
    projects: pd.DataFrame
    pipelines: pd.DataFrame
    batteries: pd.DataFrame
    drivetrains: pd.DataFrame
    charging: pd.DataFrame
    flexible_loads: pd.DataFrame
    shifted_charging: pd.DataFrame
    hydrogen_sources: pd.DataFrame
    hydrogen_demand: pd.DataFrame
    turbines: pd.DataFrame
    stations: pd.DataFrame
    policies: pd.DataFrame
    allowances: pd.DataFrame
    hydrogen_cost: pd.DataFrame
    places: pd.DataFrame
    steps: pd.DataFrame
    step_shifted_charging: pd.DataFrame
    step_turbines: pd.DataFrame
    step_batteries: pd.DataFrame
    step_plant_loads: pd.DataFrame
    step_tanks: pd.DataFrame
    step_dispatch: pd.DataFrame
    step_flows: pd.DataFrame
    step_trade: pd.DataFrame
    step_unserved: pd.DataFrame

    @classmethod
    def of(cls, tables: Tables) -> "Detail":
        for name, (column, before) in _SINCE_1_2.items():
            if before in (table := tables.get(name, pd.DataFrame())) and column not in table:
                tables = tables | {name: table.assign(**{column: table[before]})}
        return cls(*(tables[f.name] if f.name in tables else pd.DataFrame() for f in fields(cls)))

    def at_points(self) -> "Detail":
        """With the tables by step in place of those by period, if the plan was made on steps."""
        by_step = {n.removeprefix(BY_STEP): t for n, t in vars(self).items() if BY_STEP in n}
        return replace(self, **by_step) if len(self.steps) else self

    def of_batteries(self, column: str) -> pd.Series:
        """A column of `drivetrains` for the battery vehicles, by year."""
        rows, years = self.drivetrains, self.vehicles.year.unique()
        found = rows[rows.drivetrain == BATTERY].groupby("year")[column].sum() if len(rows) else 0.0
        return pd.Series(found, years).fillna(0)

    @property
    def years_with_hydrogen(self) -> pd.Index:
        """In the others FCVs use under 1 % of their most, so a figure per kg means little."""
        used = self.vehicles.groupby("year").hydrogen_t_per_day.sum()
        return used.index[used > 0.01 * used.max()]

    @property
    def has_fcvs(self) -> bool:
        """Whether it has FCVs in any year. They may have worn out by the last."""
        return round(self.vehicles.groupby("year").vehicles.sum().max()) > 0


@dataclass(frozen=True, repr=False)
class Plan:
    """`summary` holds the status, objective, gap and headline figures; `tables` the detail."""

    summary: dict[str, Any]
    tables: Tables

    # The library reads a plan through these two typed views, which are not part of the API.
    @cached_property
    def headline(self) -> Headline:
        return Headline.of(self.summary)

    @cached_property
    def detail(self) -> Detail:
        return Detail.of(self.tables)

    def __repr__(self) -> str:
        from fcvplan.plan.card import card  # which needs this module

        return card(self, brief=True).text()

    def _repr_html_(self) -> str:
        from fcvplan.plan.card import card

        return card(self, brief=False).html()

    def plot(self, name: str) -> Any:
        """A Matplotlib figure: `fleet`, `build`, `hydrogen_cost` or `map`."""
        # Imported by name, so that no solve's receipt takes in the figures' code, or Matplotlib.
        return import_module("fcvplan.report.figures.one_plan").plot(self, name)

    def write(self, folder: PathLike) -> None:
        """Write the tables as Parquet and CSV, and `summary.json`, all or nothing.

        An earlier plan in the folder is replaced. No other file ever is.
        """
        write_folder(self.summary, self.tables, Path(folder))


def require_plan(plan: object, name: str) -> Plan:
    """What a user gave as a plan, if it is one. `read_plan` also opens a replay's folder."""
    if not isinstance(plan, Plan):
        kind = type(plan).__name__
        raise FcvplanError(f"{name} is a {kind}. Give a plan from solve or read_plan.")
    if is_replay(plan.summary):
        raise FcvplanError(f"{name} is a replay. Give the plan that was replayed.")
    return plan


def read_plan(folder: PathLike) -> Plan:
    """Read a plan that `Plan.write`, `fcvplan solve` or the workflow stored."""
    return Plan(_checked_summary(folder), read_own_tables(folder))


def read_headline(folder: PathLike) -> Headline:
    return Headline.of(_checked_summary(folder))


def _checked_summary(folder: PathLike) -> dict[str, Any]:
    summary, file = read_summary(folder), Path(folder, SUMMARY)
    for key in () if is_replay(summary) else fields(Headline):
        if key.name in summary and not _is_a(summary[key.name], key.type):
            raise damaged(file, f"holds {summary[key.name]!r} for {key.name}")
        if key.name not in summary and key.default is key.default_factory is MISSING:
            raise damaged(file, f"has no {key.name}")
    return summary


def _is_a(value: object, kind: Any) -> bool:
    """Whether a value from JSON has this type. A float there may look like an integer."""
    if isinstance(kind, UnionType):
        return any(_is_a(value, member) for member in get_args(kind))
    return isinstance(value, int | float if kind is float else get_origin(kind) or kind)


def side_by_side(plans: Iterable[Headline], *keys: str) -> pd.DataFrame:
    """A row for each plan: its `keys`, which are numbers, and then its figures."""
    table = pd.DataFrame(map(asdict, plans), columns=[*keys, *_COMPARED])
    return table.astype(dict.fromkeys([*keys, "net_benefit", "net_co2_t"], float))


def by_plan(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The same table of several plans, told apart by a `plan` column."""
    return pd.concat(tables, names=["plan"]).reset_index("plan").reset_index(drop=True)
