"""A replay's figures for the year, from its weeks."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.analyses.replay.years import OnHours, on_hours
from fcvplan.inputs.prepare.coefficients import hydrogen_kg_per_mwh
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.plan.plan import Plan, Tables, by_plan
from fcvplan.storage import FORMAT_VERSION, PathLike

# The most CO2 in a kilogram of hydrogen, in kg, that each scheme counts as clean.
CLEAN_LIMITS = {
    "US 45V credit, top tier": 0.45,
    "Canada's credit, top tier": 0.75,
    "EU low-carbon fuel": 3.38,
    "US and Canadian credits, lowest tier": 4.0,
}


@dataclass(frozen=True)
class Effects:
    """Of one way to run the plants. The figures for a kilogram are None if none is made."""

    hydrogen_short_share: float
    vehicles_fuelled: float
    power_cost_per_kg: float | None
    co2_kg_per_kg_average: float | None
    co2_kg_per_kg_added: float | None
    tank_kg: float


@dataclass(frozen=True)
class Replay:
    """The figures and tables that docs/replay.md defines."""

    year: int
    series_year: int
    currency: str
    hours: int
    plant_hours: int
    hours_short: int
    hours_grid_short: int
    plant_hours_grid_short: int
    vehicles: float
    planned_tank_kg: float
    planned: Effects
    best: Effects
    warnings: list[str]
    tables: Tables
    all_years: OnHours | None = None

    @property
    def summary(self) -> dict[str, Any]:
        """As it is stored."""
        own = {n: v for n, v in vars(self).items() if isinstance(v, int | float | str)}
        best = {f"best_{name}": value for name, value in asdict(self.best).items()}
        on_hours = vars(self.all_years) if self.all_years else {}
        held = {n: None if pd.isna(v) else v for n, v in on_hours.items() if n != "years"}
        return own | asdict(self.planned) | best | held | {"warnings": self.warnings}

    def write(self, folder: PathLike) -> None:
        Plan({"format_version": FORMAT_VERSION} | self.summary, self.tables).write(folder)


def gathered(
    shards: Sequence[Tables], inputs: Inputs, plan: Plan, year: int | None = None
) -> Replay:
    year = plan.headline.last_year if year is None else year
    hours, by_zone, generation = (
        pd.concat([shard[name] for shard in shards if name in shard], ignore_index=True)
        for name in ("hours", "zone_hours", "generation")
    )
    kg_per_mwh = hydrogen_kg_per_mwh(inputs.scaled(plan.headline.factors))[year]
    zones = _zones(by_zone, plan, year, len(hours), kg_per_mwh)
    fcvs = float(plan.detail.vehicles.groupby("year").vehicles.sum()[year])
    made_t, bought_t = (
        table[column][table.year == year].sum() if len(table) else 0.0
        for table, column in (
            (plan.detail.plants, "hydrogen_t_per_day"),
            (plan.detail.hydrogen_sources, "t_per_day"),
        )
    )
    made_share = float(made_t / (made_t + bought_t or 1))
    grid_short, missed = hours.grid_short_mw > 0, hours.missed_mw > 0
    short = by_zone[by_zone.missed_mw > 0].merge(hours[["hour", "time"]])
    units = generation.groupby(["zone", "technology"], as_index=False, sort=False).sum()
    units = inputs.with_unknown_co2_blank(units, "co2_t", "co2_t_without_plants")
    if not inputs.co2_known:
        hours = _without_co2(hours)

    def effects(prefix: str) -> Effects:
        planned, got = hours.planned_mw.sum(), hours[f"{prefix}load_mw"].sum()
        share = float(max(round(1 - got / planned, 9), 0.0)) if planned else 0.0

        # As in a plan, a kilogram bears only its own part of what the FCVs change in the grid.
        # If the other changes nearly cancel its load, that part would be a ratio of two traces.
        others = hours.other_change_mw.sum()
        own_part = got / (got + others) if abs(got + others) > abs(others) / 2 else np.nan

        def per_kg(column: str, unit: float) -> float | None:
            total = unit * hours[prefix + column].sum(min_count=1)
            return float(total / (got * kg_per_mwh)) if got > 1e-3 and pd.notna(total) else None

        return Effects(
            hydrogen_short_share=share,
            vehicles_fuelled=fcvs * (1 - share * made_share),
            power_cost_per_kg=per_kg("power_cost", 1),
            co2_kg_per_kg_average=per_kg("co2_average_t", 1000),
            co2_kg_per_kg_added=per_kg("co2_added_t", 1000 * own_part),
            tank_kg=float(zones[f"{prefix}tank_kg"].sum()),
        )

    held = on_hours(shards, inputs, plan) if any("years" in shard for shard in shards) else None
    if held and not inputs.co2_known:
        held = replace(held, net_co2_t_on_hours=np.nan, years=_without_co2(held.years))
    return Replay(
        year=year,
        series_year=int(hours.time.dt.year.mode().iloc[0]),
        currency=inputs.parameters.currency,
        hours=len(hours),
        plant_hours=int((hours.planned_mw > 0).sum()),
        hours_short=int((missed & ~grid_short).sum()),
        hours_grid_short=int(grid_short.sum()),
        plant_hours_grid_short=int((missed & grid_short).sum()),
        vehicles=fcvs,
        planned_tank_kg=float(zones.planned_tank_kg.sum()),
        planned=effects(""),
        best=effects("best_"),
        warnings=shards[0]["warnings"].warning.tolist(),
        tables={
            "hours": hours.drop(columns=["hour", "other_change_mw"]),
            "zones": zones,
            "shortages": short[["time", "zone", "planned_mw", "missed_mw", "cause"]],
            "generation": units,
            **({"years": held.years} if held else {}),
        },
        all_years=held,
    )


def _without_co2(table: pd.DataFrame) -> pd.DataFrame:
    """With its columns of CO2 blank, as they rest on a placeholder."""
    return table.assign(**dict.fromkeys(table.filter(like="co2_"), np.nan))


def _zones(
    by_zone: pd.DataFrame, plan: Plan, year: int, count: int, kg_per_mwh: float
) -> pd.DataFrame:
    def tank_kg(load_mw: pd.Series) -> float:
        """What is made is used evenly over the hours, and the tank takes up the difference."""
        return float(np.ptp((load_mw - load_mw.sum() / count).cumsum()) * kg_per_mwh)

    plants = plan.detail.plants[plan.detail.plants.year == year].set_index("zone")
    rows = [
        (
            zone,
            plants.plant_mw[zone],
            int((own.missed_mw > 0).sum()),
            own.missed_mw.sum() / (own.planned_mw.sum() or 1),
            own.cause[own.missed_mw > 0].mode().get(0, ""),
            plants.tank_kg[zone] if "tank_kg" in plants else 0.0,
            tank_kg(own.planned_mw - own.missed_mw),
            tank_kg(own.best_load_mw),
        )
        for zone, own in by_zone.groupby("zone", sort=False)
    ]
    columns = ["zone", "plant_mw", "hours_short", "hydrogen_short_share", "cause"]
    return pd.DataFrame(rows, columns=[*columns, "planned_tank_kg", "tank_kg", "best_tank_kg"])


def study_tables(replays: dict[str, Replay]) -> Tables:
    """Several plans' replays, told apart by a `plan` column."""
    rows = [
        {"plan": name, **r.summary, "warnings": "\n".join(r.warnings)}
        for name, r in replays.items()
    ]
    tables = {"replay": pd.DataFrame(rows)}
    for name in ("zones", "hours", "years"):
        parts = {plan: replay.tables[name] for plan, replay in replays.items()}
        tables[f"replay_{name}"] = by_plan(parts)
    return tables
