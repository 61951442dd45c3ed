"""The whole import, as the command and the workflow's rule both run it.

The case is written whole or not at all, and never at the cost of another.
"""

import itertools
import shlex
import tempfile
from dataclasses import replace
from pathlib import Path

from fcvplan.errors import CaseError, ConfigError
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.case.load import load_case
from fcvplan.inputs.case.series import series_folder
from fcvplan.inputs.importers.pypsa.conversion import MANY_ZONES, Converted, Options, convert
from fcvplan.inputs.importers.pypsa.network import Notes, read_network
from fcvplan.inputs.importers.pypsa.zones import HOW_TO_GROUP
from fcvplan.inputs.sheets.names import listing
from fcvplan.storage import write_csv, write_parquet

_ONE_YEAR = (
    "Over one year there are no FCVs, and a plan's cost is that of the dispatch alone. "
    "To plan FCVs, import with --years."
)

# In a folder of their own, as a case warns of any other table beside its own.
NOTES = Path("pypsa", "left_out.csv")
BUSES = Path("pypsa", "buses.csv")


def import_network(path: Path, out: Path, options: Options, overwrite: bool = False) -> list[str]:
    """Write the case, and return the lines to tell the user."""
    check_target(out, overwrite)
    notes = Notes()
    try:
        network, year = read_network(path, options.year, notes)
        converted = convert(network, replace(options, year=year), notes)
        case, earlier = write_case(converted, out)
    except CaseError as error:
        raise CaseError(f"{path}: {error}") from None
    moved = [f"The earlier case is now in {earlier}."] if earlier else []
    return [*_account(case, converted, out), *moved, *_next_steps(case, converted, out)]


def _account(case: Case, converted: Converted, out: Path) -> list[str]:
    hours = len(converted.series.get("demand", ()))
    lines = [
        f"Wrote the case {out}.",
        f"  years: {case.parameters.first_year} to {case.parameters.last_year}",
        f"  zones: {len(case.zones):,}, from {len(converted.buses):,} buses",
        f"  periods: {listing(case.periods.period, 4)}",
        f"  generators: {len(case.generation.drop_duplicates(['zone', 'technology'])):,}",
        f"  corridors: {case.corridors.corridor.nunique():,}",
        f"  hours kept for a replay: {hours:,}",
    ]
    if notes := converted.notes.lines(quiet=True):
        lines += ["Left out or changed:"]
    lines += [f"  - {note}" for note in notes]
    lines += [*case.cautions, *(f"Warning: {warning}" for warning in case.warnings)]
    return [*lines, f"Every name is in {out / NOTES}."] if len(converted.notes.table()) else lines


def _next_steps(case: Case, converted: Converted, out: Path) -> list[str]:
    name = shlex.quote(str(out))
    offer = len(case.zones) == len(converted.buses) > MANY_ZONES
    return [
        *([f"Each bus is a zone, which makes a study slow. {HOW_TO_GROUP}"] if offer else []),
        *([_ONE_YEAR] if case.parameters.first_year == case.parameters.last_year else []),
        "Next, replace the placeholders. To have trucks, add roads to routes.csv. Then run:",
        f"  fcvplan check {name}",
        f"  fcvplan solve {name} --out plan",
    ]


def check_target(out: Path, overwrite: bool) -> None:
    if Path.cwd().is_relative_to(out.resolve()):
        raise ConfigError(f"{out} holds the folder that you are in. Name a new folder.")
    if not _is_taken(out):
        return
    if not (out / "zones.csv").is_file():
        raise ConfigError(f"{out} is already there, and is not a case's folder. Name another.")
    if not overwrite:
        raise ConfigError(f"{out} already holds a case. Add --overwrite, or change --out.")


def write_case(converted: Converted, out: Path) -> tuple[Case, Path | None]:
    """The case as it loads, and where an earlier case was moved to."""
    target = out.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".import-") as temporary:
        draft = Path(temporary, "case")
        for name, table in converted.tables.items():
            write_csv(table, draft / f"{name}.csv")
        for kind, table in converted.series.items():
            write_parquet(table.reset_index(), series_folder(draft) / f"{kind}.parquet")
        write_csv(converted.notes.table(), draft / NOTES)
        write_csv(converted.buses, draft / BUSES)
        try:
            case = load_case(draft)
        except CaseError as error:
            faults = str(error).partition("\nWarnings:")[0].replace(str(draft), "its case")
            raise CaseError(
                f"{faults}\nNothing was written. Mend the network, or change the options."
            ) from None
        return case, _move_in(draft, target)


def _is_taken(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else path.exists() or path.is_symlink()


def _move_in(draft: Path, target: Path) -> Path | None:
    """An earlier case holds its user's own figures, so it is moved aside and not deleted."""
    if not _is_taken(target):
        if target.is_dir():
            target.rmdir()
        draft.rename(target)
        return None
    names = (target.with_name(f"{target.name}.old-{count}") for count in itertools.count(1))
    earlier = target.rename(next(name for name in names if not name.exists()))
    try:
        draft.rename(target)
    except BaseException:
        earlier.rename(target)
        raise
    return earlier
