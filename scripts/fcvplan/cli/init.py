"""`fcvplan init`: a config and a copy of a shipped case, to edit."""

import argparse
import shlex
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from fcvplan.cli.options import CONFIG, workflow_folder
from fcvplan.errors import FcvplanError

CONFIGS = {
    "ontario": "config.yaml",
    "ontario-2045": "ontario-2045.yaml",
    "ontario-observed": "ontario-observed.yaml",
    "tutorial": "tutorial.yaml",
}
SCENARIOS = "scenarios"  # the subfolder of a shipped case that holds its scenarios' tables


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("init", help="make a folder with a config and a case to edit")
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument(
        "--case", choices=CONFIGS, default="ontario", help="the case to copy (default: ontario)"
    )
    parser.add_argument("--xlsx", action="store_true", help="write the case as one workbook")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    folder, case = args.folder, Path("resources", args.case)
    for target in (folder / CONFIG, folder / case):
        if target.exists() or target.is_symlink():
            raise FcvplanError(f"{target} exists, and init never overwrites. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".init-") as temporary:
        draft = Path(temporary)
        # Contents only: an installed package may be read-only, and these copies are to edit.
        shutil.copyfile(workflow_folder() / "config" / CONFIGS[args.case], draft / "config")
        _copy_case(workflow_folder() / case, draft / "case", args.xlsx)
        _move_all({draft / "case": folder / case, draft / "config": folder / CONFIG})
    print(f"Wrote {folder / CONFIG} and the case in {folder / case}. To run the study:")
    print(f"  cd {shlex.quote(str(folder))}\n  fcvplan run")


def _copy_case(source: Path, target: Path, as_workbook: bool) -> None:
    """The copy stands alone: it holds the tables that the shipped case takes from its base."""
    from fcvplan.inputs.case.files import BASED_ON, locate
    from fcvplan.inputs.case.series import series_files, series_folder
    from fcvplan.inputs.sheets.faults import Faults

    target.mkdir()
    sheets = _write_workbook(source, target / f"{source.name}.xlsx") if as_workbook else []
    for name, table in locate(source, None, Faults()).items():
        if name not in (*sheets, BASED_ON.name):
            shutil.copyfile(table.path, target / table.path.name)
    for file in series_files(source).values():
        series_folder(target).mkdir(exist_ok=True)
        shutil.copyfile(file, series_folder(target) / file.name)
    for file in source.glob(f"{SCENARIOS}/*.csv"):
        (target / SCENARIOS).mkdir(exist_ok=True)
        shutil.copyfile(file, target / SCENARIOS / file.name)


def _write_workbook(source: Path, path: Path) -> list[str]:
    from fcvplan.analyses.economics import ECONOMICS
    from fcvplan.analyses.validation.fitted_inputs import FITTED
    from fcvplan.analyses.validation.published import PUBLISHED
    from fcvplan.inputs.case.load import load_case, read_side_table
    from fcvplan.inputs.sheets.write_xlsx import write_workbook

    tables = load_case(source).tables()
    for spec in (ECONOMICS, PUBLISHED, FITTED):
        if (table := read_side_table(source, spec)) is not None:
            tables[spec.name] = table
    write_workbook(tables, path)
    return list(tables)


def _move_all(moves: dict[Path, Path]) -> None:
    """Move every draft into place, or none."""
    with ExitStack() as undo:
        for draft, target in moves.items():
            target.parent.mkdir(exist_ok=True)
            undo.callback(draft.rename(target).rename, draft)
        undo.pop_all()
