"""The report: one HTML file with everything in it."""

import base64
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fcvplan.analyses.replay.summary import CLEAN_LIMITS
from fcvplan.analyses.sensitivity.adi import caveats
from fcvplan.analyses.validation.published import middle_rank_correlation
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.prepare.seasons import seasons
from fcvplan.inputs.prepare.uncertain import label
from fcvplan.report import wording
from fcvplan.report.answer import answer, input_warnings
from fcvplan.report.cautions import cautions, sources_of
from fcvplan.report.results import Results
from fcvplan.report.sentences import (
    break_evens,
    co2,
    costs,
    fleet,
    limits,
    programme,
    proof,
    ranking,
    replay,
    risk,
)
from fcvplan.report.swept import distinct_plans
from fcvplan.storage import PathLike

TEMPLATES = Path(__file__).with_name("templates")
PLANS = ("recommended", "deterministic")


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
    environment.filters |= {"gap": proof.gap, "change": co2.change}
    if not results.co2_known:
        environment.filters["change"] = lambda _: "is not known"
    environment.tests["missing"] = pd.isna
    environment.globals |= {
        "figures": {Path(path).stem: _embedded(path) for path in figures},
        "limit_name": wording.limit_name,
        "gap_note": proof.gap_note,
        "scale": wording.scale,
    }
    sources, ranked = sources_of(case), results.tables["adi"]
    return environment.get_template("report.html").render(
        title=config["title"] or config["study"],
        answer=answer(results),
        tables=results.tables,
        plans=results.plans,
        warnings=input_warnings(results, case.warnings),
        recommended=results.recommended,
        correlated=results.correlated,
        basis=results.basis(),
        hours=results.hours,
        ranked=results.ranked,
        coverage=results.coverage,
        cost_and_risk=f"{risk.cost(results)} {risk.risk(results)}",
        how_sure=fleet.how_sure(results),
        what_matters=f"{ranking.what_matters(results)} {ranking.draws_left_out(results)}",
        other_plan=ranking.other_plan(results),
        break_evens=_break_evens(results),
        parameter_break_evens=break_evens.rows(results),
        budgeted=risk.budgeted(results),
        per_tonne=partial(limits.per_tonne, results),
        left_at_zero=costs.zeros(results),
        unpriced=costs.free_for_hydrogen(results),
        co2_known=results.co2_known,
        net_co2=co2.beyond_headline(results),
        kilograms_co2=f"{co2.of_hydrogen(results)} {replay.means_only(results)}".strip(),
        batteries=list(filter(None, (co2.batteries(results, plan) for plan in PLANS))),
        with_fcvs=[plan for plan in PLANS if results.has_fcvs(plan)],
        seasonal=len(seasons(results.inputs.periods)) > 1,
        turns_down=any(_turns_down(results, plan) for plan in PLANS),
        stores=any(results.final(plan, "plants").tank_kg.max() >= 1 for plan in PLANS),
        charged=results.basis() != results.basis(False),
        final=results.final,
        as_entered=results.as_entered,
        same_ends=_same_ends(results),
        zones=_zones(results),
        caveats=caveats(
            ranked.assign(parameter=ranked.parameter.map(label).map(wording.in_sentence))
        ),
        currency=results.currency,
        case=case,
        sources=sources,
        cautions=cautions(results, sources.source),
        middle_rank_correlation=middle_rank_correlation,
        config=config,
        record=record,
        **_programme(results),
        **_replay(results),
    )


def _programme(results: Results) -> dict[str, Any]:
    if "programme_risk" not in results.tables:
        return {"paying": None}
    row = programme.headline(results)
    return {
        "paying": row,
        "chance_of_paying": "" if row is None else programme.chance(row),
        "swept": distinct_plans(results),
        "rivals": programme.rivals(results),
        "not_drawn": programme.not_drawn(results),
        "narrow": programme.narrow(results),
        "unsettled_indices": programme.unsettled_indices(results),
        "indices": programme.indices(results),
    }


def _replay(results: Results) -> dict[str, Any]:
    if "replay" not in results.tables:
        return {}
    replays = replay.with_plants(results)
    if not results.co2_known:  # with no figure, the page gives no verdict on clean hydrogen
        replays = [run | {key: None for key in run if "co2_kg" in key} for run in replays]
    return {
        "replays": replays,
        "grid_alone": replay.grid_alone(results),
        "clean_limits": CLEAN_LIMITS,
    }


def _embedded(svg: PathLike) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(Path(svg).read_bytes()).decode()


def _break_evens(results: Results) -> list[str]:
    """One sentence where the case has no charge, as the two are then the same."""
    ways = (True, False) if "break_even" in results.tables else ()
    return list(dict.fromkeys(limits.break_even(results, charged) for charged in ways))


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
    for name in PLANS:
        for table, column in (("plants", "plant_mw"), ("vehicles", "vehicles")):
            columns[f"{name}_{column}"] = results.final(name, table).set_index("zone")[column]
    order = ["recommended_plant_mw", "deterministic_plant_mw"]
    return pd.DataFrame(columns).sort_values(order, ascending=False).reset_index()
