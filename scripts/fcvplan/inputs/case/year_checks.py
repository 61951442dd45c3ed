"""Check that the tables cover the horizon. A row holds until a later one with the same key."""

from collections.abc import Mapping
from itertools import product

from fcvplan.inputs.sheets.draft import Table
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.names import listing

SHARE_TOLERANCE = 0.0011  # lets three shares of 0.333 pass


def check_years(tables: Mapping[str, Table], years: range, faults: Faults) -> None:
    zones = tables["zones"].frame["zone"].dropna().unique()
    periods = tables["periods"].frame["period"].dropna().unique()
    demand, prices = tables["demand"], tables["prices"]
    if demand.is_sound(*demand.spec.key):
        _check_start(demand, list(product(zones, periods)), years[0], faults)
    for table in (demand, prices):
        if table.is_sound(*table.spec.key):
            _note_skipped_years(table, years, faults)
    if tables["vehicles"].is_sound("type", "year", "share"):
        _check_shares(tables["vehicles"], years, faults)


def _describe(table: Table, names: tuple[str, ...]) -> str:
    return " and ".join(f"{k} '{name}'" for k, name in zip(table.spec.key, names, strict=False))


def _check_start(table: Table, needed: list[tuple[str, ...]], first: int, faults: Faults) -> None:
    key = list(table.spec.key[:-1])
    earliest = table.frame.sort_values("year").drop_duplicates(key)[[*key, "year"]]
    starts = {tuple(names): (row, year) for row, *names, year in earliest.itertuples()}
    for names in needed:
        row, year = starts.get(names, (None, None))
        if year is None or year > first:
            found = "has no row" if year is None else f"starts in {year:.0f}, leaving a gap"
            message = f"{_describe(table, names)} {found}. Add a row for {first} or earlier."
            faults.add(table.place(row, "year" if year else None), message, "start")


def _note_skipped_years(table: Table, years: range, faults: Faults) -> None:
    """A skipped year is legal, but in a series that is otherwise yearly it may be a slip."""
    inside = table.frame[table.frame["year"].between(years[0], years[-1])]
    series = inside.groupby(list(table.spec.key[:-1]), sort=False)["year"]
    extent = series.agg(["min", "max", "nunique"])
    skipped = extent["max"] - extent["min"] + 1 - extent["nunique"]
    suspects = extent.index[(skipped > 0) & (4 * skipped <= extent["nunique"])]
    if suspects.empty:
        return
    names = suspects[0] if isinstance(suspects[0], tuple) else (suspects[0],)
    present = {int(year) for year in series.get_group(names)}
    gaps = [year for year in range(min(present), max(present)) if year not in present]
    others = f" {len(suspects) - 1} more series skip years too." if len(suspects) > 1 else ""
    message = f"{_describe(table, names)} has a gap at {listing(gaps)}, so the row before holds."
    faults.warn(table.place(), message + others)


def _check_shares(vehicles: Table, years: range, faults: Faults) -> None:
    frame = vehicles.frame.sort_values("year", kind="stable")
    if frame.duplicated(["type", "year"]).any():
        return  # already reported, and the sum depends on which row goes
    for year in sorted({years[0], *(int(year) for year in frame["year"] if int(year) in years)}):
        in_force = frame[frame["year"] <= year].drop_duplicates("type", keep="last").sort_index()
        if in_force.empty:
            message = f"no vehicle type covers the first year. Add rows for {year} or earlier."
            faults.add(vehicles.place(column="year"), message)
        elif abs((total := in_force["share"].sum()) - 1) > SHARE_TOLERANCE:
            message = (
                f"the shares in force in {year} (rows {listing(in_force.index)}) add up to "
                f"{total:.6g}. Make them add up to 1; a share holds until its type's next row."
            )
            faults.add(vehicles.place(column="share"), message, "shares")
