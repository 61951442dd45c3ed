"""`fcvplan solve`: make one plan."""

import argparse
from pathlib import Path

from fcvplan.cli.options import add_case_arguments, chosen_case
from fcvplan.errors import InfeasibleError


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("solve", help="make one plan")
    add_case_arguments(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the plan's folder")
    parser.add_argument(
        "--gap", type=float, metavar="AMOUNT", help="in money (default: 0.1 %% of the net benefit)"
    )
    parser.add_argument("--time-limit", type=float, default=600, metavar="SECONDS")
    parser.add_argument("--solver", default="highs", metavar="NAME", help="any that Pyomo knows")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.api import solve

    try:
        plan = solve(
            chosen_case(args),
            budget=args.budget,
            gap=args.gap,
            time_limit_s=args.time_limit,
            solver=args.solver,
        )
    except InfeasibleError as error:
        if (args.out / "summary.json").exists():
            raise InfeasibleError(f"{error}\n{args.out} still holds an earlier plan.") from None
        raise
    plan.write(args.out)
    summary = plan.summary
    if summary["status"] != "optimal":
        print("The solver ran out of time. This is its best plan, and not a proven optimum.")
    print(
        "{vehicles:,.0f} FCVs in {last_year} ({penetration:.2%} of the fleet), {trucks} trucks.\n"
        "Cost {objective:,.0f} {currency}, proven within {gap:,.0f}.".format(**summary)
    )
    print(f"The plan is in {args.out}")
