"""`fcvplan import-ieso`: make tables from the IESO's hourly reports, or put them into a case."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from fcvplan.cli.importing import add_co2_argument, co2_rates, save_and_tell, tell_findings
from fcvplan.errors import ConfigError

FINDINGS = "ieso_findings"


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "import-ieso",
        help="make tables from the IESO's hourly reports, or put them into a case",
        description="Average the IESO's reports of zonal demand, the HOEP, the Ontario Zonal "
        "Price, generators and interties, by year and window.",
    )
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="FILE_OR_FOLDER")
    add("--out", type=Path, metavar="DIR", help="the folder for the tables, or for the new case")
    add("--case", type=Path, help="put the means and the hours into CASE, as import-hourly does")
    add("--key", type=Path, metavar="FILE", help="a table of each generator's zone")
    add_co2_argument(parser)
    add(
        "--window",
        action="append",
        metavar="PERIOD=DAYS:HOURS",
        help="a period's days and hours ending; repeat for each period "
        "(default: weekday=mon-fri:24,1-7 and weekend=sat-sun:24,1-13)",
    )
    add("--import-price-ratio", type=float, metavar="RATIO", help="to the HOEP (default: 1.1)")
    add("--export-price-ratio", type=float, metavar="RATIO", help="to the HOEP (default: 0.9)")
    add("--allow-part-years", action="store_true", help="average part years too, and mark them")
    add("--carry-to", type=int, metavar="YEAR", help="repeat the last year up to YEAR, marked so")
    add("--overwrite", action="store_true", help="replace tables that are already in DIR or CASE")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    ratios = {name: getattr(args, name) for name in ("import_price_ratio", "export_price_ratio")}
    options = {name: ratio for name, ratio in ratios.items() if ratio is not None}
    options |= {"allow_part_years": args.allow_part_years, "key": args.key}
    if args.case:
        _into_case(args, options)
    elif args.out and not args.co2:
        _into_tables(args, options)
    else:
        raise ConfigError("Give --out DIR for tables of means, or --case CASE, which --co2 needs.")


def _into_case(args: argparse.Namespace, options: dict[str, Any]) -> None:
    from fcvplan.inputs.importers.hourly.target import read_target
    from fcvplan.inputs.importers.ieso.into_case import import_into

    if args.window or args.carry_to is not None:
        raise ConfigError(
            "Leave out --window and --carry-to: with --case the windows are the case's periods, "
            "and a row holds until the next."
        )
    imported = import_into(read_target(args.case), args.paths, co2=co2_rates(args.co2), **options)
    save_and_tell(imported, args.out, args.overwrite)


def _into_tables(args: argparse.Namespace, options: dict[str, Any]) -> None:
    from fcvplan.inputs.importers.ieso.importer import import_reports
    from fcvplan.inputs.importers.ieso.windows import parse_windows
    from fcvplan.storage import replacing, write_csv

    windows = parse_windows(args.window) if args.window else None
    imported = import_reports(args.paths, windows=windows, carry_to=args.carry_to, **options)
    means = {"demand": imported.demand, "prices": imported.prices}
    means |= {"ieso_supply": imported.supply, "ieso_trade": imported.trade}
    tables = {name: table for name, table in means.items() if len(table)}
    files = {name: args.out / f"{name}.csv" for name in (*tables, FINDINGS)}
    if (taken := [str(file) for file in files.values() if file.exists()]) and not args.overwrite:
        raise ConfigError(f"Already there: {', '.join(taken)}. Add --overwrite or change --out.")
    # No file takes its place until all of them are written.
    with ExitStack() as drafts:
        for name, table in {**tables, FINDINGS: imported.findings}.items():
            write_csv(table, drafts.enter_context(replacing(files[name])))

    for name in means:
        if name in tables:
            print(f"{files[name]}: {tables[name]['year'].min()} to {tables[name]['year'].max()}")
        elif name in ("demand", "prices"):
            print(f"No {name}.csv, as none of its reports was given.")
    tell_findings(imported.findings, files[FINDINGS])
    if args.window:
        print("Make the hours and days in the case's periods.csv agree with these windows.")
