"""Make every table spell a name one way, and check that the names it refers to exist."""

from collections.abc import Mapping

from fcvplan.inputs.case.parameter_checks import DraftParameters
from fcvplan.inputs.case.schema import INPUTS
from fcvplan.inputs.sheets.draft import Table
from fcvplan.inputs.sheets.faults import SHOWN_PER_KIND, Faults
from fcvplan.inputs.sheets.names import fold, suggest


def resolve_names(tables: Mapping[str, Table], settings: DraftParameters, faults: Faults) -> None:
    for table in tables.values():
        for column in INPUTS[table.spec.name] if not table.spec.values else ():
            if column.kind == "name":
                home, defining = column.defined_in or (table.spec.name, column.name)
                _respell(table, column.name, tables[home], defining, faults)
    _resolve_curve(tables["transition"], settings, faults)


def _spellings(table: Table, column: str) -> dict[str, str]:
    """Each name's first spelling."""
    spellings: dict[str, str] = {}
    for name in table.frame[column].dropna().unique():
        spellings.setdefault(fold(name), name)
    return spellings


def _respell(table: Table, column: str, home: Table, defining: str, faults: Faults) -> None:
    known = _spellings(home, defining)
    typed = table.frame[column]
    proper = {name: name and known.get(fold(name)) for name in typed.dropna().unique()}
    if all(name == spelling for name, spelling in proper.items()):
        return
    table.frame = table.frame.assign(**{column: typed.map(proper).astype("str")})
    unknown = typed[typed.notna() & table.frame[column].isna()]
    if unknown.empty:
        return
    table.spoilt.add(column)
    if not home.is_sound(defining):
        return  # the name may be on a row that could not be read
    for count, (row, name) in enumerate(unknown.items()):
        hint = _hint(name, list(known.values())) if count < SHOWN_PER_KIND else ""
        if any(c.name == column and c.optional for c in table.spec.columns):
            hint += f" A row is for one {column}, or for all if this is blank."
        message = f"unknown {defining} '{name}', which is not in {home.origin}. {hint}"
        faults.add(table.place(row, column), message, "unknown")


def _hint(name: str, known: list[str]) -> str:
    for other in known:
        if name.isdigit() and other.lstrip("0") == name.lstrip("0"):
            return f"Did you mean '{other}'? Format such cells as text to keep their zeros."
    return suggest(name, known)


def _resolve_curve(transition: Table, settings: DraftParameters, faults: Faults) -> None:
    if not settings.has("transition_curve"):
        return
    name, known = settings.values["transition_curve"], _spellings(transition, "curve")
    if fold(name) in known:
        settings.values["transition_curve"] = known[fold(name)]
    elif transition.is_sound("curve"):
        message = f"the transition table has no curve '{name}'. "
        faults.add(settings.places["transition_curve"], message + suggest(name, known.values()))
