"""`fcvplan init`: a config and a copy of a shipped case, to edit."""

import argparse
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from fcvplan.cli.options import CONFIG, workflow_folder
from fcvplan.errors import FcvplanError

if TYPE_CHECKING:
    import pandas as pd

CONFIGS = {
    "ontario": "config.yaml",
    "ontario-2045": "ontario-2045.yaml",
    "ontario-observed": "ontario-observed.yaml",
    "tutorial": "tutorial.yaml",
}
SCENARIOS = "scenarios"  # the subfolder of a shipped case that holds its scenarios' tables

_REGION = Path(__file__).parent / "region"
# The tutorial's series that a new region practises on, and their titles there.
_PRACTICE = {
    "demand": {"Harbour City": "Harbour City", "Windy Cape": "Windy Cape"},
    "generation": {"Windy Cape/wind": "Windy Cape/wind", "Millbrook/solar": "Harbour City/solar"},
}
_NEXT_STEPS = """\
Wrote a config and six small tables, which describe a fictional island. Put your own rows into
{case}. Then add a year of your hourly data, in place of these practice files, and run:
  cd {folder}
  fcvplan import-hourly {case} --demand practice/demand.csv --generation practice/generation.csv
  fcvplan check {case}
  fcvplan run"""


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("init", help="make a folder with a config and a case to edit")
    parser.add_argument("folder", type=Path, metavar="DIR")
    start = parser.add_mutually_exclusive_group()
    start.add_argument(
        "--defaults",
        metavar="SET",
        help="start your own region from six small tables: europe or 'north america'",
    )
    start.add_argument("--case", choices=CONFIGS, help="or copy this case (default: ontario)")
    parser.add_argument("--xlsx", action="store_true", help="write the case as one workbook")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.storage import is_taken, write_files

    name = "region" if args.defaults else args.case or "ontario"
    folder, case = args.folder, Path("resources", name)
    for target in (folder / CONFIG, folder / case):
        if is_taken(target):
            raise FcvplanError(f"{target} exists, and init never overwrites. Name another folder.")
    if args.defaults:
        write_files(_new_region(args.defaults, folder, case, args.xlsx))
        print(_NEXT_STEPS.format(case=case.as_posix(), folder=shlex.quote(str(folder))))
        return
    files = _copy_of_case(workflow_folder() / case, folder / case, args.xlsx)
    files[folder / CONFIG] = (workflow_folder() / "config" / CONFIGS[name]).read_bytes()
    write_files(files)
    print(f"Wrote {folder / CONFIG} and the case in {folder / case}. To run the study:")
    print(f"  cd {shlex.quote(str(folder))}\n  fcvplan run")
    if not args.case:
        print("To start a region of your own, use --defaults europe or --defaults 'north america'.")


def _new_region(typed: str, folder: Path, case: Path, as_workbook: bool) -> dict[Path, bytes]:
    """Six tables of a fictional island, its hours to practise on, and a config."""
    import pandas as pd

    from fcvplan.inputs.case.defaults.figures import CURRENCIES
    from fcvplan.inputs.case.series import read_series, series_files
    from fcvplan.inputs.case.writing import table_files
    from fcvplan.inputs.sheets.faults import identifier, suggest
    from fcvplan.storage import csv_bytes, is_taken

    name = next((name for name in CURRENCIES if identifier(name) == identifier(typed)), None)
    if name is None:
        raise FcvplanError(f"--defaults: there is no set '{typed}'. {suggest(typed, CURRENCIES)}")
    tables = {file.stem: pd.read_csv(file) for file in sorted(_REGION.glob("*.csv"))}
    tables["parameters"] = tables["parameters"].replace({"SET": name, "CURRENCY": CURRENCIES[name]})
    files = table_files(tables, folder / case, case.name if as_workbook else None)
    hours = read_series(series_files(workflow_folder() / "resources" / "tutorial"))
    for kind, columns in _PRACTICE.items():
        if is_taken(file := folder / "practice" / f"{kind}.csv"):
            raise FcvplanError(f"{file} exists, and init never overwrites. Name another folder.")
        files[file] = csv_bytes(hours[kind][list(columns)].rename(columns=columns).reset_index())
    effort = (workflow_folder() / "config" / "on-hours.yaml").read_bytes()
    return files | {
        folder / CONFIG: f"case: {case.as_posix()}\ntitle: My region\n\n".encode() + effort
    }


def _copy_of_case(source: Path, target: Path, as_workbook: bool) -> dict[Path, bytes]:
    """The copy stands alone: it holds the tables that the shipped case takes from its base."""
    from fcvplan.inputs.case.files import BASED_ON, locate
    from fcvplan.inputs.case.writing import copied_series, table_files
    from fcvplan.inputs.sheets.faults import Faults

    sheets = _sheets(source) if as_workbook else {}
    files = table_files(sheets, target, source.name) if as_workbook else {}
    for name, table in locate(source, None, Faults()).items():
        if name not in (*sheets, BASED_ON.name):
            files[target / table.path.name] = table.path.read_bytes()
    files |= copied_series(source, target)
    for file in source.glob(f"{SCENARIOS}/*.csv"):
        files[target / SCENARIOS / file.name] = file.read_bytes()
    return files


def _sheets(source: Path) -> "dict[str, pd.DataFrame]":
    from fcvplan.analyses.economics import ECONOMICS
    from fcvplan.analyses.validation.fitted_inputs import FITTED
    from fcvplan.analyses.validation.published import PUBLISHED
    from fcvplan.inputs.case.load import load_case, read_side_table

    tables = load_case(source).tables()
    for spec in (ECONOMICS, PUBLISHED, FITTED):
        if (table := read_side_table(source, spec)) is not None:
            tables[spec.name] = table
    return tables
