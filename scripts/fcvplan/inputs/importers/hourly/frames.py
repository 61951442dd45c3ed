"""Import DataFrames into a case that is held in memory, for `Case.with_series`."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.case import Case
from fcvplan.inputs.importers.hourly.importer import rows_of, series_of, with_stored
from fcvplan.inputs.importers.hourly.options import FileOptions, NeedsOptions
from fcvplan.inputs.importers.hourly.readings import years_of
from fcvplan.inputs.importers.hourly.review import review
from fcvplan.inputs.importers.hourly.rows import table_of
from fcvplan.inputs.importers.hourly.sheet import sheet_of
from fcvplan.inputs.importers.hourly.target import Target, frames_of
from fcvplan.inputs.importers.hourly.years import LEFT_OUT, Year, hours_of, part_years
from fcvplan.inputs.sheets.faults import Faults, listing, suggest

_OPTIONS = (*(field.name for field in fields(FileOptions)), "year", "co2", "allow_part_years")


def imported(
    case: Case, frames: Mapping[str, Any], options: Mapping[str, Any]
) -> tuple[Case, list[str]]:
    """The changed case, and the import's warnings."""
    for name in options.keys() - _OPTIONS:
        raise CaseError(f"with_series has no option '{name}'. {suggest(name, _OPTIONS)}")
    for kind, frame in frames.items():
        if not isinstance(frame, pd.DataFrame):
            raise CaseError(f"{kind} is a {type(frame).__name__}. Give a DataFrame.")
    sheets = {kind: [sheet_of(f, f"the {kind} frame", first_row=0)] for kind, f in frames.items()}
    horizon = range(case.parameters.first_year, case.parameters.last_year + 1)
    typed = case._typed.copy() if case._typed else None
    tables = frames_of(typed.tables, typed.draft, Faults(), "The case") if typed else case.tables()
    tables["periods"] = case.periods  # with the one that a set of defaults adds
    target = Target(Path(), {}, {}, {}, tables, horizon)
    try:
        years = years_of(sheets, target, FileOptions.among(options), options.get("year"))
        allowed = bool(options.get("allow_part_years"))
        notes = [] if allowed else [note for year in years for note in _keep_levels(year, target)]
        made = rows_of(target, years, allowed, options.get("co2", {}))
    except NeedsOptions as error:
        ways = (", ".join(f"{name}={value!r}" for name, value in way.items()) for way in error.ways)
        raise CaseError(f"{error.problem} Give with_series {' or '.join(ways)}.") from None
    series = {**case.series_files, **with_stored(series_of(years, target), case.series_files)}
    changed = case._changed({}, {rows.kind: table_of(rows) for rows in made if rows.made}, series)
    unread = (f for y in years for f in y.findings if f.action == LEFT_OUT and not f.hours)
    notes += [f"{finding.report}: {finding.problem} is left out." for finding in unread]
    notes += review(years, target)[1]
    return changed, notes


def _keep_levels(year: Year, target: Target) -> list[str]:
    """Let a part year give only the shape of each series whose level the case's tables hold."""
    notes = []
    for part in part_years(year, hours_of(year, target.periods)):
        if names := [name for name in part.names if target.needs_rows(year.kind, name)]:
            year.shapes |= set(names)
            notes.append(
                f"{year.origin} is a part year, so the case keeps its own levels for "
                f"{listing(names)}. To take its means, give allow_part_years=True."
            )
    return notes
