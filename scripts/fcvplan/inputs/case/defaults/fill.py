"""Fill in what a case leaves blank or out. What the user gave always stays."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count, product

import numpy as np
import pandas as pd

from fcvplan.inputs.case.checks import DraftParameters, check_size, check_trends, resolve_names
from fcvplan.inputs.case.defaults.figures import names_in
from fcvplan.inputs.case.defaults.levels import add_period, demand_rows, generation_rows
from fcvplan.inputs.case.defaults.scalars import Scalars, exchange_rate
from fcvplan.inputs.case.defaults.taking import (
    ADDED,
    NAMED_BY,
    ROW,
    Taker,
    add_to_empty,
    joined,
    rounded,
    with_rows,
)
from fcvplan.inputs.case.defaults.typed import NAMEPLATE
from fcvplan.inputs.case.project_checks import HOMES
from fcvplan.inputs.case.schema import BATTERY, FUEL_CELL, SPECS
from fcvplan.inputs.sheets.faults import Faults, Place, fold, identifier, listing, suggest
from fcvplan.inputs.sheets.source import check_order
from fcvplan.inputs.sheets.spec import Table

# In a row that a project adds to its own table, this column is 0.
_SIZES = {"generator": NAMEPLATE, "battery": "power_mw", "source": "capacity_t_per_day"}
_OPEN_CURVE = "open"
_GENERAL = (
    "What the case does not give is taken from the set of defaults {name}. Those figures are "
    "general, many are assumed, and none includes taxes."
)
_BATTERIES_SERVE_ALL = (
    "Batteries are assumed to suit every vehicle in the end, though that is not known for trucks. "
    "To limit them, give max_sales_share in the table drivetrains."
)

Rows = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Filled:
    tables: dict[str, Table]
    notes: pd.DataFrame  # of the parameters
    taken: pd.DataFrame


def fill(
    tables: Mapping[str, Table],
    draft: DraftParameters,
    notes: pd.DataFrame,
    series: Mapping[str, pd.DataFrame] | None,
    faults: Faults,
    subject: object,
) -> Filled:
    """Adds the set's parameters to the draft, or raises. With no `series`, demand is left out."""
    add_period(tables["periods"])  # `Case.with_tables` may have emptied them
    draft.check_years(faults)
    rate = exchange_rate(draft, faults) if draft.has("defaults") else 1.0
    faults.raise_any(subject)
    taker = Taker(draft.values["defaults"], rate, draft.years)
    _add_fleet(tables["vehicles"], taker)
    scalars = Scalars(draft, taker)
    _choose_curve(tables["transition"], scalars, faults)
    resolve_names(tables, draft, faults)
    check_trends(tables["trends"], faults)
    check_size(tables, draft, faults)
    faults.raise_any(subject)

    rows = {name: _numbered(table) for name, table in tables.items()}
    # A cost for each kilogram is the older way to enter stations, and must not be counted twice.
    if tables["stations"].is_absent and not draft.has("delivery_cost_per_kg"):
        added = [{"zone": zone, "year": taker.years[0]} for zone in rows["zones"].zone]
        rows["stations"] = with_rows(rows["stations"], added)
    rows["caveats"] = with_rows(rows["caveats"], _caveat(rows, _GENERAL.format(name=taker.name)))
    scalars.fill(has_losses=rows["corridors"].resistance_pu.any())
    if tables["trends"].is_absent or len(rows["trends"]):
        rows["trends"] = scalars.trend_rows(rows["trends"])
    _add_homes(rows, taker)
    _add_drivetrains(rows, tables, taker)
    hours = {kind: (series or {}).get(kind, pd.DataFrame()) for kind in ("demand", "generation")}
    if series is not None:
        rows["demand"] = demand_rows(
            rows["demand"], tables, hours["demand"], taker.years[0], faults
        )
    rows["generation"] = generation_rows(
        rows["generation"], tables, hours["generation"], taker, faults
    )
    _fill_blanks(rows, taker)
    filled = {name: _finished(tables[name], rows[name], taker.name, faults) for name in tables}
    faults.raise_any(subject)
    return Filled(filled, scalars.noted(notes), taker.taken)


def _caveat(rows: Rows, text: str) -> list[dict[str, object]]:
    """A case that was written out has it already."""
    return [] if text in set(rows["caveats"].caveat) else [{"caveat": text}]


def _numbered(table: Table) -> pd.DataFrame:
    rows = [ADDED if row in table.made else row for row in table.frame.index]
    return table.frame.assign(**{ROW: np.array(rows, int)}).reset_index(drop=True)


def _add_fleet(vehicles: Table, taker: Taker) -> None:
    if vehicles.frame.empty:
        names = names_in(taker.name, "vehicles")
        add_to_empty(vehicles, [{"type": name, "year": taker.years[0]} for name in names])


def _choose_curve(transition: Table, scalars: Scalars, faults: Faults) -> None:
    if transition.frame.empty:
        source = "assumed: only the sales of new vehicles limit the FCVs"
        row = {"curve": _OPEN_CURVE, "year": scalars.taker.years[0], "max_penetration": 1}
        add_to_empty(transition, [row | {"source": scalars.cited(source)}])
    curves = transition.frame.curve.groupby(transition.frame.curve.map(fold)).first()
    if len(curves) > 1 and not scalars.draft.has("transition_curve"):
        message = f"add a row for transition_curve, which names one of: {listing(curves)}."
        faults.add(Place(scalars.draft.places["first_year"].origin), message)
    scalars.put("transition_curve", curves.iloc[0], "the only curve that the case has")


def _add_homes(rows: Rows, taker: Taker) -> None:
    """A project that the set knows needs no row of its own table."""
    for kind, size in _SIZES.items():
        (table, column), offers = HOMES[kind], rows["projects"][rows["projects"].kind == kind]
        known = set(zip(rows[table].zone, rows[table][column].map(fold), strict=True))
        added = {
            (zone, fold(name)): {"zone": zone, column: name, "year": taker.years[0], size: 0}
            for zone, name in zip(offers.zone, offers.name, strict=True)
            if zone and (zone, fold(name)) not in known and _knows(taker.name, table, name)
        }
        rows[table] = with_rows(rows[table], list(added.values()))


def _knows(set_name: str, table: str, name: str) -> bool:
    return identifier(name) in map(identifier, names_in(set_name, table))


def _add_drivetrains(rows: Rows, tables: Mapping[str, Table], taker: Taker) -> None:
    """A table that has a header and no rows stays empty."""
    types = [
        name for name in rows["vehicles"].type.unique() if _knows(taker.name, "vehicles", name)
    ]
    if tables["drivetrains"].is_absent or len(rows["drivetrains"]):
        given = set(zip(rows["drivetrains"].type, rows["drivetrains"].drivetrain, strict=True))
        added: list[dict[str, object]] = [
            {"type": name, "drivetrain": drivetrain, "year": taker.years[0]}
            for name, drivetrain in product(types, (FUEL_CELL, BATTERY))
            if (name, drivetrain) not in given
        ]
        rows["drivetrains"] = with_rows(rows["drivetrains"], added)
    batteries = rows["drivetrains"].query(f"drivetrain == '{BATTERY}'")
    if batteries.max_sales_share[batteries.type.isin(types)].isna().any():
        rows["caveats"] = with_rows(rows["caveats"], _caveat(rows, _BATTERIES_SERVE_ALL))
    if tables["charging"].is_absent or len(rows["charging"]):
        for name in (n for n in types if n in {*batteries.type} - {*rows["charging"].type}):
            figures = [taker.figures("charging", f"{name} {h}")["share"] for h in range(1, 25)]
            source = f"From the set {taker.name} ({figures[0].source})"
            added = [
                {"type": name, "hour": hour, "share": float(figure.values[0]), "source": source}
                for hour, figure in enumerate(figures, 1)
            ]
            rows["charging"] = with_rows(rows["charging"], added)
            taker.note("charging", name, "share", "by hour", figures[0].source)


def _fill_blanks(rows: Rows, taker: Taker) -> None:
    rows["projects"]["is_unpriced"] = rows["projects"].cost_per_mw.isna()
    for name in ("zones", "corridors", "interties", "stations", *NAMED_BY):
        if name != "generation":
            rows[name] = taker.filled(name, rows[name])
    _add_stores(rows["projects"], rows["batteries"], taker)
    stations, each = rows["stations"], taker.figures("stations")["vehicles_for_each"]
    if (blank := stations.least_count.isna()).any():
        vehicles = stations.zone.map(rows["zones"].set_index("zone").vehicles)
        stations.loc[blank, "least_count"] = np.ceil(vehicles / float(each.values[0]))
        for zone, least in stations[blank].groupby("zone", sort=False).least_count:
            taker.note("stations", zone, "least_count", least, each.source)
        stations.loc[blank, "source"] = [
            joined(source, f"least_count ({each.source})") for source in stations.source[blank]
        ]


def _add_stores(projects: pd.DataFrame, batteries: pd.DataFrame, taker: Taker) -> None:
    """A battery's price grows with its hours."""
    offers = projects[(projects.kind == "battery") & projects.is_unpriced]
    for (zone, name), own in offers.groupby(["zone", "name"]):
        if figure := taker.figures("projects", "battery", name).get("cost_per_mwh"):
            home = batteries[(batteries.zone == zone) & (batteries.battery.map(fold) == fold(name))]
            if len(home):
                latest = (np.searchsorted(home.year, own.year, side="right") - 1).clip(min=0)
                store = taker.values(figure, own.year)
                prices = own.cost_per_mw + home.hours.to_numpy()[latest] * store
                projects.loc[own.index, "cost_per_mw"] = rounded(prices)
                taker.note("projects", f"battery {name}", "cost_per_mwh", store, figure.source)


def _finished(typed: Table, rows: pd.DataFrame, set_name: str, faults: Faults) -> Table:
    """The table as a case with no defaults would have it. Each row still knows the user's own."""
    spec = SPECS[typed.spec.name]
    is_first = (rows[ROW] != ADDED) & ~rows[ROW].duplicated()
    fresh = count(rows[ROW].to_numpy().max(initial=0) + 1)
    index = [row if first else next(fresh) for row, first in zip(rows[ROW], is_first, strict=True)]
    pairs = zip(index, rows[ROW], strict=True)
    made = {at: None if row == ADDED else row for at, row in pairs if at != row}
    frame = rows[[column.name for column in spec.all_columns]].set_axis(pd.Index(index, "int64"))
    origin = f"{spec.name}, from the set {set_name}" if typed.is_absent and made else typed.origin
    table = Table(spec, origin, frame, made=made)
    for column in spec.columns:
        if column.default is not None:
            table.frame[column.name] = table.frame[column.name].fillna(column.default)
        elif not column.may_be_blank:
            for row in frame.index[frame[column.name].isna() & is_first.to_numpy()]:
                _report_blank(table, typed, row, column.name, set_name, faults)
    check_order(table, faults)
    return table


def _report_blank(
    table: Table, typed: Table, row: int, column: str, set_name: str, faults: Faults
) -> None:
    name, own = table.spec.name, typed.frame.loc[row]
    if column == "capacity_mw":
        if pd.isna(own[NAMEPLATE]) or _knows(set_name, name, own.technology):
            return  # that has been reported
        column = "available_share"  # which a rating is multiplied by
    whose = own[NAMED_BY[name][-1 if name == "projects" else 0]]
    if name == "projects" and own.kind not in _SIZES:
        advice = f"a {own.kind}'s price depends on its length. Fill it in."
    else:
        home = HOMES[own.kind][0] if name == "projects" else name.replace("drivetrains", "vehicles")
        hint = suggest(whose, names_in(set_name, home))
        advice = f"the set {set_name} has no '{whose}'. Fill it in, or rename it. {hint}"
    faults.add(table.place(row, column), f"it is empty, and {advice}", "unfilled")
