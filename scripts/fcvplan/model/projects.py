"""What a plan may build besides plants: generators, batteries, corridors and pipelines.

Each is an asset. The subject that it adds to asks for its size with `size_at_point`.
"""

from typing import Any

import pandas as pd
import pyomo.core as pyo

from fcvplan.inputs.prepare.inputs import PROJECT, Inputs
from fcvplan.model.assets import Asset, add_assets
from fcvplan.model.compiled import Compiled
from fcvplan.model.subject import Decision, Limit, Subject
from fcvplan.solver.problem import Solution

_KEY = (*PROJECT, "year")


def add(m: pyo.ConcreteModel, inputs: Inputs) -> None:
    def asset(key: tuple, rows: pd.DataFrame) -> Asset:
        terms = rows.set_index("year")
        return Asset(
            lambda year: m.project_cost_per_mw[*key, year],
            *(terms[name] for name in ("life_years", "upkeep_share", "max_mw", "most_built_mw")),
        )

    assets = {key: asset(key, rows) for key, rows in inputs.projects.groupby(PROJECT, sort=False)}
    add_assets(m, "project", assets, inputs)
    g = m.grid
    g.project_mw = pyo.Var([key for key in assets if key[-1] != "pipeline"])
    g.stands_for[g.project_mw] = lambda *key: m.project_mw[*key[:-2], key[-1]]

    pipes = inputs.projects[inputs.projects.kind == "pipeline"].drop_duplicates(PROJECT)
    ends = {(row.zone, row.name): row.to_zone for row in pipes.itertuples()}
    m.pipelines = pyo.Set(dimen=2, initialize=list(ends))
    m.pipeline_end = pyo.Param(m.pipelines, initialize=ends, within=m.zones)
    m.piped_zones = pyo.Set(initialize=sorted({*pipes.zone, *pipes.to_zone}))
    m.piped_mw = pyo.Var(m.pipelines, m.years)
    m.pipeline_limit = pyo.Constraint(m.pipelines, m.years, [1, -1], rule=pipeline_limit)


def size_at_point(g: pyo.Block, kind: str, zone: str, name: str) -> Any:
    """The MW built so far of a member of the grid."""
    return g.project_mw[zone, name, kind] if (zone, name, kind) in g.project_mw else 0  # noqa: SIM401


def pipeline_limit(m: pyo.ConcreteModel, zone: str, name: str, year: int, way: int) -> Any:
    """The hydrogen carried either way, in MW of its higher heating value <= the size."""
    return way * m.piped_mw[zone, name, year] - m.project_mw[zone, name, "pipeline", year] <= 0


def piped_t_per_day(m: pyo.ConcreteModel, zone: str, year: int) -> Any:
    """What pipelines bring to a zone - what they take away. They run evenly, with no loss."""
    signs = {pipe: (end == zone) - (pipe[0] == zone) for pipe, end in m.pipeline_end.items()}
    mw = sum(sign * m.piped_mw[*pipe, year] for pipe, sign in signs.items() if sign)
    return 24 / m.hydrogen_hhv_kwh_per_kg.value * mw


def project_investment(m: pyo.ConcreteModel, year: int) -> Any:
    return m.project_investment[year] if len(m.project_mw) else None


def project_upkeep(m: pyo.ConcreteModel, year: int) -> Any:
    return m.project_upkeep[year] if len(m.project_mw) else None


def projects(m: Compiled, found: Solution) -> pd.DataFrame:
    if not len(m.pyomo.project_mw):
        return pd.DataFrame()
    table = m.table(found, list(_KEY), size_mw="project_mw", built_mw="project_built_mw")
    return table[["kind", "name", "zone", "year", "size_mw", "built_mw"]]


def pipelines(m: Compiled, found: Solution) -> pd.DataFrame:
    if not len(m.pyomo.pipelines):
        return pd.DataFrame()
    table = m.table(found, ["zone", "name", "year"], flow_mw="piped_mw")
    ends = [m.pyomo.pipeline_end[pipe] for pipe in zip(table.zone, table.name, strict=True)]
    t_per_day = table.flow_mw * 24 / m.inputs.parameters.hydrogen_hhv_kwh_per_kg
    table = table.assign(to_zone=pd.array(ends, "str"), hydrogen_t_per_day=t_per_day)
    return table[["name", "zone", "to_zone", "year", "flow_mw", "hydrogen_t_per_day"]]


SUBJECT = Subject(
    add,
    costs=[project_investment, project_upkeep],
    tables=[projects, pipelines],
    decisions=[
        Decision(
            "project_mw", "projects", _KEY, "size_mw", bought=True, anyway="size_without_fcvs_mw"
        ),
        Decision("project_built_mw", "projects", _KEY, "built_mw", anyway="built_without_fcvs_mw"),
    ],
    limits=[
        Limit("project_size", "project_mw", "projects", tuple(PROJECT), "max_mw", "MW"),
        Limit(
            "project_rate",
            "project_built_mw",
            "projects",
            tuple(PROJECT),
            "most_built_mw",
            "MW a year",
            step="build_years",
            reach=lambda m: m.inputs.projects.build_years.to_numpy(),
        ),
    ],
)
