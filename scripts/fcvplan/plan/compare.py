"""A plan's key figures with their units, and those of many plans in one table."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from fcvplan.errors import FcvplanError
from fcvplan.plan.plan import Plan, require_plan

_PROJECTS = {
    "generator": "New generators",
    "battery": "New batteries",
    "corridor": "New transmission",
    "pipeline": "Hydrogen pipelines",
    "source": "New sources of hydrogen",
}


class KeyFigure(NamedTuple):
    key: str
    label: str
    unit: str
    value: float | None  # None where it is not known
    is_shown: bool = True  # a row is left out if no plan shows it

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def compare(plans: Mapping[str, Plan]) -> pd.DataFrame:
    """A column for each plan, with its fleets, sizes, costs and CO2. Each row names its unit.

    Fleets and sizes are the last year's. Plans in different currencies share no row of money.
    """
    if not isinstance(plans, Mapping) or not plans:
        raise FcvplanError('Give compare a dict of plans by name, such as {"base": plan}.')
    columns = {
        name: key_figures(require_plan(plan, f"compare's {name!r}")) for name, plan in plans.items()
    }
    alike = zip(*columns.values(), strict=True)
    rows = dict.fromkeys(f.heading for row in alike if any(f.is_shown for f in row) for f in row)
    values = {name: {f.heading: f.value for f in figures} for name, figures in columns.items()}
    # Unlike plain floats, this type prints billions beside cents with no exponents.
    return pd.DataFrame(values, index=list(rows)).astype("Float64")


def key_figures(plan: Plan) -> list[KeyFigure]:
    """The same keys in the same order for every plan."""
    return [*_fleets(plan), *_sizes(plan), *_costs(plan), *_co2(plan)]


def _if_any(key: str, label: str, unit: str, value: float | None) -> KeyFigure:
    return KeyFigure(key, label, unit, value, abs(value or 0) > 1e-6)


def _fleets(plan: Plan) -> list[KeyFigure]:
    said = plan.headline
    return [
        KeyFigure("last_year", "Last year", "", said.last_year),
        KeyFigure("vehicles", "FCVs", "", said.vehicles),
        KeyFigure("penetration", "FCVs' share of the fleet", "%", 100 * said.penetration),
        _if_any("battery_fleet", "Battery vehicles", "", said.battery_fleet),
    ]


def _sizes(plan: Plan) -> list[KeyFigure]:
    said, detail = plan.headline, plan.detail

    def last(table: pd.DataFrame, column: str) -> float | None:
        if table.empty:
            return 0.0
        return float(table[column][table.year == said.last_year].sum()) if column in table else None

    def built(kind: str) -> float | None:
        rows = detail.projects
        return last(rows[rows.kind == kind] if len(rows) else rows, "size_mw")

    tank_kg, used = last(detail.plants, "tank_kg"), last(detail.vehicles, "hydrogen_t_per_day")
    return [
        KeyFigure("plant_mw", "Electrolysers", "MW", last(detail.plants, "plant_mw")),
        KeyFigure("hydrogen_t_per_day", "Hydrogen for FCVs", "t/day", used),
        _if_any("tank_t", "Hydrogen storage", "t", tank_kg and tank_kg / 1000),
        _if_any("trucks", "Tube trailers", "", said.trucks),
        _if_any("stations", "Filling stations", "", last(detail.stations, "count")),
        *(_if_any(f"{k}_mw", label, "MW", built(k)) for k, label in _PROJECTS.items()),
    ]


def _costs(plan: Plan) -> list[KeyFigure]:
    said, money = plan.headline, plan.headline.currency
    on_hours, society = said.net_benefit_on_hours, said.net_benefit_without_transfers
    has_transfers = society is not None and abs(society - (said.net_benefit or 0)) >= 1
    return [
        KeyFigure("net_benefit", "Net benefit", money, said.net_benefit),
        _if_any("net_benefit_on_hours", "Net benefit on all the hours", money, on_hours),
        KeyFigure(
            "net_benefit_without_transfers",
            "Net benefit without taxes and subsidies",
            money,
            society,
            has_transfers,
        ),
        KeyFigure("gap", "Solver's gap", money, said.gap),
        _if_any("budget", "Budget of uncertainty", "Γ", said.budget),
        KeyFigure("cost_per_kg", "Levelised cost of hydrogen", f"{money}/kg", said.cost_per_kg),
        KeyFigure(
            "cost_per_t_avoided", "Cost of CO₂ avoided", f"{money}/t", said.cost_per_t_avoided
        ),
    ]


def _co2(plan: Plan) -> list[KeyFigure]:
    said = plan.headline
    return [
        KeyFigure("total_net_co2_t", "Net CO₂ saved in all years", "t", said.total_net_co2_t),
        KeyFigure("net_co2_t", "Net CO₂ saved in the last year", "t", said.net_co2_t),
        KeyFigure(
            "co2_kg_per_kg", "CO₂ added by hydrogen in the last year", "kg/kg", said.co2_kg_per_kg
        ),
    ]
