"""Read the monthly Generator Output and Capability Reports, and add their units up by zone."""

from pathlib import Path

import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.ieso.reports import GENERATORS, Report, hour_start, number
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.formats import raw_csv
from fcvplan.inputs.sheets.names import fold, listing
from fcvplan.inputs.sheets.raw import UnreadableFile
from fcvplan.inputs.sheets.spec import Column, TableSpec

HEADER = ["Delivery Date", "Generator", "Fuel Type", "Measurement"]
HEADER += [f"Hour {hour}" for hour in range(1, 25)]
OUTPUT = "Output"
# A dam's capability is its turbines', which its water cannot keep running.
AVAILABLE = {"wind": "Forecast", "solar": "Forecast", "hydro": OUTPUT}
AVAILABLE |= dict.fromkeys(("nuclear", "gas", "biofuel", "coal", "oil"), "Capability")
UNIT = ["generator", "fuel", "measure"]
_KEY_TITLES = {
    "generator": ("generator", "generator list"),
    "zone": ("zone", "region"),
    "technology": ("technology",),
}
Key = dict[str, tuple[str, str]]  # each unit's zone, and its technology or ""


def read_generators(file: Path, rows: list[list[str]]) -> Report | None:
    """Its readings have a column for each generator, fuel and measure. -1 marks a blank."""
    top = next((n for n, row in enumerate(rows[:20]) if row[: len(HEADER)] == HEADER), None)
    if top is None:
        return None
    days: dict[tuple[object, ...], list[float]] = {}
    numbers: dict[str, float] = {}
    for count, row in enumerate(rows[top + 1 :], top + 2):
        place = f"{file}, row {count}"
        if not any(row) or row[0].startswith("\\") or row == rows[top]:
            continue
        if len(row) < len(HEADER) or any(row[len(HEADER) :]):
            raise CaseError(f"{place}: it does not have 24 hours. Download the file again.")
        cells = row[4 : len(HEADER)]
        for text in set(cells) - numbers.keys():
            numbers[text] = number(text) if text else -1
            if text and not numbers[text] >= 0:
                column = HEADER[4 + cells.index(text)]
                raise CaseError(f"{place}, column {column}: '{text}' is not a power. Mend it.")
        unit = (hour_start(row[0], "1", place), row[1], row[2].lower(), row[3])
        if days.setdefault(unit, mw := [numbers[text] for text in cells]) != mw:
            raise CaseError(f"{place}: it repeats a row with other readings. Delete one.")
    if not days:
        raise CaseError(f"{file} has a header and no hours. Download it again, or leave it out.")
    index = pd.MultiIndex.from_tuples(days, names=["day", *UNIT])
    by_day = pd.DataFrame(days.values(), index)
    hours = by_day.stack().unstack(UNIT, fill_value=0).sort_index()
    starts = hours.index.get_level_values(0) + pd.to_timedelta(hours.index.get_level_values(1), "h")
    return Report(file, GENERATORS, hours.set_axis(starts))


def read_key(file: Path) -> Key:
    """A table of generator and zone, and of technology where the report's fuel will not do."""
    titles = tuple(Column(title) for titles in _KEY_TITLES.values() for title in titles)
    try:
        rows = raw_csv(file, TableSpec("key", titles), str(file), Faults()).rows
    except UnreadableFile as error:
        raise CaseError(f"{file}: {error}") from None
    names = {title: name for name, titles in _KEY_TITLES.items() for title in titles}
    header = [names.get(fold(str(cell))) for cell in (rows[0][1] if rows else [])]
    if not {"generator", "zone"} <= set(header):
        raise CaseError(f"{file}: start it with a row that names the columns generator and zone.")
    key: Key = {}
    for count, row in rows[1:]:
        cells = {name: str(cell).strip() for name, cell in zip(header, row, strict=False)}
        if not cells.get("generator") or not cells.get("zone"):
            raise CaseError(f"{file}, row {count}: its generator or zone is empty. Fill it in.")
        home = cells["zone"], cells.get("technology", "").lower()
        if key.setdefault(_spelling(cells["generator"]), home) != home:
            raise CaseError(f"{file}, row {count}: {cells['generator']} is there twice. Keep one.")
    return key


def without_storage(units: pd.DataFrame, key: Key | None) -> tuple[pd.DataFrame, list[str]]:
    """The units that make energy, and the names of the rest. Batteries have the fuel OTHER."""
    columns = []
    for generator, fuel, measure in units.columns:
        _, technology = (key or {}).get(_spelling(generator), ("", ""))
        columns.append((generator, fuel if fuel in AVAILABLE else technology, measure))
    units = units.set_axis(pd.MultiIndex.from_tuples(columns, names=UNIT), axis=1)
    makes = units.columns.isin(AVAILABLE, level="fuel")
    return units.loc[:, makes], units.columns[~makes].unique("generator").tolist()


def totals(units: pd.DataFrame, key: Key | None, output: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """MW available, or made, by `zone/technology` or else by fuel; and where a unit is blank."""
    wanted = [
        measure == (OUTPUT if output else AVAILABLE[fuel]) for _, fuel, measure in units.columns
    ]
    chosen = units.loc[:, wanted]
    if lacking := sorted(set(units.columns.unique(0)) - set(chosen.columns.unique(0))):
        raise CaseError(
            f"The {GENERATORS} lacks the rows that are read for {listing(lacking)}: the forecast "
            "of wind and solar, the output of all, and the capability of the rest. Add them."
        )
    names = [fuel for _, fuel, _ in chosen.columns]
    if key is not None:
        if unknown := sorted({g for g, _, _ in chosen.columns if _spelling(g) not in key}):
            raise CaseError(f"The key has no zone for {listing(unknown, 50)}. Add their rows.")
        homes = [key[_spelling(generator)] for generator, _, _ in chosen.columns]
        names = [f"{zone}/{own or fuel}" for (zone, own), fuel in zip(homes, names, strict=True)]
    chosen = chosen.set_axis(names, axis=1).T
    return chosen.clip(lower=0).groupby(level=0).sum().T, (chosen < 0).groupby(level=0).any().T


def _spelling(generator: str) -> str:
    return fold(generator).replace(".", "_")
