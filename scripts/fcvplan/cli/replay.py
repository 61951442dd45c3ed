"""`fcvplan replay`: run a plan's year hour by hour."""

import argparse
import sys
from pathlib import Path
from typing import Any

from fcvplan.errors import CaseError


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
    from fcvplan.inputs.case.load import load_case
    from fcvplan.inputs.case.series import read_series, series_files
    from fcvplan.inputs.prepare.inputs import prepare
    from fcvplan.plan.plan import read_plan

    inputs, plan = prepare(load_case(args.case)), read_plan(args.plan)
    if not (files := series_files(args.case)):
        raise CaseError(f"{args.case} has no hourly series. Add them with `fcvplan import-hourly`.")
    replay = gathered(
        [replay_weeks(inputs, read_series(files), plan, args.year)], inputs, plan, args.year
    )
    replay.write(args.out)
    for warning in replay.summary["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    print("\n".join(_lines(replay.summary)))
    print(f"The replay is in {args.out}")


def _lines(summary: dict[str, Any]) -> list[str]:
    from fcvplan.analyses.replay.summary import CLEAN_LIMITS

    lines = [
        "{hours:,} hours of {year}, shaped as {series_year}.",
        "In {hours_grid_short:,} of them the grid is short even with no plants.",
    ]
    if not summary["plant_hours"]:
        return [*(line.format_map(summary) for line in lines), "The plan runs no plants then."]
    lines += [
        "The plants run in {plant_hours:,}, and they alone go short in {hours_short:,}.",
        "{hydrogen_short_share:.2%} of the hydrogen is lost, so {vehicles_fuelled:,.0f} of the "
        "{vehicles:,.0f} FCVs are fuelled.",
    ]
    for prefix, title in (("", "As planned"), ("best_", "In each week's best hours")):
        keys = "power_cost_per_kg", "co2_kg_per_kg_average", "co2_kg_per_kg_added", "tank_kg"
        cost, average, added, tank = (summary[prefix + key] for key in keys)
        if cost is not None:
            lines.append(
                f"{title}: a kilogram's power costs {cost:,.2f} {{currency}}. It has "
                f"{average:.2f} kg of CO2 on the average mix, and adds {added:.2f} kg. "
                f"The tanks must hold {tank:,.0f} kg."
            )
    limits = ", ".join(f"{kg:g}" for kg in CLEAN_LIMITS.values())
    lines.append(f"The limits for clean hydrogen in the US, Canada and the EU are {limits} kg.")
    return [line.format_map(summary) for line in lines]
