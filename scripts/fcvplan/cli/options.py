"""Arguments that `solve` and `export` share."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from fcvplan.errors import FcvplanError

if TYPE_CHECKING:
    from fcvplan.inputs.case.case import Case


def add_case_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE", help="a case's folder or workbook")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="override a parameter; may be repeated",
    )
    parser.add_argument(
        "--budget", type=float, metavar="GAMMA", help="withstand this many deviations of 10 %%"
    )


def chosen_case(args: argparse.Namespace) -> "Case":
    from fcvplan.inputs.case.load import load_case

    overrides = {}
    for setting in args.set:
        name, equals, value = setting.partition("=")
        if not equals:
            raise FcvplanError(f"--set {setting}: write NAME=VALUE, as in discount_rate=0.05.")
        overrides[name.strip()] = value.strip()
    case = load_case(args.case, parameters=overrides)
    for warning in case.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return case
