"""`fcvplan benchmark`: the speed and accuracy of the Monte Carlo draws."""

import argparse
from pathlib import Path

from fcvplan.errors import FcvplanError

PARTS = ("speed", "scaling", "large", "accuracy")


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("benchmark", help="measure the Monte Carlo draws, on one core")
    parser.add_argument("case", type=Path, metavar="CASE")
    parser.add_argument(
        "--draws", type=int, default=1000, help="for each parameter (default: 1000)"
    )
    parser.add_argument("--only", choices=PARTS, action="append", help="one part; may be repeated")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.benchmark import run as parts
    from fcvplan.case.load import load_case

    if args.draws < 2:
        raise FcvplanError(f"--draws is {args.draws}. Give 2 or more.")
    case = load_case(args.case)
    for part in args.only or PARTS:
        for line in getattr(parts, part)(case, args.draws):
            print(line, flush=True)
