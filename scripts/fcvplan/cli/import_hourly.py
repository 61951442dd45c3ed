"""`fcvplan import-hourly` and `import-ieso`: put hourly files into a case."""

import argparse
import re
import shlex
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fcvplan.cli.options import OncePerName
from fcvplan.errors import CaseError, ConfigError, FcvplanError
from fcvplan.inputs.importers.hourly.options import CHOICES, FileOptions, NeedsOptions, Way

if TYPE_CHECKING:
    import pandas as pd

    from fcvplan.inputs.importers.hourly.importer import Changes
    from fcvplan.inputs.importers.hourly.target import Target
    from fcvplan.inputs.importers.hourly.years import Year

FINDINGS = "ieso_findings"
BACKUPS = "before-import"
KINDS = ("demand", "generation", "prices")
MOST_TRIALS = 6
_MEND_FIRST = "When that is mended, run:"
_TO_FILL_IN = re.compile(r"\b(NAME|TITLE|LABEL|SERIES|ZONE|FORMAT|NUMBER)\b")


def add_parser(commands: argparse._SubParsersAction) -> None:
    for add in (_add_hourly, _add_ieso):
        add(commands)


def _add_hourly(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "import-hourly",
        help="put hourly demand, generation and prices into a case",
        description="Put hourly series into a case, and write each period's mean into its tables. "
        "A file may be CSV, a workbook or Parquet, with a column of times and a "
        "column for each series.",
    )
    add = parser.add_argument
    add("case", type=Path, nargs="?", metavar="CASE", help="a case's folder or workbook")
    files = partial(add, type=Path, nargs="+", action="extend", metavar="FILE")
    files("--demand", help="files of demand, with a column for each zone")
    files("--generation", help="files of available power, with a column for each zone/technology")
    files("--prices", help="files of prices, with the columns internal, import or export")
    add(
        "--column",
        action="append",
        default=[],
        metavar="TITLE=SERIES",
        help="read the column TITLE as the series SERIES; may be repeated. TITLE may be a "
        "position such as #3, or a sum such as 'A + B'. SERIES may be 'North + South'",
    )
    add("--no-header", action="store_true", help="the files have no row of titles")
    add("--encoding", metavar="NAME", help="the files' encoding, such as shift_jis")
    add(
        "--time-column",
        action="append",
        default=[],
        metavar="TITLE",
        help="the column of times; may be repeated, for a date and an hour",
    )
    add("--time-format", metavar="FORMAT", help="how times are written, such as '%%d.%%m.%%Y %%Hh'")
    add(
        "--scale",
        type=float,
        metavar="NUMBER",
        help="multiply each reading by this, to get MW or money per MWh",
    )
    add("--by", metavar="COLUMN", help="the column of zones, if each zone has its own rows")
    add("--value", metavar="COLUMN", help="with --by: the column of readings")
    add("--unit", choices=CHOICES["unit"], help="the unit of files that state none")
    add("--timezone", metavar="NAME", help="the case's local clock, such as Europe/Berlin")
    add("--file-timezone", metavar="NAME", help="the clock of the files' times, such as UTC")
    add("--dates", choices=CHOICES["dates"], help="how to read 01/02/2021")
    add("--stamps", choices=CHOICES["stamps"], help="which moment of its reading a time marks")
    add("--decimal", choices=CHOICES["decimal"], help="the decimal mark of the numbers")
    add("--repeats", choices=CHOICES["repeats"], help="what to do if one time has two readings")
    add("--year", type=int, help="let all the hours stand for this year of the case")
    _add_co2(parser)
    add("--allow-part-years", action="store_true", help="average part years too, and mark them")
    add("--out", type=Path, metavar="DIR", help="leave CASE alone, and make a case based on it")
    add("--overwrite", action="store_true", help="replace the rows and hours that CASE has")
    parser.set_defaults(run=_import_hourly)


def _import_hourly(args: argparse.Namespace) -> None:
    from fcvplan.inputs.importers.hourly.review import review
    from fcvplan.inputs.importers.hourly.target import read_target

    lists = [getattr(args, kind) for kind in KINDS if getattr(args, kind)]
    if args.case is None:  # it may follow a list of files, which then took it for one
        longer = [files for files in lists if files[1:]]
        if len(longer) != 1:
            raise ConfigError("Name the case first: fcvplan import-hourly CASE --demand FILE.")
        args.case = longer[0].pop()
    if not lists:
        raise ConfigError("Give a file with --demand, --generation or --prices.")
    target = read_target(args.case)
    try:
        years, imported = _planned(target, vars(args))
        _save_and_tell(imported, args.out, args.overwrite)
    except NeedsOptions as error:
        raise CaseError(_with_way_on(error, target, args)) from None
    except CaseError as error:
        raise CaseError(f"{error}\n{_MEND_FIRST}\n  {_command(args, {})}") from None
    lines, warnings = review(years, target)
    print("\n".join(lines + warnings))


def _planned(target: "Target", settings: dict[str, Any]) -> "tuple[list[Year], Changes]":
    from fcvplan.inputs.importers.hourly.importer import plan_import
    from fcvplan.inputs.importers.hourly.readings import read_years

    files = {kind: settings[kind] for kind in KINDS if settings[kind]}
    years = read_years(files, target, FileOptions.among(settings), settings["year"])
    co2, allowed = _co2_rates(settings["co2"]), settings["allow_part_years"]
    return years, plan_import(target, years, allow_part_years=allowed, co2=co2)


def _with_way_on(error: NeedsOptions, target: "Target", args: argparse.Namespace) -> str:
    """A refusal, with a command that gets past it.

    The command is tried first, so that it also mends any later refusal. The trials stop at a
    choice that only the user can make.
    """
    from fcvplan.inputs.importers.hourly.importer import files_of

    said, ways, lead = [str(error)], list(error.ways), "If that is right, run:"
    while len(ways) == 1 and not _blanks(ways) and len(said) <= MOST_TRIALS:
        settings = {**vars(args), **ways[0]}
        try:
            files_of(_planned(target, settings)[1], settings["out"], settings["overwrite"])
            break
        except NeedsOptions as later:
            said.append(f"Then: {later}")
            ways = [{**ways[0], **way} for way in later.ways]
        except FcvplanError as later:
            said.append(f"Then: {later}")
            lead = _MEND_FIRST
            break
    if blanks := _blanks(ways):
        lead = f"Fill in {' and '.join(blanks)}, and run{' one of these' if ways[1:] else ''}:"
    elif ways[1:]:
        lead = "Run whichever is right:"
    return "\n".join([*said, lead, *(f"  {_command(args, way)}" for way in ways)])


def _blanks(ways: list[Way]) -> list[str]:
    """The words in capitals that stand for what only the user knows."""
    return list(dict.fromkeys(_TO_FILL_IN.findall(str(ways))))


def _command(args: argparse.Namespace, way: Way) -> str:
    """The command that was typed, with these options changed."""
    words = ["fcvplan", "import-hourly", str(args.case)]
    typed = {name: value for name, value in vars(args).items() if name not in way}
    for name, value in {**typed, **way}.items():
        flag = f"--{name.replace('_', '-')}"
        if not value or name in ("case", "run", "given", "command"):
            continue
        if value is True:
            words.append(flag)
        elif name in KINDS:
            words += [flag, *map(str, value)]
        else:
            for text in map(str, value if isinstance(value, list) else [value]):
                words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return shlex.join(words)


def _add_ieso(commands: argparse._SubParsersAction) -> None:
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
    add("--shapes", action="store_true", help="with --case: replace its hours, and keep its tables")
    add("--key", type=Path, metavar="FILE", help="a table of each generator's zone")
    _add_co2(parser)
    add(
        "--window",
        action="append",
        metavar="PERIOD=DAYS:HOURS",
        help="a period's days and hours ending; repeat for each period "
        "(default: weekday=mon-fri:24,1-7 and weekend=sat-sun:24,1-13)",
    )
    add(
        "--import-price-ratio",
        type=float,
        metavar="RATIO",
        help="the price of imports, as a multiple of the market price (default: 1.1)",
    )
    add(
        "--export-price-ratio",
        type=float,
        metavar="RATIO",
        help="the price of exports, as a multiple of the market price (default: 0.9)",
    )
    add("--allow-part-years", action="store_true", help="average part years too, and mark them")
    add("--carry-to", type=int, metavar="YEAR", help="repeat the last year's figures up to YEAR")
    add("--overwrite", action="store_true", help="replace tables that are already in DIR or CASE")
    parser.set_defaults(run=_import_ieso)


def _import_ieso(args: argparse.Namespace) -> None:
    ratios = {name: getattr(args, name) for name in ("import_price_ratio", "export_price_ratio")}
    ratios = {name: ratio for name, ratio in ratios.items() if ratio is not None}
    if args.case:
        _into_case(args, ratios)
    elif args.shapes:
        raise ConfigError("Give --case CASE, whose hourly series --shapes replaces.")
    elif args.out and not args.co2:
        _into_tables(args, ratios)
    else:
        raise ConfigError(
            "Give --out DIR to write tables of means, or --case CASE to change a case. "
            "--co2 works only with --case."
        )


def _into_case(args: argparse.Namespace, ratios: dict[str, float]) -> None:
    from fcvplan.inputs.importers.hourly.target import read_target
    from fcvplan.inputs.importers.ieso.means import import_into, import_shapes

    if args.window or args.carry_to is not None:
        raise ConfigError(
            "Leave out --window and --carry-to: with --case the windows are the case's periods, "
            "and a row holds until the next."
        )
    if args.shapes:
        if args.co2 or ratios or args.allow_part_years:
            raise ConfigError("--shapes changes no table. It takes --key, --out and --overwrite.")
        shapes = import_shapes(read_target(args.case), args.paths, args.key)
        _save_and_tell(shapes, args.out, args.overwrite)
        return
    imported = import_into(
        read_target(args.case),
        args.paths,
        co2=_co2_rates(args.co2),
        allow_part_years=args.allow_part_years,
        key=args.key,
        **ratios,
    )
    _save_and_tell(imported, args.out, args.overwrite)


def _into_tables(args: argparse.Namespace, ratios: dict[str, float]) -> None:
    from fcvplan.inputs.importers.ieso.means import import_reports, parse_windows
    from fcvplan.storage import csv_bytes, is_taken, write_files

    windows = parse_windows(args.window) if args.window else None
    imported = import_reports(
        args.paths,
        windows=windows,
        carry_to=args.carry_to,
        allow_part_years=args.allow_part_years,
        key=args.key,
        **ratios,
    )
    means = {"demand": imported.demand, "prices": imported.prices}
    means |= {
        "ieso_supply": imported.supply,
        "ieso_trade": imported.trade,
        "batteries": imported.batteries,
    }
    tables = {name: table for name, table in means.items() if len(table)}
    files = {name: args.out / f"{name}.csv" for name in (*tables, FINDINGS)}
    if (taken := [str(file) for file in files.values() if is_taken(file)]) and not args.overwrite:
        raise ConfigError(f"Already there: {', '.join(taken)}. Add --overwrite or change --out.")
    written = {**tables, FINDINGS: imported.findings}
    contents = {files[name]: csv_bytes(table) for name, table in written.items()}
    if kept := write_files(contents, args.out / BACKUPS):
        print(f"The files that were replaced are in {kept}")

    for name in means:
        if name in tables:
            print(f"{files[name]}: {tables[name]['year'].min()} to {tables[name]['year'].max()}")
        elif name in ("demand", "prices"):
            print(f"No {name}.csv, as none of its reports was given.")
    _tell_findings(imported.findings, files[FINDINGS])
    if args.window:
        print("Make the hours and days in the case's periods.csv agree with these windows.")


def _add_co2(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--co2",
        action=OncePerName,
        default=[],
        type=_checked_rate,
        metavar="TECHNOLOGY=T_PER_MWH",
        help="the CO2 of generators that the case lacks; may be repeated",
    )


def _co2_rates(texts: list[str]) -> dict[str, float]:
    pairs = (text.rpartition("=") for text in texts)
    return {technology: float(rate) for technology, _, rate in pairs}


def _checked_rate(text: str) -> str:
    with suppress(ValueError):
        if "" not in _co2_rates([text]):
            return text
    raise argparse.ArgumentTypeError(f"write '{text}' like gas=0.37")


def _save_and_tell(imported: "Changes", out: Path | None, overwrite: bool) -> None:
    from fcvplan.inputs.importers.hourly.importer import files_of
    from fcvplan.storage import write_files

    contents, replaced = files_of(imported, out, overwrite)
    case = imported.target.path
    backups = case.with_name(f"{case.stem}-{BACKUPS}") if case.is_file() else case / BACKUPS
    kept = write_files(contents, backups if replaced else None)
    *files, findings = contents
    for file in files:
        print(f"Wrote {file}")
    for what in replaced:
        print(f"Replaced {what}")
    if kept:
        print(f"The files that were replaced are in {kept}")
    _tell_findings(imported.findings, findings)
    for note in imported.notes:
        print(note)


def _tell_findings(findings: "pd.DataFrame", file: Path) -> None:
    from fcvplan.inputs.importers.hourly.years import summary

    print(f"{file}: {len(findings):,} {'finding' if len(findings) == 1 else 'findings'}")
    for line in summary(findings):
        print(f"  {line}")
