"""Turn periods' means into rows, and put those into a table as its owner keeps it."""

import io
import math
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.schema import PRICE_COLUMNS
from fcvplan.inputs.importers.hourly.options import NeedsOptions, option
from fcvplan.inputs.importers.hourly.target import Target
from fcvplan.inputs.sheets.cells import Unreadable
from fcvplan.inputs.sheets.faults import Faults, fold, listing
from fcvplan.inputs.sheets.raw import RawSheet, find_header
from fcvplan.inputs.sheets.rewrite import Cells, rewrite_csv
from fcvplan.inputs.sheets.source import raw_source
from fcvplan.inputs.sheets.spec import Column, TableSpec
from fcvplan.storage import next_backup

CARRIED_BACK = "assumed: carried back from"
SHAPED = "available_share follows the series, about its yearly mean"
FREE_TO_RUN = {"wind", "solar", "pv", "hydro", "onshore wind", "offshore wind"}
_OWN = ("co2_t_per_mwh", "cost_per_mwh", "fuel")
_FLOORS = {
    "capacity_mw": "minimum_mw",
    "import_max_mw": "import_min_mw",
    "export_max_mw": "export_min_mw",
}
Record = dict[str, Any]

# What openpyxl would drop from a workbook that it saves.
_FRAGILE_PARTS = re.compile(r"xl/(charts|media|pivot|vbaProject|externalLinks|drawings/drawing)")


@dataclass
class Rows:
    """The rows that an import makes of one table."""

    kind: str
    target: Target
    co2: Mapping[str, float]  # by technology, for generators that the case lacks
    made: list[Record] = field(default_factory=list)
    said: dict[str, list[str]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The columns that say whose row it is."""
        return [
            column
            for column in self.target.specs[self.kind].key
            if column not in ("period", "year")
        ]

    def of(self, row: Record) -> pd.DataFrame:
        """The case's rows for the same thing and period, in the order that they come into force."""
        old = self.target.tables[self.kind]
        old = old if "period" in old else old.assign(period="")
        same = old.period.isin(["", row.get("period", "")])
        for column in self.names:
            same &= old[column] == row[column]
        return old[same].sort_values(["year", "period"])

    def label(self, row: Record) -> str:
        return "/".join(row[column] for column in self.names)

    def say(self, note: str, *labels: str) -> None:
        """One note serves all the zones or generators that it is true of."""
        self.said[note] = list(dict.fromkeys([*self.said.get(note, []), *labels]))

    @property
    def notes(self) -> list[str]:
        return [
            f"{self.kind} ({listing(labels, 30)}): {note}" if labels else f"{self.kind}: {note}"
            for note, labels in self.said.items()
        ]


def make_rows(
    kind: str, means: pd.DataFrame, target: Target, co2: Mapping[str, float], shapes: set[str]
) -> Rows:
    """The series named in `shapes` keep the case's own levels."""
    rows = Rows(kind, target, {fold(technology): rate for technology, rate in co2.items()})
    grouped: dict[tuple[Any, ...], Record] = {}
    if kept := [name for name in means.name.unique() if not target.needs_rows(kind, name)]:
        rows.say("the series gives the level, so the table needs no new row.", *kept)
        means, shapes = means[~means.name.isin(kept)], {*shapes, *kept}
    for name in sorted(shapes & set(means.name)):
        if target.levels(kind, name, target.years[0]).isna().all():
            raise CaseError(
                f"The series {name} gives only the shape of the hours, and the table {kind} has no "
                "level for it. Add its rows there, or give it a whole year's series of its own."
            )
        rows.say("the series gives the shape of the hours, and the case keeps its level.", name)
    means = means[~means.name.isin(shapes)]
    for mean in means.sort_values("year", kind="stable").to_dict("records"):
        whose, column = _place(kind, mean["name"], target)
        key = whose | {"period": mean["period"], "year": mean["year"]}
        row = grouped.setdefault(tuple(key.values()), key | {"source": mean["source"]})
        row[column] = float(f"{mean['mean']:.10g}")
        if mean["source"] not in row["source"]:
            row["source"] += f"; {column}: {mean['source']}"
    made = sorted(grouped.values(), key=rows.label) if kind == "generation" else []
    for _, own in groupby(made, lambda row: (rows.label(row), row["year"])):
        _spread_share(list(own), rows)
    rows.made = [_completed(row, rows) for row in grouped.values()]
    _carry_back(rows)
    _tell_of_later_rows(rows)
    imported, old = {*map(rows.label, rows.made), *shapes}, target.tables[kind].to_dict("records")
    if rest := [label for label in map(rows.label, old) if label not in imported]:
        rows.say("no series was given, so these rows stay as they are.", *rest)
    return rows


def _spread_share(own: list[Record], rows: Rows) -> None:
    """Give a project's new rows for one year its yearly share, spread as its series is.

    A yearly share of 0.25 would otherwise hold at night too. Shares entered by period stay.
    """
    yearly = _held(rows.of(own[0] | {"period": ""}), own[0])
    means, periods = np.array([row["capacity_mw"] for row in own]), rows.target.periods
    if yearly is None or pd.isna(share := yearly.available_share) or not means.any():
        return
    if any(
        b.available_share != share and SHAPED not in b.source for b in (_base(r, rows) for r in own)
    ):
        return
    shares = (
        share * means / np.average(means, weights=periods.hours_per_day * periods.days_per_year)
    )
    for row, spread in zip(own, shares, strict=True):
        row["available_share"] = float(f"{spread:.10g}")
        row["source"] += f"; {SHAPED} of {share:g}"
        if row["available_share"] > 1:
            raise CaseError(
                f"With this series, each MW of {rows.label(row)} would give {spread:.3g} MW in "
                f"{row['period']}. Lower its available_share, or give one for each period."
            )


def _held(old: pd.DataFrame, row: Record) -> Any:
    """Of these rows of the case, the one in force in the row's year, or else the first, if any."""
    held = old[old.year <= row["year"]]
    return held.iloc[-1] if len(held) else old.iloc[0] if len(old) else None


def _base(row: Record, rows: Rows) -> Any:
    old = rows.of(row)
    if old.empty and rows.kind == "generation":
        units = rows.target.tables[rows.kind]
        old = units[(units.zone == row["zone"]) & (units.technology == row["technology"])]
        old = old.sort_values("year").assign(minimum_mw=0.0)  # it is new in this period only
    return _held(old, row)


def _stale_rows(rows: Rows) -> list[int]:
    """The numbers of the rows that an earlier import carried back from the years now imported."""
    stale: list[int] = []
    for row in rows.made:
        old = rows.of(row)
        stale += old.index[old.source.str.startswith(f"{CARRIED_BACK} {row['year']}")].tolist()
    return stale


def _place(kind: str, name: str, target: Target) -> tuple[Record, str]:
    """Whose row a series' mean goes in, and in which column."""
    if kind == "demand":
        return {"zone": name}, "demand_mw"
    if kind == "prices":
        return {}, name
    if kind == "interties":
        zone, _, way = name.rpartition("/")
        return {"zone": zone}, f"{way}_max_mw"
    pair = target.generators.get(name) or target.generator(name) or ()
    return dict(zip(("zone", "technology"), pair, strict=True)), "capacity_mw"


def _completed(row: Record, rows: Rows) -> Record:
    """Fill the cells that no series gives from the case's row in force, or else its first."""
    base, label = _base(row, rows), rows.label(row)
    wanted = [
        column.name for column in rows.target.specs[rows.kind].columns if column.name not in row
    ]
    if not wanted:
        return row
    if base is None:
        return _new(row, rows, label)
    kept = {column: base[column] for column in wanted}
    if rows.co2.get(fold(row.get("technology", "")), kept.get(_OWN[0])) != kept.get(_OWN[0]):
        rows.say("the case's own CO2 stays, as --co2 is for new generators only.", label)
    told = listing(
        c.name for c in rows.target.specs[rows.kind].columns if _is_given(kept.get(c.name), c)
    )
    if told:
        # The first source of those cells stays, however often series are imported over it.
        why = base.source.partition(" as in the row for ")[2] or f"{base.year} ({base.source})"
        row["source"] += f"; {told} as in the row for {why.removesuffix(' ()')}"
        if rows.kind == "prices":
            rows.say(f"no series gives {told}, so the case's own values stay.")
    for ceiling, floor in _FLOORS.items():
        if floor in kept and kept[floor] > row[ceiling]:
            rows.say(f"{floor} is lowered to the mean, where it was above that.", label)
            row["source"] += f"; {floor} lowered from {kept[floor]:g}"
            kept[floor] = row[ceiling]
    return row | kept


def _is_given(cell: object, column: Column) -> bool:
    return pd.notna(cell) and cell not in ("", column.default)


def battery_rows(batteries: pd.DataFrame, target: Target) -> Rows:
    """Each keeps the hours, efficiency and cost that the case already has for it."""
    rows = Rows("batteries", target, {})
    for row in batteries.to_dict("records"):
        if len(old := rows.of(row)):
            kept = old.iloc[-1][["hours", "round_trip_efficiency", "cost_per_mwh"]]
            row |= kept.to_dict()
        rows.made.append(row)
    old = target.tables["batteries"].query("power_mw > 0").to_dict("records")
    if rest := set(map(rows.label, old)) - set(map(rows.label, rows.made)):
        rows.say("these stay too. Delete any that the reports also hold.", *sorted(rest))
    return rows


def _new(row: Record, rows: Rows, label: str) -> Record:
    if rows.kind == "prices":
        return dict.fromkeys(PRICE_COLUMNS, math.nan) | row
    if rows.kind == "interties":
        return {"import_min_mw": 0.0, "export_min_mw": 0.0} | row
    technology, units = fold(row["technology"]), rows.target.tables[rows.kind]
    alike = units.loc[units.technology.map(fold) == technology, list(_OWN)].drop_duplicates()
    own: Record = dict(zip(_OWN, (0.0, math.nan, ""), strict=True))
    rest = "no cost of its own, so that it is paid the internal price"
    if technology in FREE_TO_RUN:
        own["cost_per_mwh"], rest = 0.0, "no running cost"
    if technology in rows.co2:
        own["co2_t_per_mwh"] = rows.co2[technology]
        assumed = f"{rows.co2[technology]:g} t of CO2 a MWh as given, and {rest}"
    elif len(alike) == 1:
        own = alike.iloc[0].to_dict()
        assumed = f"the CO2, cost and fuel of the case's other {row['technology']}"
    elif technology in (*FREE_TO_RUN, "nuclear"):
        assumed = f"no CO2, and {rest}"
    else:
        rates = [f"{name}={rate}" for name, rate in {**rows.co2, technology: "NUMBER"}.items()]
        raise NeedsOptions(
            f"The table generation has no {label}, and a series does not tell its CO2 or cost.",
            f"Add {option('co2', f'{technology}=T_PER_MWH')}.",
            {"co2": rates},
        )
    rows.say(f"new to the case, with no minimum, {assumed}.", label)
    return row | own | {"minimum_mw": 0.0, "source": f"{row['source']}; assumed: {assumed}"}


def _earliest(rows: Rows) -> list[Record]:
    found: dict[tuple[str, ...], Record] = {}
    for row in rows.made:
        found.setdefault(tuple(row[column] for column in [*rows.names, "period"]), row)
    return list(found.values())


def _carry_back(rows: Rows) -> None:
    """A case needs demand and prices from its first year, and something to generate."""
    target, first = rows.target, rows.target.years[0]
    stale = _stale_rows(rows)
    others = target.tables[rows.kind].drop(stale)
    growth = target.tables["zones"].set_index("zone").demand_growth
    for row in _earliest(rows):
        old, year = rows.of(row).drop(stale, errors="ignore"), row["year"]
        if year <= first or (old.year <= first).any():
            continue
        if rows.kind == "interties" or (rows.kind == "generation" and (others.year <= first).any()):
            if row.get("capacity_mw") != 0 and not (old.year <= year).any():
                rows.say(f"absent before {year}.", rows.label(row))
            continue
        copy, how = row | {"year": first}, ""
        if rows.kind == "demand" and growth[row["zone"]]:
            shrunk = row["demand_mw"] / (1 + growth[row["zone"]]) ** (year - first)
            copy["demand_mw"], how = float(f"{shrunk:.10g}"), ", less the zone's demand_growth"
        rows.made.append(copy | {"source": f"{CARRIED_BACK} {year}{how}; {row['source']}"})
        rows.say(f"the case starts in {first}, so the means of {year} are carried back to it{how}.")


def _tell_of_later_rows(rows: Rows) -> None:
    first, last = rows.target.years[0], rows.target.years[-1]
    use_them = f"To plan with them, add {option('year', str(first))}."
    newest = max((row["year"] for row in rows.made), default=0)
    for row in (row for row in rows.made if row["year"] == newest):
        years = rows.of(row).year
        later = years[(years > newest) & (years <= last)]
        if newest > last and (years <= first).any():
            rows.say(f"the case ends in {last}, so means of {newest} change no plan. {use_them}")
        elif len(later) and later.min() <= first:
            rows.say(
                f"the case's rows for {later.min()} take over from the means of {newest} by its "
                f"first year, so those means change no plan. {use_them}"
            )
        elif len(later):
            rows.say(f"the case's own rows take over again in {later.min()}.")
        elif newest < last:
            grown = ", grown by each zone's demand_growth" if rows.kind == "demand" else ""
            rows.say(f"the means of {newest} hold to {last}{grown}.")


@dataclass(frozen=True, eq=False)
class Edit:
    raw: RawSheet
    cells: Cells  # those that change
    replaced: list[int]  # the numbers of the rows that lose their values
    spec: TableSpec
    content: bytes  # of its CSV file, or none if the table is new or is a workbook's

    @property
    def all_cells(self) -> Cells:
        own = {(n, at): cell for n, cells in self.raw.rows for at, cell in enumerate(cells)}
        return own | self.cells

    def csv(self) -> bytes:
        cells = self.cells if self.content else self.all_cells
        return rewrite_csv(self.content, self.raw, self.spec, cells)


def _row_numbers(rows: Rows) -> list[int | None]:
    """For each new row, that of the case which has its key."""
    key, old = list(rows.target.specs[rows.kind].key), rows.target.tables[rows.kind]
    numbers = dict(zip(old[key].itertuples(index=False), old.index, strict=True))
    return [numbers.get(tuple(made[column] for column in key)) for made in rows.made]


def table_of(rows: Rows) -> pd.DataFrame:
    """The whole table, with the new rows in it."""
    old = rows.target.tables[rows.kind]
    kept = old[~old.index.isin([*_stale_rows(rows), *_row_numbers(rows)])]
    return pd.DataFrame([*kept.to_dict("records"), *rows.made], columns=old.columns)


def edit_of(rows: Rows) -> Edit:
    """A row replaces the one with its key, or else goes at the end."""
    spec, source = rows.target.specs[rows.kind], rows.target.sources.get(rows.kind)
    if source and (raw := raw_source(source, spec, Faults())).rows:
        content = source.path.read_bytes() if raw.delimiter else b""
    else:
        titles: list[object] = [column.name for column in spec.all_columns]
        raw, content = RawSheet(f"{spec.name}.csv", [(1, titles)], ","), b""
    header = find_header(raw, spec, Faults())
    positions, cells = dict(header.positions), Cells()
    width = max(len(row) for _, row in raw.rows)
    for column in spec.all_columns:
        used = any(_is_given(row.get(column.name), column) for row in rows.made)
        if used and column.name not in positions:
            positions[column.name], width = width, width + 1
            for number, row in raw.rows:
                if row == raw.rows[header.index][1]:
                    cells[number, positions[column.name]] = column.name
                elif column.is_numeric and number in rows.target.tables[rows.kind].index:
                    cells[number, positions[column.name]] = ""  # or the row would seem cut short
    stale = _stale_rows(rows)
    cells |= {(number, at): "" for number in stale for at in range(width)}
    replaced, end = set(stale), raw.rows[-1][0]
    for made, old in zip(rows.made, _row_numbers(rows), strict=True):
        if old:
            replaced.add(number := old)
        else:
            number = end = end + 1
        cells |= {(number, at): made.get(column) for column, at in positions.items()}
    return Edit(raw, cells, sorted(replaced), spec, content)


def edited_workbook(book: Path, edits: Mapping[str, Edit]) -> bytes:
    """The workbook with these edits, by the name of their sheet."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(book) as archive:
        fragile = any(map(_FRAGILE_PARTS.match, archive.namelist()))
    workbook = load_workbook(book, rich_text=True)
    held = (cell for sheet in workbook.worksheets for row in sheet.iter_rows() for cell in row)
    if fragile or any(cell.data_type == "f" for cell in held):
        raise NeedsOptions(
            f"{book} holds formulas, charts, pictures or macros, which saving it here would spoil.",
            "Add --out DIR, which leaves it as it is and makes a case that is based on it.",
            {"out": next_backup(book.parent, f"{book.stem}-")},
        )
    for name, edit in edits.items():
        sheet = workbook[name] if name in workbook else workbook.create_sheet(name)
        is_new = sheet.calculate_dimension() == "A1:A1"  # or the table was a base's
        cells = edit.all_cells if is_new else edit.cells
        for span in list(sheet.merged_cells.ranges):  # they hold one value for all their cells
            if any((number, column - 1) in cells for number, column in span.cells):
                sheet.unmerge_cells(span.coord)
        for (number, at), value in cells.items():
            cell = sheet.cell(number, at + 1)
            blank = isinstance(value, Unreadable) or pd.isna(value) or value == ""
            cell.value = None if blank else value
            if isinstance(cell.value, str):
                cell.data_type = "s"  # openpyxl takes "=1+1" for a formula
    workbook.save(saved := io.BytesIO())
    return saved.getvalue()
