"""Check a case's tables and parameters against each other."""

from collections.abc import Mapping

from fcvplan.inputs.case.calendar_checks import check_calendar
from fcvplan.inputs.case.declaration import MAX_MW, MAX_VEHICLES
from fcvplan.inputs.case.name_checks import resolve_names
from fcvplan.inputs.case.parameter_checks import DraftParameters
from fcvplan.inputs.case.price_checks import check_prices
from fcvplan.inputs.case.trend_checks import check_trends
from fcvplan.inputs.case.year_checks import check_years
from fcvplan.inputs.sheets.draft import Table
from fcvplan.inputs.sheets.faults import Faults, Place
from fcvplan.inputs.sheets.names import listing

MAX_BALANCES = 1_000_000  # zones x periods x years
MAX_FLOW_BLOCKS = 10_000_000  # corridors x periods x years x loss blocks


def check_case(tables: Mapping[str, Table], settings: DraftParameters, faults: Faults) -> None:
    """Record every fault between tables, and leave names in their proper spelling."""
    settings.check(faults)
    resolve_names(tables, settings, faults)
    check_calendar(tables["periods"], faults)
    check_trends(tables["trends"], faults)
    _check_zones(tables["zones"], faults)
    _check_corridors(tables["corridors"], faults)
    _check_routes(tables["routes"], faults)
    if settings.years and check_size(tables, settings, faults):
        check_years(tables, settings.years, faults)
        check_prices(tables, settings.years, faults)
        _check_growth(tables["zones"], tables["demand"], settings.years, faults)


def check_size(tables: Mapping[str, Table], settings: DraftParameters, faults: Faults) -> bool:
    """Whether the model would be within the size limits."""
    before = len(faults)
    times = len(tables["periods"].frame) * len(settings.years)
    sizes = [("zones x periods x years", len(tables["zones"].frame) * times, MAX_BALANCES)]
    if "corridors" in tables:
        blocks = max(settings.values.get("loss_blocks", 1), 1)
        flows = tables["corridors"].frame["corridor"].nunique() * times * blocks
        sizes.append(("corridors x periods x years x loss_blocks", flows, MAX_FLOW_BLOCKS))
    for what, size, limit in sizes:
        if size > limit:
            message = f"{what} is {size:,}, and the limit is {limit:,}. Use fewer of one of them."
            faults.add(Place("the case"), message)
    return len(faults) == before


def _check_zones(zones: Table, faults: Faults) -> None:
    frame = zones.frame
    placed = frame[["longitude", "latitude"]].notna()
    rows = list(frame.index[~placed.all(axis=1)])
    if rows and placed.any(axis=None) and zones.is_sound("longitude", "latitude"):
        faults.warn(zones.place(), f"these rows lack a longitude or latitude: {listing(rows)}.")
    if zones.is_sound("vehicles") and not frame["vehicles"].any():
        faults.warn(zones.place(column="vehicles"), "no zone has vehicles, so none can be FCVs.")
    for column in ("vehicle_growth", "demand_growth"):
        for row, rate in frame.loc[frame[column].abs() > 0.1, column].head(1).items():
            message = f"{rate:g} means {rate:.0%} a year. For {rate:g}%, write {rate / 100:g}."
            faults.warn(zones.place(row, column), message)


def _check_ends(table: Table, faults: Faults) -> None:
    loops = table.frame.loc[table.frame["from_zone"] == table.frame["to_zone"], "to_zone"]
    for row, zone in loops.items():
        message = f"both ends are '{zone}'. Name two different zones."
        faults.add(table.place(row, "to_zone"), message, "loop")


def _check_corridors(corridors: Table, faults: Faults) -> None:
    _check_ends(corridors, faults)
    first: dict[str, tuple[int, str, str]] = {}
    for row, name, *ends in (
        corridors.frame[["corridor", "from_zone", "to_zone"]].dropna().itertuples()
    ):
        first_row, start, end = first.setdefault(name, (row, *ends))
        if ends != [start, end]:
            message = (
                f"'{name}' runs from '{start}' to '{end}' in row {first_row}. "
                "Keep those ends, in that order, or give this corridor another name."
            )
            faults.add(corridors.place(row, "corridor"), message, "ends")


def _check_routes(routes: Table, faults: Faults) -> None:
    """A row opens a road both ways, so a row for the way back must agree, and is dropped."""
    _check_ends(routes, faults)
    seen: dict[tuple[str, str], tuple[int, float]] = {}
    repeats = []
    for row, start, end, km in (
        routes.frame[["from_zone", "to_zone", "distance_km"]].dropna().itertuples()
    ):
        back_row, back_km = seen.get((end, start), (None, km))
        if back_km != km:
            message = f"duplicate of row {back_row}, the same road at {back_km:g} km. Keep one."
            faults.add(routes.place(row, "distance_km"), message, "duplicate")
        elif back_row is not None:
            repeats.append(row)
        seen[start, end] = (row, km)
    if repeats:
        routes.frame = routes.frame.drop(index=repeats)
        message = f"a row opens its road both ways, so these rows add nothing: {listing(repeats)}."
        faults.warn(routes.place(), message)


def _check_growth(zones: Table, demand: Table, years: range, faults: Faults) -> None:
    """Rates that are each in range can still compound to figures that upset the solver."""
    frame = zones.frame.dropna(subset="zone").drop_duplicates("zone")
    rates = frame.set_index("zone")["demand_growth"]
    rows = demand.frame.dropna(subset=["zone", "period", "year"]).sort_values("year")
    rows = rows[rows["year"] <= years[-1]]
    until = rows.groupby(["zone", "period"])["year"].shift(-1).fillna(years[-1])
    growth = 1 + rows["zone"].map(rates).astype(float)
    grown = rows["demand_mw"] * growth ** (until - rows["year"])
    peaks = frame["zone"].map(grown.groupby(rows["zone"]).max()).astype(float)
    fleets = frame["vehicles"] * (1 + frame["vehicle_growth"]) ** (len(years) - 1)
    for column, reached, limit, unit in (
        ("demand_growth", peaks, MAX_MW, "MW"),
        ("vehicle_growth", fleets, MAX_VEHICLES, "vehicles"),
    ):
        for row, value in reached[reached > limit].items():
            message = (
                f"it compounds to {value:.3g} {unit}, over the limit of {limit:,.0f}. Lower it."
            )
            faults.add(zones.place(row, column), message, "growth")
