"""Check that each project builds on something that the case has."""

from collections.abc import Mapping

import pandas as pd

from fcvplan.inputs.case.in_force import in_service, islands
from fcvplan.inputs.sheets.faults import Faults, fold, suggest
from fcvplan.inputs.sheets.spec import Table

# For each kind that adds to a member of another table: that table, and the column of its names.
HOMES = {
    "generator": ("generation", "technology"),
    "battery": ("batteries", "battery"),
    "corridor": ("corridors", "corridor"),
    "source": ("hydrogen_sources", "source"),
}


def check_projects(tables: Mapping[str, Table], faults: Faults) -> None:
    """Leaves each name spelt as in its own table."""
    projects, before = tables["projects"], len(faults)
    ends: dict[tuple[str, str], tuple[int, str]] = {}
    for row, kind, name, zone, to_zone in projects.whole_rows("kind", "name", "zone", "to_zone"):
        if fault := _misplaced(kind, zone, to_zone):
            faults.add(projects.place(row, fault[0]), fault[1], "place")
        elif kind in HOMES:
            _check_home(tables, row, kind, name, zone, faults)
        elif (first := ends.setdefault((name, zone), (row, to_zone)))[1] != to_zone:
            message = (
                f"'{name}' runs to '{first[1]}' in row {first[0]}. Keep that end, or give this "
                "pipeline another name."
            )
            faults.add(projects.place(row, "to_zone"), message, "ends")
    if len(projects.frame) and len(faults) == before and not tables["corridors"].spoilt:
        _check_new_lines(projects, tables["corridors"].frame, faults)


def _misplaced(kind: str, zone: str, to_zone: str) -> tuple[str, str] | None:
    if kind == "corridor" and zone:
        return "zone", "a corridor has its ends in the table corridors. Leave this blank."
    if kind != "corridor" and not zone:
        return "zone", f"it is empty. Name the {kind}'s zone."
    if kind != "pipeline" and to_zone:
        return "to_zone", "only a pipeline has a to_zone. Leave this blank."
    if kind == "pipeline" and to_zone in ("", zone):
        return "to_zone", f"a pipeline joins two zones. Name the one that is not '{zone}'."
    return None


def _check_home(
    tables: Mapping[str, Table], row: int, kind: str, name: str, zone: str, faults: Faults
) -> None:
    (table, column), projects = HOMES[kind], tables["projects"]
    home = tables[table]
    if home.spoilt:
        return
    own = home.frame[home.frame.zone == zone] if zone else home.frame
    known = {fold(member): member for member in own[column]}
    if (member := known.get(fold(name))) is None:
        where = f" in '{zone}'" if zone else ""
        message = (
            f"{home.origin} has no {column} '{name}'{where}. Add a row for it there, with a "
            f"capacity of 0 if there is none yet. {suggest(name, known.values()) if known else ''}"
        )
        faults.add(projects.place(row, "name"), message.strip(), "unknown")
        return
    projects.frame.loc[row, "name"] = member
    rows = own[own[column] == member]
    if kind == "generator" and rows.available_share.isna().all():
        message = (
            f"it is empty, but '{member}' in '{zone}' is a project. Give the mean power that a MW "
            "built makes available, such as 0.35 for wind."
        )
        faults.add(home.place(rows.index[0], "available_share"), message, "share")


def _check_new_lines(projects: Table, lines: pd.DataFrame, faults: Faults) -> None:
    """An AC line ties its ends' angles together, whether or not any of it is built."""
    lines = lines[lines.reactance_pu.notna()]
    offered = projects.frame[projects.frame.kind == "corridor"].drop_duplicates("name")
    for row, name in offered.name.items():
        own = lines[lines.corridor == name]
        if len(in_service(own)) == len(own):
            continue
        others = lines[lines.corridor != name]
        others = pd.concat([in_service(others), others[others.corridor.isin(offered.name)]])
        ends = zip(others.from_zone, others.to_zone, strict=True)
        start, end = own.iloc[0][["from_zone", "to_zone"]]
        if end in islands({*lines.from_zone, *lines.to_zone}, ends)[start]:
            message = (
                f"'{name}' has no capacity yet and closes a loop of AC lines, so it would change "
                "their flows even if none were built. In corridors, leave its reactance_pu blank "
                "to make it a controllable link, or offer more of an existing line."
            )
            faults.add(projects.place(row, "name"), message, "loop")
