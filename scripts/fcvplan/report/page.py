"""The report: one HTML file with everything in it."""

import base64
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fcvplan.analyses.replay.summary import CLEAN_LIMITS
from fcvplan.analyses.sensitivity.adi import caveats
from fcvplan.analyses.validation.published import middle_rank_correlation
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.case.suspects.placeholders import co2_is_placeholder
from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report import wording
from fcvplan.report.answer import answer, cautions, input_warnings, sources_of
from fcvplan.report.results import HEADLINE_PLANS, Results
from fcvplan.report.sentences import (
    break_evens,
    co2,
    contest,
    cost_and_risk,
    fleet,
    hours,
    projects,
    uncertainty,
)
from fcvplan.storage import PathLike

TEMPLATES = Path(__file__).with_name("templates")
_FROM_RESULTS = ["tables", "plans", "recommended", "correlated", "coverage", "co2_known", "hours"]
_FROM_RESULTS += ["costed_hours", "by_benefit", "count"]
_FROM_RESULTS += ["currency", "ranked", "final", "as_entered"]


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
    for name in ("amount", "brief", "capital", "joined", "number", "percent", "share"):
        environment.filters[name] = getattr(wording, name)
    environment.filters |= {"label": label, "rows": lambda table: table.to_dict("records")}
    environment.filters |= {"gap": wording.gap, "change": co2.change}
    environment.tests["missing"] = pd.isna
    environment.globals |= {
        "figures": {Path(path).stem: _embedded(path) for path in figures},
        "limit_name": wording.limit_name,
        "gap_note": wording.gap_note,
        "scale": wording.scale,
        "co2_is_placeholder": co2_is_placeholder,
    }
    sources, ranked = sources_of(case), results.tables["adi"]
    return environment.get_template("report.html").render(
        {name: getattr(results, name) for name in _FROM_RESULTS},
        title=config["title"] or config["study"],
        answer=answer(results),
        warnings=input_warnings(results, case.warnings),
        basis=results.basis(),
        co2_break_evens=_break_evens(results),
        parameter_break_evens=break_evens.rows(results),
        budgeted=cost_and_risk.budgeted(results),
        left_at_zero=cost_and_risk.zeros(results),
        unpriced=cost_and_risk.free_for_hydrogen(results),
        net_co2=co2.beyond_headline(results),
        kilograms_co2=f"{co2.of_hydrogen(results)} {co2.means_only(results)}".strip(),
        batteries=list(filter(None, (co2.batteries(results, plan) for plan in HEADLINE_PLANS))),
        with_fcvs=[plan for plan in HEADLINE_PLANS if results.has_fcvs(plan)],
        seasonal=results.may_store,
        turns_down=any(_turns_down(results, plan) for plan in HEADLINE_PLANS),
        stores=any(results.final(plan, "plants").tank_kg.max() >= 1 for plan in HEADLINE_PLANS),
        charged=results.charges_co2,
        same_ends=_same_ends(results),
        zones=_zones(results),
        caveats=caveats(
            ranked.assign(parameter=ranked.parameter.map(label).map(wording.in_sentence))
        ),
        case=case,
        sources=sources,
        cautions=cautions(results, sources.source),
        middle_rank_correlation=middle_rank_correlation,
        config=config,
        record=record,
        clean_limits=CLEAN_LIMITS,
        # A section asks these for the sentences that it alone uses.
        results=results,
        uncertainty=uncertainty,
        fleet=fleet,
        on_hours=hours,
        projects=projects,
        contest=contest,
        steps=results.inputs.parameters.steps_per_year,
        cost_and_risk=cost_and_risk,
        break_evens=break_evens,
    )


def _embedded(svg: PathLike) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(Path(svg).read_bytes()).decode()


def _break_evens(results: Results) -> list[str]:
    """One sentence where the case has no charge, as the two are then the same."""
    ways = (True, False) if "break_even" in results.tables else ()
    return list(dict.fromkeys(break_evens.break_even(results, charged) for charged in ways))


def _turns_down(results: Results, plan: str) -> bool:
    loads = results.final(plan, "plant_loads").merge(results.final(plan, "plants"))
    return bool((loads.plant_mw - loads.load_mw > 1e-4).any())


def _same_ends(results: Results) -> bool:
    """Whether both plans end with the same plants and trucks, which are then shown once."""

    def end(plan: str) -> list[str]:
        plants = results.final(plan, "plants")[["zone", "plant_mw", "capacity_factor", "tank_kg"]]
        routes = results.final(plan, "routes")[["from_zone", "to_zone", "trucks"]]
        return [table.to_csv(index=False, float_format="%.4g") for table in (plants, routes)]

    return end("recommended") == end("deterministic")


def _zones(results: Results) -> pd.DataFrame:
    """Each zone's plants and FCVs in the last year, in both plans."""
    columns = {}
    for name in HEADLINE_PLANS:
        for table, column in (("plants", "plant_mw"), ("vehicles", "vehicles")):
            columns[f"{name}_{column}"] = results.final(name, table).set_index("zone")[column]
    order = ["recommended_plant_mw", "deterministic_plant_mw"]
    return pd.DataFrame(columns).sort_values(order, ascending=False).reset_index()
