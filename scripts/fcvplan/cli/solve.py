"""`fcvplan solve`: make one plan."""

import argparse
import logging
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from fcvplan.cli.options import add_case_arguments, chosen_case
from fcvplan.errors import SolveError
from fcvplan.solver.settings import NODE_LIMIT, OPTIMAL, TIME_LIMIT, Clock, Settings

if TYPE_CHECKING:
    from fcvplan.inputs.case.case import Case
    from fcvplan.plan.plan import Headline

_STOPS = {
    TIME_LIMIT: "The solver ran out of time. Raise --time-limit to let it go on.",
    NODE_LIMIT: "The solver spent its usual effort on the proof. Add --prove to let it go on.",
}


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("solve", help="make one plan")
    add_case_arguments(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder for the plan"
    )
    parser.add_argument(
        "--gap",
        type=float,
        metavar="AMOUNT",
        help="prove the plan to within this sum of money",
    )
    parser.add_argument(
        "--prove", action="store_true", help="prove the plan to within 0.1 %% of its net benefit"
    )
    parser.add_argument(
        "--time-limit",
        type=float,
        default=Settings.time_limit_s,
        metavar="SECONDS",
        help="stop after this time, with the best plan so far (default: %(default)g)",
    )
    parser.add_argument(
        "--solver",
        default=Settings.name,
        metavar="NAME",
        help="any solver that Pyomo knows (default: %(default)s)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    clock = Clock(args.time_limit)
    from fcvplan.api import solve_within
    from fcvplan.plan.folder import PLAN_FILES, SUMMARY, check_folder

    log = logging.getLogger("fcvplan")
    log.handlers, log.propagate = [logging.StreamHandler()], False
    log.setLevel(logging.INFO)
    case = chosen_case(args)
    check_folder(args.out, PLAN_FILES)  # before the solve, which may be long
    try:
        plan = solve_within(clock, case, args.budget, args.gap, args.solver, args.prove)
    except SolveError as error:
        if (args.out / SUMMARY).exists():
            raise type(error)(f"{error}\n{args.out} still holds an earlier plan.") from None
        raise
    plan.write(args.out)
    said = plan.headline
    print("\n".join(_account(said, case)))
    for warning in said.warnings[len(case.warnings) :]:
        print(warning if warning in case.cautions else f"Warning: {warning}", file=sys.stderr)
    if said.status != OPTIMAL:
        benefit = said.net_benefit
        share = f": its gap is {said.gap / benefit:.2%} of its net benefit" if benefit else ""
        stop = _STOPS.get(said.status, "The solver ended without proving the gap.")
        print(f"This is the best plan found, and not a proven optimum{share}. {stop}")
    print(f"The plan is in {args.out}")


def _account(said: "Headline", case: "Case") -> Iterator[str]:
    from fcvplan.inputs.sheets.faults import listing

    def money(amount: float) -> str:
        return f"{amount:,.0f} {said.currency}"

    trailers = f", supplied with {said.trucks} tube trailers" if said.trucks else ""
    share = f"{said.penetration:.2%} of the fleet"
    yield f"{said.vehicles:,.0f} FCVs in {said.last_year} ({share}){trailers}."
    if len(case.drivetrains):
        yield f"{said.battery_fleet:,.0f} battery vehicles in {said.last_year}."
    yield f"Cost {money(said.objective)} over all years, proven within {money(said.gap)}."
    if abs(said.transfers) >= 1:
        yield f"Of the cost, {money(said.transfers)} is taxes and fines, less subsidies."
    gain = said.net_benefit
    if said.objective_on_hours is not None:
        gain = said.net_benefit_on_hours
        yield (
            f"The plan was made on {said.steps:,} time segments a year. On all the hours, in the "
            f"weather of {listing(said.weather_years)}, it costs {money(said.objective_on_hours)}."
        )
    if gain is not None and not said.why_no_fcvs:
        basis = "" if said.objective_on_hours is None else " on all the hours"
        yield f"The net benefit{basis} is {money(gain)}, against the best plan with no FCVs."
    if said.cost_per_kg is not None:
        yield f"The levelised cost of hydrogen is {said.cost_per_kg:,.2f} {said.currency}/kg."
    if said.why_no_fcvs:
        yield said.why_no_fcvs
    elif not said.co2_known:
        yield "Its net CO2 is not known, as the CO2 of some generators is a placeholder."
    elif said.net_co2_t is not None:
        effect = "avoids" if said.net_co2_t >= 0 else "adds"
        sources = ", other sources of hydrogen" if len(case.hydrogen_sources) else ""
        yield (
            f"In {said.last_year} it {effect} {abs(said.net_co2_t):,.0f} t of CO2, counting "
            f"tailpipes{sources} and power stations."
        )
