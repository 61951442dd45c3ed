"""The report: one HTML file with everything in it."""

import base64
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fcvplan.case.case import FRAMES, Case
from fcvplan.prepare.uncertain import label
from fcvplan.report import wording
from fcvplan.report.answer import answer, correlated_row, recommended_row
from fcvplan.report.results import Results
from fcvplan.sensitivity.adi import caveats
from fcvplan.storage import PathLike

TEMPLATES = Path(__file__).with_name("templates")


def render(
    results: Results,
    case: Case,
    figures: Iterable[PathLike],
    config: dict[str, Any],
    record: dict[str, Any],
) -> str:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for name in ("amount", "brief", "capital", "number", "percent"):
        environment.filters[name] = getattr(wording, name)
    environment.filters |= {"label": label, "rows": lambda table: table.to_dict("records")}
    environment.tests["missing"] = pd.isna
    environment.globals |= {
        "figures": {Path(path).stem: _embedded(path) for path in figures},
        "limit_name": wording.limit_name,
        "EMISSIONS": wording.EMISSIONS,
    }
    sources = _sources(case)
    return environment.get_template("report.html").render(
        title=config["title"] or config["study"],
        answer=answer(results),
        tables=results.tables,
        plans=results.plans,
        recommended=recommended_row(results),
        correlated=correlated_row(results),
        zones=_zones(results),
        caveats=caveats(results.tables["adi"]),
        currency=results.currency,
        case=case,
        sources=sources,
        any_fitted=sources.source.str.contains("fitted").any(),
        config=config,
        record=record,
    )


def _embedded(svg: PathLike) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(Path(svg).read_bytes()).decode()


def _zones(results: Results) -> pd.DataFrame:
    """Each zone's plants and FCVs in the last year, in both plans."""
    columns = {}
    for name, plan in results.plans.items():
        for table, column in (("plants", "plant_mw"), ("vehicles", "vehicles")):
            rows = plan.tables[table]
            columns[f"{name}_{column}"] = rows[rows.year == results.last_year].set_index("zone")[
                column
            ]
    order = ["recommended_plant_mw", "deterministic_plant_mw"]
    return pd.DataFrame(columns).sort_values(order, ascending=False).reset_index()


def _sources(case: Case) -> pd.DataFrame:
    """How many rows of each table cite each source."""
    cited = {"parameters": case.parameter_notes} | {name: getattr(case, name) for name in FRAMES}
    rows = pd.concat(table[["source"]].assign(table=name) for name, table in cited.items())
    return rows.groupby(["table", "source"], sort=False).size().reset_index(name="count")
