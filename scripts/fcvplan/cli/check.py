"""`fcvplan check`: report every fault of a case."""

import argparse
import sys
from pathlib import Path


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("check", help="report every fault of a case")
    parser.add_argument("case", type=Path, help="a folder of CSV files, or an .xlsx workbook")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.case.load import load_case

    case = load_case(args.case)
    for warning in case.warnings:
        # A warning quotes the user's names, which a redirected output may have no letters for.
        encoding = sys.stdout.encoding or "utf-8"
        print(f"Warning: {warning}".encode(encoding, "backslashreplace").decode(encoding))
    count = len(case.warnings)
    warned = f" Read the {'warning' if count == 1 else f'{count} warnings'} above." if count else ""
    print(f"{args.case} has no faults.{warned}")
    print(f"  years: {case.parameters.first_year} to {case.parameters.last_year}")
    print(f"  zones: {len(case.zones):,}, with {case.zones['vehicles'].sum():,.0f} vehicles")
    print(f"  periods: {len(case.periods):,}")
    print(f"  corridors: {case.corridors['corridor'].nunique():,}")
    print(f"  interties: {case.interties['zone'].nunique():,}")
    print(f"  routes: {len(case.routes):,}")
