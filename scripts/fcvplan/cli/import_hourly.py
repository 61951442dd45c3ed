"""`fcvplan import-hourly`: put hourly series, and their means, into a case."""

import argparse
from pathlib import Path

from fcvplan.cli.importing import add_co2_argument, co2_rates, save_and_tell
from fcvplan.errors import ConfigError


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "import-hourly",
        help="put hourly demand, generation and prices into a case",
        description="Average hourly series over the case's periods, and keep them for the replay. "
        "A file is CSV, a workbook or Parquet, with a column of times and one for each series.",
    )
    add = parser.add_argument
    add("case", type=Path, metavar="CASE", help="a case's folder or workbook")
    add("--demand", type=Path, metavar="FILE", help="MW, with a column for each zone")
    add("--generation", type=Path, metavar="FILE", help="MW available, for each zone/technology")
    add("--prices", type=Path, metavar="FILE", help="with columns internal, import or export")
    add("--timezone", metavar="NAME", help="the local clock, such as Europe/Berlin")
    add("--dates", choices=("day-first", "month-first"), help="how to read 01/02/2021")
    add("--stamps", choices=("start", "end"), help="which end of its hour a time marks")
    add("--decimal", choices=("point", "comma"), help="the decimal mark of the numbers")
    add("--repeats", choices=("mean", "leave-out"), help="for a time with differing readings")
    add("--year", type=int, help="write the means of all the hours for this year of the case")
    add_co2_argument(parser)
    add("--allow-part-years", action="store_true", help="average part years too, and mark them")
    add("--out", type=Path, metavar="DIR", help="leave CASE alone, and make a case based on it")
    add("--overwrite", action="store_true", help="replace the rows and hours that CASE has")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.inputs.case.series import KINDS
    from fcvplan.inputs.importers.hourly.importer import plan_import, read_years
    from fcvplan.inputs.importers.hourly.options import Reading
    from fcvplan.inputs.importers.hourly.target import read_target

    files = {kind: getattr(args, kind) for kind in KINDS if getattr(args, kind)}
    if not files:
        raise ConfigError("Give a file with --demand, --generation or --prices.")
    reading = Reading(args.timezone, args.dates, args.stamps, args.decimal, args.repeats)
    target = read_target(args.case)
    years = read_years(files, target, reading, args.year)
    imported = plan_import(
        target, years, allow_part_years=args.allow_part_years, co2=co2_rates(args.co2)
    )
    save_and_tell(imported, args.out, args.overwrite)
