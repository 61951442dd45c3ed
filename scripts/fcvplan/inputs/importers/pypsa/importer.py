"""Import a network: write its whole case, or refuse it and say how to go on."""

import shlex
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import pandas as pd

from fcvplan.errors import CaseError, ConfigError
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.case.load import load_case
from fcvplan.inputs.case.series import series_folder
from fcvplan.inputs.importers.pypsa.conversion import Converted, Options, convert
from fcvplan.inputs.importers.pypsa.corridors import HOW_TO_GROUP
from fcvplan.inputs.importers.pypsa.network import read_network
from fcvplan.inputs.importers.pypsa.periods import PeriodsDoNotFit
from fcvplan.inputs.sheets.faults import listing
from fcvplan.storage import csv_bytes, is_taken, next_backup, parquet_bytes, write_files

MANY_ZONES = 50  # with more, a study is slow
# In a folder of their own, as a case warns of any other table beside its own.
NOTES = Path("pypsa", "left_out.csv")
BUSES = Path("pypsa", "buses.csv")


def import_network(path: Path, out: Path, options: Options, overwrite: bool = False) -> list[str]:
    """Write the case, and return the lines to tell the user."""
    _check_target(out, overwrite)
    try:
        network, problems = read_network(path, options.year), []
        try:
            converted = convert(network, options)
        except PeriodsDoNotFit as misfit:
            options = replace(options, periods=None)
            converted, problems = convert(network, options), [f"{misfit}."]
        files = _files(converted)
        case = _checked(files)  # also before a refusal, whose command must work
        if problems := [*problems, *converted.omissions.refused]:
            names = dict.fromkeys(chain(options.leave_out, *converted.omissions.refused.values()))
            command = _command(path, out, replace(options, leave_out=list(names)), overwrite)
            raise CaseError(_refusal(problems, command, bool(converted.omissions.refused)))
    except CaseError as error:
        raise CaseError(f"{path}: {error}") from None
    earlier = _write(files, out.resolve())
    moved = [f"The earlier case is now in {earlier}."] if earlier else []
    return [*moved, *_account(case, converted, out)]


def _check_target(out: Path, overwrite: bool) -> None:
    if Path.cwd().is_relative_to(out.resolve()):
        raise ConfigError(f"{out} holds the folder that you are in. Name a new folder.")
    if is_taken(out) and not (out / "zones.csv").is_file():
        raise ConfigError(f"{out} is already there, and is not a case's folder. Name another.")
    if is_taken(out) and not overwrite:
        raise ConfigError(f"{out} already holds a case. Add --overwrite, or change --out.")


def _files(converted: Converted) -> dict[Path, bytes]:
    notes = pd.DataFrame(converted.omissions.rows, columns=["component", "name", "note", "warning"])
    files = {NOTES: csv_bytes(notes), BUSES: csv_bytes(converted.buses)}
    for kind, table in converted.series.items():
        files[series_folder("") / f"{kind}.parquet"] = parquet_bytes(table.reset_index())
    return files | {Path(f"{name}.csv"): csv_bytes(t) for name, t in converted.tables.items()}


def _checked(files: dict[Path, bytes]) -> Case:
    with tempfile.TemporaryDirectory() as draft:
        write_files({draft / name: content for name, content in files.items()})
        try:
            return load_case(draft)
        except CaseError as error:
            faults = str(error).partition("\nWarnings:")[0].replace(draft, "its case")
            raise CaseError(f"{faults}\nNothing was written. Mend the network.") from None


def _write(files: dict[Path, bytes], target: Path) -> Path | None:
    """An earlier case holds its user's own figures, so it is moved aside and not deleted."""
    earlier = None
    if is_taken(target):
        earlier = target.rename(next_backup(target.parent, f"{target.name}.old-"))
    try:
        write_files({target / name: content for name, content in files.items()})
    except BaseException:
        if earlier:
            earlier.rename(target)
        raise
    return earlier


def _command(path: Path, out: Path, options: Options, overwrite: bool) -> str:
    words = ["fcvplan", "import-pypsa", str(path), "--out", str(out)]
    for name in ("zones", "periods", "year", "years", "currency"):
        if (value := getattr(options, name)) != getattr(Options, name):
            words += [f"--{name}", str(value)]
    for carrier in options.carriers:
        words += ["--carrier", carrier]
    words += [flag for flag, on in (("--losses", options.losses), ("--overwrite", overwrite)) if on]
    if options.leave_out:
        words += ["--leave-out", *options.leave_out]
    return shlex.join(words)


def _refusal(problems: list[str], command: str, changes_answer: bool) -> str:
    heading = "a case cannot hold this network as it is, so nothing was written."
    advice = "This command chooses periods that hold the snapshots exactly:"
    if changes_answer:
        advice = "Leaving these out may change the cost and the sizes. If you accept that, run:"
    return "\n".join([heading, *(f"  - {problem}" for problem in problems), advice, f"  {command}"])


def _account(case: Case, converted: Converted, out: Path) -> Iterator[str]:
    yield f"Wrote the case {out}."
    yield f"  years: {case.parameters.first_year} to {case.parameters.last_year}"
    yield f"  zones: {len(case.zones):,}, from {len(converted.buses):,} buses"
    yield f"  periods: {listing(case.periods.period, 4)}"
    yield f"  generators: {len(case.generation.drop_duplicates(['zone', 'technology'])):,}"
    yield f"  corridors: {case.corridors.corridor.nunique():,}"
    yield f"  batteries: {len(case.batteries):,}"
    yield f"  projects: {len(case.projects):,}"
    constant = f", plus {converted.constant:,.2f}" if converted.constant else ""
    yield f"  PyPSA's objective: {converted.years:.8g} x a year's cost of the grid{constant}"
    yield from (f"Note: {note}" for note, warns in converted.omissions.notes.items() if not warns)
    yield from (*case.cautions, *(f"Warning: {warning}" for warning in case.warnings))
    if converted.omissions.notes:
        yield f"The full list is in {out / NOTES}."
    if len(case.zones) == len(converted.buses) > MANY_ZONES:
        yield f"Each bus is a zone, which makes a study slow. {HOW_TO_GROUP}"
    if case.parameters.last_year == case.demand.year.max():
        yield "The case has only the network's year. To plan FCVs, import with --years."
    yield "Next, replace the placeholders. For tube trailers, add roads to routes.csv. Then run:"
    yield f"  fcvplan check {shlex.quote(str(out))}"
    yield f"  fcvplan solve {shlex.quote(str(out))} --out plan"
