"""`fcvplan fill`: write out a case with all that its set of defaults gave it."""

import argparse
from pathlib import Path

from fcvplan.errors import FcvplanError

# With a header and no rows, the set does not add these again.
_KEPT_EMPTY = ("generation", "drivetrains", "charging", "trends")


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("fill", help="write out a case with its defaults filled in")
    parser.add_argument("case", type=Path, help="a folder of CSV files, or an .xlsx workbook")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="a new folder")
    parser.add_argument("--xlsx", action="store_true", help="write the case as one workbook")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.inputs.case.load import load_case
    from fcvplan.inputs.case.writing import copied_series, table_files
    from fcvplan.storage import is_taken, write_files

    case = load_case(args.case)
    if not case.parameters.defaults:
        raise FcvplanError(
            f"{args.case} names no set, so there is nothing to fill in. Add the parameter "
            "defaults, with the value europe or north america."
        )
    if is_taken(args.out):
        raise FcvplanError(f"{args.out} exists, and fill never overwrites. Name a new folder.")
    tables = {
        name: rows for name, rows in case.tables().items() if len(rows) or name in _KEPT_EMPTY
    }
    tables["parameters"] = tables["parameters"].dropna(subset="value")
    files = table_files(tables, args.out, "case" if args.xlsx else None)
    write_files(files | copied_series(args.case, args.out))
    print(f"Wrote the case to {args.out}. Each row's source says which figures are from the set.")
    print(f"You may edit any of them. All money is in {case.parameters.currency}.")
