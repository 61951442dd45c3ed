"""`fcvplan replay`: run a plan's year hour by hour."""

import argparse
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from fcvplan.cli.options import add_table_argument, chosen_tables
from fcvplan.errors import CaseError, FcvplanError

if TYPE_CHECKING:
    from fcvplan.analyses.replay.summary import Replay
    from fcvplan.analyses.replay.years import OnHours
    from fcvplan.inputs.case.case import Case
    from fcvplan.inputs.case.parameters import Parameters
    from fcvplan.plan.plan import Plan


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("replay", help="run a plan's year hour by hour")
    parser.add_argument("case", type=Path, metavar="CASE", help="a case that has hourly series")
    parser.add_argument("plan", type=Path, metavar="PLAN", help="the folder of one of its plans")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--year", type=int, help="the plan's year (default: its last)")
    parser.add_argument(
        "--all-years",
        action="store_true",
        help="also run every year at least cost, and give the net benefit on the hours",
    )
    add_table_argument(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.analyses.replay.whole import replayed
    from fcvplan.plan.folder import check_folder, is_replay
    from fcvplan.plan.plan import read_plan

    plan = read_plan(args.plan)
    if is_replay(plan.summary):
        raise FcvplanError(f"{args.plan} holds a replay. Name the folder of a plan.")
    check_folder(args.out, for_replay=True)  # before the replay, which may be long
    case = _case_as_planned(args.case, chosen_tables(args), plan)
    if not case.series_files:
        raise CaseError(f"{args.case} has no hourly series. Add them with `fcvplan import-hourly`.")
    replay = replayed(case, plan, args.year, args.all_years, partial(print, file=sys.stderr))
    replay.write(args.out)
    for caution in case.cautions:
        print(caution, file=sys.stderr)
    for warning in replay.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print("\n".join(_lines(replay)))
    if replay.all_years:
        print(_held(replay.all_years, case.parameters))
    print(f"The replay is in {args.out}")


def _case_as_planned(path: Path, tables: dict[str, str], plan: "Plan") -> "Case":
    from fcvplan.analyses.replay.whole import planned_parameters, with_planned_parameters
    from fcvplan.inputs.case.load import load_case

    try:
        case = load_case(path, tables=tables)
    except CaseError:  # it may be whole only with the plan's values
        return load_case(path, parameters=planned_parameters(plan), tables=tables)
    return with_planned_parameters(case, plan, print)


def _held(found: "OnHours", parameters: "Parameters") -> str:
    from fcvplan.analyses.replay.years import how_to_hold

    if found.net_benefit is None:
        return "The grid cannot balance without electrolysers, so there is no net benefit to check."
    text = (
        f"On all the hours of all years, the net benefit is {found.net_benefit_on_hours:,.0f} "
        f"{parameters.currency}. The plan's own figure is {found.net_benefit:,.0f}"
    )
    text += "." if found.holds_on_hours else ", which is off by more than a tenth."
    if found.weather_years > 1:
        low, high = found.lowest_net_benefit_on_hours, found.highest_net_benefit_on_hours
        text += (
            f" The former is the mean of {found.weather_years} years of weather, which give from "
            f"{low:,.0f} to {high:,.0f}."
        )
    if not found.holds_on_hours:
        text += how_to_hold(parameters, found.steps_to_try, found.needs_unserved_cost)
    return text


def _lines(replay: "Replay") -> list[str]:
    from fcvplan.analyses.replay.summary import CLEAN_LIMITS

    lines = [
        f"{replay.hours:,} hours of {replay.year}, shaped as {replay.series_year}.",
        f"In {replay.hours_grid_short:,} of them the grid is short even with no electrolysers.",
    ]
    if not replay.plant_hours:
        return [*lines, "The plan runs no electrolysers then."]
    lines += [
        f"The electrolysers run in {replay.plant_hours:,}, and they alone go short in "
        f"{replay.hours_short:,}.",
        f"{replay.planned.hydrogen_short_share:.2%} of the hydrogen is lost, so "
        f"{replay.planned.vehicles_fuelled:,.0f} of the {replay.vehicles:,.0f} FCVs are fuelled.",
    ]
    for title, found in (
        ("As planned", replay.planned),
        ("In each week's best hours", replay.best),
    ):
        if found.power_cost_per_kg is not None:
            cost = f"{found.power_cost_per_kg:,.2f} {replay.currency}"
            line = f"{title}: a kilogram's power costs {cost}."
            if found.co2_kg_per_kg_average is not None:
                line += f" It has {found.co2_kg_per_kg_average:.2f} kg of CO2 on the average mix"
                # FCVs that hardly change the grid's load have no CO2 that a kilogram adds.
                added = found.co2_kg_per_kg_added
                line += "." if added is None else f", and adds {added:.2f} kg."
            lines.append(f"{line} The tanks must hold {found.tank_kg:,.0f} kg.")
    if replay.tables["generation"].co2_t.isna().any():
        return [*lines, "A kilogram's CO2 is not known, as some generators' CO2 is a placeholder."]
    limits = "; ".join(f"{kg:g} kg ({scheme})" for scheme, kg in CLEAN_LIMITS.items())
    return [*lines, f"The limits for clean hydrogen are {limits}."]
