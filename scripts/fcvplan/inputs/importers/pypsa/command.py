"""The whole import, as the command and the workflow's rule both run it."""

import shlex
from dataclasses import replace
from pathlib import Path

from fcvplan.errors import CaseError
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.importers.pypsa.importer import MANY_ZONES, Imported, Options, convert
from fcvplan.inputs.importers.pypsa.notes import Notes
from fcvplan.inputs.importers.pypsa.read import read_network
from fcvplan.inputs.importers.pypsa.write import NOTES, check_target, write_case
from fcvplan.inputs.importers.pypsa.zones import HOW_TO_GROUP
from fcvplan.inputs.sheets.names import listing

_ONE_YEAR = (
    "Over one year there are no FCVs, and a plan's cost is that of the dispatch alone. "
    "To plan FCVs, import with --years."
)


def import_network(path: Path, out: Path, options: Options, overwrite: bool = False) -> list[str]:
    """Write the case, and return the lines to tell the user."""
    check_target(out, overwrite)
    notes = Notes()
    try:
        network, year = read_network(path, options.year, notes)
        imported = convert(network, replace(options, year=year), notes)
        case, earlier = write_case(imported, out)
    except CaseError as error:
        raise CaseError(f"{path}: {error}") from None
    moved = [f"The earlier case is now in {earlier}."] if earlier else []
    return [*_account(case, imported, out), *moved, *_next_steps(case, imported, out)]


def _account(case: Case, imported: Imported, out: Path) -> list[str]:
    hours = len(imported.series.get("demand", ()))
    lines = [
        f"Wrote the case {out}.",
        f"  years: {case.parameters.first_year} to {case.parameters.last_year}",
        f"  zones: {len(case.zones):,}, from {len(imported.buses):,} buses",
        f"  periods: {listing(case.periods.period, 4)}",
        f"  generators: {len(case.generation.drop_duplicates(['zone', 'technology'])):,}",
        f"  corridors: {case.corridors.corridor.nunique():,}",
        f"  hours kept for a replay: {hours:,}",
    ]
    if notes := imported.notes.lines():
        lines += [f"Left out or changed (every name is in {out / NOTES}):"]
    lines += [f"  - {note}" for note in notes]
    return lines + [f"Warning: {warning}" for warning in case.warnings]


def _next_steps(case: Case, imported: Imported, out: Path) -> list[str]:
    name = shlex.quote(str(out))
    offer = len(case.zones) == len(imported.buses) > MANY_ZONES
    return [
        *([f"Each bus is a zone, which makes a study slow. {HOW_TO_GROUP}"] if offer else []),
        *([_ONE_YEAR] if case.parameters.first_year == case.parameters.last_year else []),
        "Next, replace the placeholders. To have trucks, add roads to routes.csv. Then run:",
        f"  fcvplan check {name}",
        f"  fcvplan solve {name} --out plan",
    ]
