"""A plan, its folder on disk, and many plans in one table."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from fcvplan.errors import FcvplanError
from fcvplan.inputs.case.schema import BATTERY
from fcvplan.storage import (
    FORMAT_VERSION,
    PathLike,
    read_json,
    read_tables,
    write_json,
    write_parquet,
    write_table,
)

Tables = dict[str, pd.DataFrame]

SUMMARY = "summary.json"
# Tables whose names start so are long, and are not written as CSV.
BY_STEP = "step_"
# What a table of many plans says of each.
_COMPARED = ["status", "objective", "gap", "net_benefit", "penetration", "vehicles", "fleet"]
_COMPARED += ["trucks", "net_co2_t"]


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
    net_co2_t: float | None = None
    co2_kg_per_kg: float | None = None
    battery_vehicles: float | None = None
    battery_net_co2_t: float | None = None
    total_net_co2_t: float | None = None
    cost_per_kg: float | None = None
    cost_per_t_avoided: float | None = None
    margin_per_kg: float | None = 0.0  # None if it is endless
    margin_cost: float = 0.0
    battery_fleet: float = 0.0
    unserved_mwh: float = 0.0
    why_no_fcvs: str | None = None
    warnings: list[str] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, summary: Mapping[str, Any]) -> "Headline":
        return cls(**{f.name: summary[f.name] for f in fields(cls) if f.name in summary})

    @property
    def aimed_cost(self) -> float:
        """What the solver made least."""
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
    steps: pd.DataFrame
    step_batteries: pd.DataFrame
    step_plant_loads: pd.DataFrame
    step_tanks: pd.DataFrame
    step_dispatch: pd.DataFrame
    step_flows: pd.DataFrame
    step_trade: pd.DataFrame
    step_unserved: pd.DataFrame

    @classmethod
    def of(cls, tables: Tables) -> "Detail":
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
    def has_fcvs(self) -> bool:
        """In any year, as vehicles may wear out."""
        return round(self.vehicles.groupby("year").vehicles.sum().max()) > 0

    def tables(self) -> Tables:
        return {name: table for name, table in vars(self).items() if len(table.columns)}


@dataclass(frozen=True)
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

    def write(self, folder: PathLike) -> None:
        """Write the tables as Parquet and CSV, and `summary.json`, which marks a whole plan."""
        summary = Path(folder, SUMMARY)
        taken = [name for name in self.tables if _is_foreign(Path(folder, f"{name}.csv"))]
        if taken:
            raise FcvplanError(
                f"{Path(folder, taken[0])}.csv is not part of a plan and would be overwritten. "
                "Choose another folder."
            )
        summary.unlink(missing_ok=True)
        for name in {f.name for f in fields(Detail)} - set(self.tables):
            if (stale := Path(folder, f"{name}.parquet")).exists():  # it is an earlier plan's
                stale.with_suffix(".csv").unlink(missing_ok=True)
                stale.unlink()
        for name, table in self.tables.items():
            write = write_parquet if name.startswith(BY_STEP) else write_table
            write(table, Path(folder, f"{name}.parquet"))
        write_json(self.summary, summary)


def read_plan(folder: PathLike) -> Plan:
    """Read a plan that `Plan.write`, `fcvplan solve` or the workflow stored."""
    return Plan(_read_summary(folder), read_tables(folder))


def read_headline(folder: PathLike) -> Headline:
    return Headline.of(_read_summary(folder))


def _read_summary(folder: PathLike) -> dict[str, Any]:
    if not Path(folder, SUMMARY).is_file():
        raise FcvplanError(f"{folder} has no {SUMMARY}, so it does not hold a whole plan.")
    summary: dict[str, Any] = read_json(Path(folder, SUMMARY))
    if summary.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise FcvplanError(f"{folder} was written by a later fcvplan. Upgrade to read it.")
    return summary


def _is_foreign(csv: Path) -> bool:
    """A plan's CSV files each have a Parquet twin; a case's `routes.csv` does not."""
    return csv.exists() and not csv.with_suffix(".parquet").exists()


def side_by_side(plans: Iterable[Headline], *keys: str) -> pd.DataFrame:
    """A row for each plan: its `keys`, which are numbers, and then its figures."""
    table = pd.DataFrame(map(asdict, plans), columns=[*keys, *_COMPARED])
    return table.astype(dict.fromkeys([*keys, "net_benefit", "net_co2_t"], float))


def by_plan(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The same table of several plans, told apart by a `plan` column."""
    return pd.concat(tables, names=["plan"]).reset_index("plan").reset_index(drop=True)
