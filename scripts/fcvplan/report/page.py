"""The report: one HTML file with everything in it."""

import base64
import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from fcvplan.analyses.replay.summary import CLEAN_LIMITS
from fcvplan.analyses.sensitivity.adi import caveats
from fcvplan.analyses.validation.published import middle_rank_correlation
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report import side_by_side, wording
from fcvplan.report.answer import answer
from fcvplan.report.cautions import sources_of
from fcvplan.report.explorer import energy, explorer_json
from fcvplan.report.results import Results
from fcvplan.report.sentences import (
    benefit,
    break_evens,
    co2,
    contest,
    cost_and_risk,
    fleet,
    hours,
    hydrogen,
    uncertainty,
)
from fcvplan.storage import PathLike
from fcvplan.workflow.config import BASE

TEMPLATES = Path(__file__).with_name("templates")
_FROM_RESULTS = ["tables", "plans", "recommended", "correlated", "coverage", "co2_known"]
_FROM_RESULTS += ["costed_hours", "by_benefit", "distinct", "with_fcvs", "quoted", "last_year"]
_FROM_RESULTS += ["currency", "ranked", "final", "as_entered"]
_FILTERS = ["amount", "brief", "capital", "gap", "joined", "money", "number", "percent"]
_FILTERS += ["roughly", "share", "signed"]


def render(
    scenarios: Mapping[str, Results],
    case: Case,
    figures: Iterable[PathLike],
    config: dict[str, Any],
    record: dict[str, Any],
) -> tuple[str, str]:
    """The page, and its answer as plain text. The study's own results are the scenario `base`."""
    results, sources = scenarios[BASE], sources_of(case)
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {name: getattr(wording, name) for name in _FILTERS}
    environment.filters |= {"label": label, "rows": lambda table: table.to_dict("records")}
    environment.filters["file_name"] = _file_name
    environment.tests["missing"] = pd.isna
    environment.globals |= {
        "figures": {Path(path).stem: _embedded(path) for path in figures},
        "limit_name": wording.limit_name,
        "gap_note": wording.gap_note,
        "scale": wording.scale,
        "span": wording.span,
    }
    scripts = [get_plotlyjs(), (TEMPLATES / "explorer.js").read_text(encoding="utf-8")]
    given, (first_chart, first_finding) = answer(results, sources.source), _first_chart(results)
    page = environment.get_template("report.html").render(
        {name: getattr(results, name) for name in _FROM_RESULTS},
        title=config["title"] or config["study"],
        answer=given,
        first_chart=first_chart,
        first_finding=first_finding,
        explorer=explorer_json(scenarios),
        # The page may run these scripts, and no others.
        scripts={_hash(script): script for script in scripts},
        basis=results.basis(),
        charged=results.charges_co2,
        steps=results.inputs.step_count,
        case=case,
        has_roads=any(len(scenario.inputs.routes) for scenario in scenarios.values()),
        sources=sources,
        config=config,
        record=record,
        clean_limits=CLEAN_LIMITS,
        # A section asks these for the sentences and tables that it alone uses.
        results=results,
        scenarios=scenarios,
        side_by_side=side_by_side,
        benefit=benefit,
        break_evens=break_evens,
        co2=co2,
        contest=contest,
        cost_and_risk=cost_and_risk,
        fleet=fleet,
        hydrogen=hydrogen,
        on_hours=hours,
        uncertainty=uncertainty,
        energy=energy,
        ranking_caveats=_ranking_caveats,
        middle_rank_correlation=middle_rank_correlation,
    )
    return page, given.text


def _file_name(path: PathLike) -> str:
    """A report is passed on to others, so it does not show the folders of its author's machine."""
    return Path(path).resolve().name


def _embedded(svg: PathLike) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(Path(svg).read_bytes()).decode()


def _hash(script: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def _first_chart(results: Results) -> tuple[str, str]:
    """The one that best explains the verdict, and its finding for a reader who cannot see it."""
    if results.with_fcvs and results.gain is not None:
        return "costs", f"Chart of what the FCVs save and cost. {benefit.by_part(results)}"
    if len(results.tables.get("contest", ())):
        return "last_contest", f"Chart of the cost of a kilometre. {contest.last_winners(results)}"
    return "emission_cost_sweep", break_evens.sweep(results)


def _ranking_caveats(ranked: pd.DataFrame) -> list[str]:
    return caveats(ranked.assign(parameter=ranked.parameter.map(label).map(wording.in_sentence)))
