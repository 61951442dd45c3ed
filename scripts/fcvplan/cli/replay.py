"""`fcvplan replay`: run a plan's year hour by hour."""

import argparse
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fcvplan.errors import CaseError

if TYPE_CHECKING:
    from fcvplan.analyses.replay.summary import Replay
    from fcvplan.inputs.case.case import Case


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("replay", help="run a plan's year hour by hour")
    parser.add_argument("case", type=Path, metavar="CASE", help="a case that has hourly series")
    parser.add_argument("plan", type=Path, metavar="PLAN", help="the folder of one of its plans")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--year", type=int, help="the plan's year (default: its last)")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.analyses.replay.summary import gathered
    from fcvplan.analyses.replay.weeks import replay_weeks
    from fcvplan.inputs.case.series import read_series, series_files
    from fcvplan.inputs.prepare.inputs import prepare
    from fcvplan.plan.plan import read_plan

    plan = read_plan(args.plan)
    inputs = prepare(_case_as_planned(args.case, plan.headline.parameters))
    if not (files := series_files(args.case)):
        raise CaseError(f"{args.case} has no hourly series. Add them with `fcvplan import-hourly`.")
    replay = gathered(
        [replay_weeks(inputs, read_series(files), plan, args.year)], inputs, plan, args.year
    )
    replay.write(args.out)
    for warning in replay.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print("\n".join(_lines(replay)))
    print(f"The replay is in {args.out}")


def _case_as_planned(path: Path, planned: dict[str, Any]) -> "Case":
    from fcvplan.inputs.case.load import load_case

    case = load_case(path, parameters=planned)
    with suppress(CaseError):  # it may be whole only with the plan's values
        own = asdict(load_case(path).parameters)
        if differing := [f"{n}={value}" for n, value in planned.items() if own[n] != value]:
            print(f"As in the plan, and not as in the case: {', '.join(differing)}.")
    return case


def _lines(replay: "Replay") -> list[str]:
    from fcvplan.analyses.replay.summary import CLEAN_LIMITS

    lines = [
        f"{replay.hours:,} hours of {replay.year}, shaped as {replay.series_year}.",
        f"In {replay.hours_grid_short:,} of them the grid is short even with no plants.",
    ]
    if not replay.plant_hours:
        return [*lines, "The plan runs no plants then."]
    lines += [
        f"The plants run in {replay.plant_hours:,}, and they alone go short in "
        f"{replay.hours_short:,}.",
        f"{replay.planned.hydrogen_short_share:.2%} of the hydrogen is lost, so "
        f"{replay.planned.vehicles_fuelled:,.0f} of the {replay.vehicles:,.0f} FCVs are fuelled.",
    ]
    for title, found in (
        ("As planned", replay.planned),
        ("In each week's best hours", replay.best),
    ):
        if found.power_cost_per_kg is not None:
            lines.append(
                f"{title}: a kilogram's power costs {found.power_cost_per_kg:,.2f} "
                f"{replay.currency}. It has {found.co2_kg_per_kg_average:.2f} kg of CO2 on the "
                f"average mix, and adds {found.co2_kg_per_kg_added:.2f} kg. "
                f"The tanks must hold {found.tank_kg:,.0f} kg."
            )
    limits = ", ".join(f"{kg:g}" for kg in CLEAN_LIMITS.values())
    return [*lines, f"The limits for clean hydrogen in the US, Canada and the EU are {limits} kg."]
