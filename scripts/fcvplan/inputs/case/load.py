"""Load a case from a folder of CSV files or from one workbook."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.case import Case, Series, Typed, checked_case
from fcvplan.inputs.case.checks import DraftParameters, check_size, resolve_names
from fcvplan.inputs.case.defaults.fill import fill
from fcvplan.inputs.case.defaults.levels import add_period
from fcvplan.inputs.case.defaults.typed import TYPED
from fcvplan.inputs.case.files import BASED_ON, layers, locate
from fcvplan.inputs.case.notes import read_vehicles, set_notes_aside
from fcvplan.inputs.case.parameters import AUTO, SCALARS
from fcvplan.inputs.case.schema import DECLARATIONS, PARAMETERS, SPECS
from fcvplan.inputs.case.series import series_files
from fcvplan.inputs.sheets.cells import is_blank
from fcvplan.inputs.sheets.faults import Faults, Place, identifier
from fcvplan.inputs.sheets.source import read_finished, read_source
from fcvplan.inputs.sheets.spec import Table, TableSpec, empty_table
from fcvplan.storage import PathLike

Overrides = Mapping[str, object] | None
Replacements = Mapping[str, PathLike] | None


@dataclass(frozen=True)
class Outline:
    """What decides a study's list of jobs."""

    zones: list[str]
    periods: list[str]
    years: int
    stages: int  # about how many years are operated
    steps_per_year: int | str
    tables: dict[str, pd.DataFrame]  # those that decide which inputs are uncertain


class CaseReader:
    """Finds a case's tables, and decides whether it names a set of defaults."""

    def __init__(
        self, path: PathLike, overrides: Overrides, replacements: Replacements, faults: Faults
    ) -> None:
        self.sources = locate(path, replacements, faults)
        self._overrides, self._faults = overrides or {}, faults
        self._in_workbook = Path(path).is_file() or any(s.sheet for s in self.sources.values())
        self.has_defaults = self._asks_for_defaults()

    def read(
        self, names: Iterable[str], may_lack: Container[str] = ()
    ) -> tuple[dict[str, Table], DraftParameters]:
        """The tables as they were typed, each checked by itself; and the parameters."""
        tables = {name: self._table(name, name in may_lack) for name in dict.fromkeys(names)}
        if self.has_defaults:
            add_period(tables["periods"])
        draft = DraftParameters.from_table(tables[PARAMETERS.name])
        draft.override(self._overrides, self._faults)
        return tables, draft

    def _asks_for_defaults(self) -> bool:
        """A misspelt set or an unreadable file counts too, or every blank would be a fault."""
        for name, value in self._overrides.items():
            if PARAMETERS.value_named(str(name)) is SCALARS["defaults"]:
                return not (value is None or is_blank(value))
        if PARAMETERS.name not in self.sources:
            return False
        untyped = replace(PARAMETERS, values=())
        rows = read_source(self.sources[PARAMETERS.name], untyped, Faults()).frame.dropna()
        named = any(identifier(name) == "defaults" for name in rows.name[rows.value != ""])
        return named or rows.empty

    def _table(self, name: str, may_lack: bool) -> Table:
        spec = (TYPED if self.has_defaults else SPECS)[name]
        if source := self.sources.get(name):
            has_drivetrains = self.has_defaults or "drivetrains" in self.sources
            if name == "vehicles" and not has_drivetrains:
                return read_vehicles(source, spec, self._faults)
            return read_source(source, spec, self._faults)
        label = f"sheet {name}" if self._in_workbook else f"{name}.csv"
        is_needed = not (spec.optional or may_lack)
        if is_needed:
            message = f"it is missing. Add it, with the columns {spec.needed}."
            self._faults.add(Place(label), message)
        return replace(empty_table(spec, label, spoilt=is_needed), is_absent=True)


def load_case(
    path: PathLike,
    *,
    parameters: Overrides = None,
    tables: Replacements = None,
    series: Series | None = None,
) -> Case:
    """Read and check a case, or raise a CaseError that lists all its faults.

    `parameters` overrides parameters by name. `tables` gives other files for tables by name, and
    `series` for kinds of hourly series.
    """
    faults = Faults()
    read, draft = CaseReader(path, parameters, tables, faults).read(SPECS)
    set_notes_aside(read, faults)
    notes = read.pop(PARAMETERS.name).frame
    return checked_case(
        Typed(read, draft, notes), {**series_files(path), **(series or {})}, faults, path
    )


def read_outline(
    path: PathLike, *, parameters: Overrides = None, tables: Replacements = None
) -> Outline:
    """Read a case without its demand, lines, roads and series, which may be long or unmade."""
    faults = Faults()
    ranked = [n for n in SPECS if any(i.uncertain and i.uncertain.ranked for i in DECLARATIONS[n])]
    names = [PARAMETERS.name, "zones", "periods", "batteries", *ranked]
    names += ["hydrogen_demand", "policies", "transition"]
    reader = CaseReader(path, parameters, tables, faults)
    read, draft = reader.read(SPECS if reader.has_defaults else names)
    if reader.has_defaults:
        notes = read.pop(PARAMETERS.name).frame
        set_notes_aside(read, faults)
        read = fill(read, draft, notes, None, faults, path).tables
    draft.check(faults)
    resolve_names(read, draft, faults)
    check_size(read, draft, faults)
    if faults:
        load_case(path, parameters=parameters, tables=tables)  # raises these faults and the rest
    zones, periods = read["zones"].frame["zone"], read["periods"].frame["period"]
    frames = {name: table.frame for name, table in read.items()}
    years, steps = len(draft.years), draft.values.get("steps_per_year", AUTO)
    stages = min(years, 2 + years // draft.values.get("years_per_stage", 1))
    return Outline(zones.tolist(), periods.tolist(), years, stages, steps, frames)


def names_a_set(path: PathLike, parameters: Overrides, tables: Replacements) -> bool:
    """Whether the case asks for defaults. It is left to `load_case` to say what is wrong."""
    try:
        return CaseReader(path, parameters, tables, Faults()).has_defaults
    except CaseError:
        return False


def case_files(path: PathLike, tables: Replacements = None) -> list[Path]:
    """The files that `load_case` would read. It is left to `load_case` to say what is wrong."""
    try:
        sources = locate(path, tables, Faults())
        pointers = [layer[BASED_ON.name] for layer in layers(path, tables, Faults())[:-1]]
    except CaseError:
        return []
    read = [sources[name] for name in SPECS if name in sources] + pointers
    files = dict.fromkeys(source.path for source in read)
    return [file for file in files if file.is_file()]


def side_table_file(case_path: PathLike, name: str) -> Path | None:
    """The CSV file or workbook that holds a side table, if the case has that table."""
    try:
        source = locate(case_path, None, Faults()).get(name)
    except CaseError:
        return None
    return source.path if source else None


def read_side_table(case_path: PathLike, spec: TableSpec) -> pd.DataFrame | None:
    """A table that the plan itself does not need, or None if the case has no such table."""
    source = locate(case_path, None, Faults()).get(spec.name)
    return read_finished(source, spec, case_path) if source else None
