"""Find a table's header under any titles, and match it to the declared columns."""

import re
from dataclasses import dataclass

from fcvplan.inputs.sheets.faults import Faults, Place
from fcvplan.inputs.sheets.names import identifier, listing, nearest, tidy
from fcvplan.inputs.sheets.raw import MAX_COLUMNS, TITLE_ROWS, RawSheet, UnreadableFile, is_blank
from fcvplan.inputs.sheets.spec import Column, TableSpec

WORKING_PREFIX = "basis_"  # marks an extra column as meant, so that it draws no warning


@dataclass(frozen=True)
class Header:
    index: int  # among the raw sheet's rows
    titles: list[str]
    positions: dict[str, int]  # of the declared columns that are there


def header_score(cells: list[object], spec: TableSpec) -> int:
    found = {identifier(cell) for cell in cells[:MAX_COLUMNS] if isinstance(cell, str)}
    return sum(identifier(column.name) in found for column in spec.all_columns)


def find_header(raw: RawSheet, spec: TableSpec, faults: Faults) -> Header:
    candidates = raw.rows[: 1 if raw.from_python else TITLE_ROWS]
    scores = [header_score(cells, spec) for _, cells in candidates]
    if not any(scores):
        problem = "no row names its columns" if raw.rows else "it is empty"
        raise UnreadableFile(
            f"{problem}. Start it with a row of these, a cell each: {spec.needed}."
        )
    index = scores.index(max(scores))
    number, cells = raw.rows[index]
    titles = ["" if is_blank(cell) else tidy(str(cell)) for cell in cells]
    if any(titles[MAX_COLUMNS:]):
        raise UnreadableFile(f"it has more than the limit of {MAX_COLUMNS:,} columns.", number)
    place = Place(raw.origin, None if raw.from_python else number)
    return Header(index, titles, _match(titles, spec, place, faults))


def _match(titles: list[str], spec: TableSpec, place: Place, faults: Faults) -> dict[str, int]:
    declared = {identifier(column.name): column.name for column in spec.all_columns}
    positions: dict[str, int] = {}
    extras = []
    for position, title in enumerate(titles):
        name = declared.get(identifier(title))
        if name in positions:
            faults.add(place, f"there are two columns named {name}. Remove or rename one.")
        elif name:
            positions[name] = position
        elif title and not title.lower().startswith(WORKING_PREFIX):
            extras.append(title)
    missing = [column for column in spec.all_columns if column.name not in positions]
    for column in missing:
        slip = _slip(column, extras, missing)
        if slip and column.common_word:
            extras.remove(slip)
            faults.warn(
                place, f"'{slip}' is not read. If it is the column {column.name}, rename it so."
            )
        elif slip and column.kind != "text":
            extras.remove(slip)
            keep = ", or to something unlike it if it is not" if column.optional else ""
            faults.add(place, f"'{slip}' looks like the column {column.name}. Rename it so{keep}.")
        elif not column.optional:
            others = f" These are not known: {listing(extras)}." if extras else ""
            faults.add(place, f"the column {column.name} is missing. Add it.{others}")
    if extras:
        faults.warn(place, f"these columns are not read: {listing(extras)}.")
    return positions


def _slip(column: Column, extras: list[str], missing: list[Column]) -> str | None:
    """The unknown title, if any, that was meant as this column and not as another missing one."""
    wanted = identifier(column.name)
    for title in extras:
        typed = identifier(title)
        shortened = len(typed) >= 3 and (wanted.startswith(typed) or typed.startswith(wanted))
        abbreviated = len(typed) == 3 and re.match(".*".join(typed), wanted)  # such as lng
        if (
            shortened
            or abbreviated
            or nearest(typed, [identifier(c.name) for c in missing], 0.75) == wanted
        ):
            return title
    return None
