"""`fcvplan import-ieso`: make a case's demand and prices from the IESO's hourly reports."""

import argparse
from contextlib import ExitStack
from pathlib import Path

from fcvplan.errors import ConfigError

FINDINGS = "ieso_findings"


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "import-ieso",
        help="make demand.csv and prices.csv from the IESO's hourly reports",
        description="Average PUB_DemandZonal and PUB_PriceHOEPPredispOR files by year and window. "
        "The HOEP ended in April 2025, and its successor is not read.",
    )
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="FILE_OR_FOLDER")
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the tables")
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
    add("--overwrite", action="store_true", help="replace tables that are already in DIR")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.importers.ieso.importer import import_reports
    from fcvplan.importers.ieso.windows import parse_windows
    from fcvplan.storage import replacing, write_csv

    ratios = {name: getattr(args, name) for name in ("import_price_ratio", "export_price_ratio")}
    imported = import_reports(
        args.paths,
        windows=parse_windows(args.window) if args.window else None,
        allow_part_years=args.allow_part_years,
        carry_to=args.carry_to,
        **{name: ratio for name, ratio in ratios.items() if ratio is not None},
    )
    means = {"demand": imported.demand, "prices": imported.prices}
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
        else:
            print(f"No {name}.csv, as none of its reports was given.")
    print(f"{files[FINDINGS]}: {len(imported.findings):,} findings")
    for (problem, action), rows in imported.findings.groupby(["problem", "action"]):
        hours = rows["hours"].sum()
        where = f"{hours:,} h" if hours else ", ".join(rows["report"])
        print(f"  {problem} ({where}): {action}")
    if args.window:
        print("Make the hours and days in the case's periods.csv agree with these windows.")
