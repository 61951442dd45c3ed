"""Check a case's tables and parameters against each other, once its names are spelt one way."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import pandas as pd

from fcvplan.inputs.case.calendar import CYCLES, HOURS_PER_LEAP_YEAR, is_list, looks_like_a_date
from fcvplan.inputs.case.declaration import MAX_MW, MAX_VEHICLES
from fcvplan.inputs.case.drivetrain_checks import check_drivetrains
from fcvplan.inputs.case.in_force import rows_in_force
from fcvplan.inputs.case.parameters import ALL, SCALARS, TRENDED
from fcvplan.inputs.case.policy_checks import check_policies
from fcvplan.inputs.case.project_checks import check_projects
from fcvplan.inputs.case.schema import DECLARATIONS, LIMITS, PARAMETERS, PRICE_COLUMNS
from fcvplan.inputs.sheets.cells import BadCell, Style, convert, quoted
from fcvplan.inputs.sheets.faults import (
    SHOWN_PER_KIND,
    Faults,
    Place,
    fold,
    identifier,
    listing,
    suggest,
)
from fcvplan.inputs.sheets.spec import Table

MAX_YEARS = 200

LEAST_FACTOR = 0.001  # of a physical figure, which the model may divide by
MAX_BALANCES = 1_000_000  # zones x periods x years
MAX_FLOW_BLOCKS = 10_000_000  # corridors x periods x years x loss blocks

MENDS = {
    "months": "Write it like apr-sep, 4-9 or dec,jan,feb, or leave it blank for all.",
    "days": "Write it like mon-fri or sat,sun, or leave it blank for all.",
    "hours": "Number the hours from 1 to 24 by their end: 23:00 to 07:00 is 24,1-7.",
}

SHARE_TOLERANCE = 0.0011  # lets three shares of 0.333 pass


@dataclass
class DraftParameters:
    values: dict[str, Any]  # a faulty or missing parameter is absent
    places: dict[str, Place]
    overridden: set[str] = field(default_factory=set)

    @classmethod
    def from_table(cls, table: Table) -> "DraftParameters":
        rows = list(table.frame[["name", "value"]].itertuples())
        places = {name: table.place(row, f"value ({name})") for row, name, _ in rows}
        return cls({name: value for _, name, value in rows}, places)

    def has(self, *names: str) -> bool:
        return all(name in self.values for name in names)

    @property
    def years(self) -> range:
        """The horizon, which is empty if it is faulty."""
        if not self.has("first_year", "last_year"):
            return range(0)
        years = range(self.values["first_year"], self.values["last_year"] + 1)
        return years if len(years) <= MAX_YEARS else range(0)

    def override(self, changes: Mapping[str, object], faults: Faults) -> None:
        for name, given in changes.items():
            place = Place(f"parameter override {name}")
            rule = PARAMETERS.value_named(str(name))
            if rule is None:
                hint = suggest(str(name), (rule.name for rule in PARAMETERS.values))
                faults.add(place, f"there is no such parameter. {hint}")
                continue
            self.values.pop(rule.name, None)
            self.places[rule.name] = place
            self.overridden.add(rule.name)
            try:
                value = convert("" if given is None else given, rule, Style(point_expected=True))
            except BadCell as bad:
                faults.add(place, str(bad))
                continue
            if value not in (None, ""):  # a blank restores the default
                self.values[rule.name] = value

    def copy(self) -> "DraftParameters":
        return DraftParameters(dict(self.values), dict(self.places), set(self.overridden))

    def check_years(self, faults: Faults) -> None:
        values = self.values
        if self.has("first_year", "last_year") and not self.years:
            faults.add(
                self._blame("last_year", "first_year"),
                f"first_year is {values['first_year']} and last_year is {values['last_year']}. "
                f"They must be in order, and span no more than the limit of {MAX_YEARS} years.",
            )

    def check(self, faults: Faults) -> None:
        """Check the parameters against each other."""
        self.check_years(faults)
        values = self.values
        if values.get("exchange_rate") and not values.get("defaults"):
            message = "it applies only to a set of defaults. Name a set, or remove this row."
            faults.add(self.places["exchange_rate"], message)
        if self.has("plant_efficiency", "plant_efficiency_gain"):
            final = values["plant_efficiency"] + values["plant_efficiency_gain"]
            if not 1e-9 < final <= 1 + 1e-9:
                faults.add(
                    self._blame("plant_efficiency_gain", "plant_efficiency"),
                    f"plant_efficiency and plant_efficiency_gain add up to {final:.6g}. "
                    "Keep their sum above 0 and at most 1.",
                )
        low, high = "route_min_t_per_day", "route_max_t_per_day"
        if self.has(low, high) and values[low] > values[high]:
            message = (
                f"{low}, {values[low]:g}, is above {high}, {values[high]:g}. Swap or mend them."
            )
            faults.add(self._blame(low, high), message)
        weather = values.get("weather_years", ALL)
        if not re.fullmatch(rf"{ALL}|\d{{4}}( ?[+,; ] ?\d{{4}})*", weather, re.IGNORECASE):
            message = (
                f"{quoted(weather)} is not a list of years. Write it like 2030+2031, or {ALL}."
            )
            faults.add(self.places["weather_years"], message)
        if (rate := values.get("discount_rate", 0)) > 0.3:
            message = f"it means {rate:.0%} a year. For {rate:g}%, write {rate / 100:g}."
            faults.warn(self.places["discount_rate"], message)

    def _blame(self, *names: str) -> Place:
        """Of parameters that disagree, an override is the likelier slip."""
        return self.places[max(names, key=lambda name: name in self.overridden)]


def resolve_names(tables: Mapping[str, Table], draft: DraftParameters, faults: Faults) -> None:
    for table in tables.values():
        for column in DECLARATIONS[table.spec.name] if not table.spec.values else ():
            if column.choices:
                _choose(table, column.name, column.choices, faults)
            elif column.kind == "name":
                home, defining = column.defined_in or (table.spec.name, column.name)
                _respell(table, column.name, tables[home], defining, faults)
    if "transition" in tables:
        _resolve_curve(tables["transition"], draft, faults)
    if "hydrogen_sources" in tables:  # a source may burn the same fuel as generators do
        sources, known = tables["hydrogen_sources"], _spellings(tables["generation"], "fuel")
        same = {fuel: known.get(fold(fuel), fuel) for fuel in sources.frame.fuel.dropna()}
        sources.frame = sources.frame.assign(fuel=sources.frame.fuel.replace(same))


def _choose(table: Table, column: str, choices: tuple[str, ...], faults: Faults) -> None:
    known = {identifier(choice): choice for choice in ("", *choices)}
    spelt = table.frame[column].copy()
    for row, typed in list(table.whole_rows(column)):
        table.frame.loc[row, column] = choice = known.get(identifier(typed) or typed)
        if choice is None:
            table.spoilt.add(column)
            message = f"{quoted(typed)} is not known. Write one of: {listing(choices, 20)}."
            faults.add(table.place(row, column), message, "choice")
    first: dict[tuple[str, ...], int] = {}
    for row, *key in table.whole_rows(*table.spec.key):
        twin = first.setdefault(tuple(fold(str(cell)) for cell in key), row)
        if fold(spelt[twin]) != fold(spelt[row]):  # the reader has reported those spelt alike
            faults.add(table.place(row), f"duplicate of row {twin}. Keep one of them.", "duplicate")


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
        if column == "period" and table.spec.name in LIMITS:
            hint += f" A row is for one {column}, or for all if this is blank."
        message = f"unknown {defining} '{name}', which is not in {home.origin}. {hint}"
        faults.add(table.place(row, column), message, "unknown")


def _hint(name: str, known: list[str]) -> str:
    for other in known:
        if name.isdigit() and other.lstrip("0") == name.lstrip("0"):
            return f"Did you mean '{other}'? Format such cells as text to keep their zeros."
    return suggest(name, known)


def _resolve_curve(transition: Table, draft: DraftParameters, faults: Faults) -> None:
    if not draft.has("transition_curve"):
        return
    name, known = draft.values["transition_curve"], _spellings(transition, "curve")
    if fold(name) in known:
        draft.values["transition_curve"] = known[fold(name)]
    elif transition.is_sound("curve"):
        message = f"the transition table has no curve '{name}'. "
        faults.add(draft.places["transition_curve"], message + suggest(name, known.values()))


def check_trends(trends: Table, faults: Faults) -> None:
    rows = trends.frame[["name", "year", "factor"]].dropna(subset="name")
    known = {identifier(name): name for name in TRENDED}
    first: dict[tuple[str, float], tuple[int, str]] = {}
    for row, typed, year, factor in rows.itertuples():
        name = known.get(identifier(typed))
        if name is None:
            faults.add(trends.place(row, "name"), _why_not(typed), "trend")
            continue
        if factor < LEAST_FACTOR and not SCALARS[name].is_money:
            message = f"{name} cannot fall to nothing. Give a factor of {LEAST_FACTOR} or more."
            faults.add(trends.place(row, "factor"), message, "trend")
        first_row, spelling = first.setdefault((name, year), (row, fold(typed)))
        if spelling != fold(typed):  # the reader has reported those that are spelt alike
            message = f"duplicate of row {first_row} ({name} in {year:g}). Keep one of them."
            faults.add(trends.place(row), message, "duplicate")
        if name != typed:
            trends.frame.loc[row, "name"] = name


def _why_not(name: str) -> str:
    if PARAMETERS.value_named(name):
        return f"{quoted(name)} cannot follow a trend. These can: {listing(TRENDED, len(TRENDED))}."
    return f"{quoted(name)} is not a parameter that can follow a trend. {suggest(name, TRENDED)}"


def check_case(tables: Mapping[str, Table], draft: DraftParameters, faults: Faults) -> None:
    """Record every fault between tables, and leave names in their proper spelling."""
    draft.check(faults)
    resolve_names(tables, draft, faults)
    _check_total_hours(tables["periods"], faults)
    _check_calendar(tables["periods"], faults)
    check_trends(tables["trends"], faults)
    _check_zones(tables["zones"], faults)
    _check_corridors(tables["corridors"], faults)
    _check_routes(tables["routes"], faults)
    check_projects(tables, faults)
    check_drivetrains(tables, faults)
    check_policies(tables, faults)
    if draft.years and check_size(tables, draft, faults):
        _check_demand_starts(tables, draft.years[0], faults)
        _note_skipped_years(tables["demand"], draft.years, faults)
        _note_skipped_years(tables["prices"], draft.years, faults)
        _check_shares(tables["vehicles"], draft.years, faults)
        _check_prices(tables, draft.years, faults)
        _check_growth(tables["zones"], tables["demand"], draft.years, faults)


def check_size(tables: Mapping[str, Table], draft: DraftParameters, faults: Faults) -> bool:
    """Whether the model would be within the size limits."""
    before = len(faults)
    times = len(tables["periods"].frame) * len(draft.years)
    sizes = [("zones x periods x years", len(tables["zones"].frame) * times, MAX_BALANCES)]
    if "corridors" in tables:
        blocks = max(draft.values.get("loss_blocks", 1), 1)
        flows = tables["corridors"].frame["corridor"].nunique() * times * blocks
        sizes.append(("corridors x periods x years x loss_blocks", flows, MAX_FLOW_BLOCKS))
    for what, size, limit in sizes:
        if size > limit:
            message = f"{what} is {size:,}, and the limit is {limit:,}. Reduce one of them."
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
    for row, start, end in table.whole_rows("from_zone", "to_zone"):
        if start == end:
            message = f"both ends are '{end}'. Name two different zones."
            faults.add(table.place(row, "to_zone"), message, "loop")


def _check_corridors(corridors: Table, faults: Faults) -> None:
    _check_ends(corridors, faults)
    first: dict[str, tuple[int, str, str]] = {}
    for row, name, *ends in corridors.whole_rows("corridor", "from_zone", "to_zone"):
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
    for row, start, end, km in routes.whole_rows("from_zone", "to_zone", "distance_km"):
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


def _check_calendar(periods: Table, faults: Faults) -> None:
    for column, cycle in CYCLES.items():
        for row, text in periods.whole_rows(column):
            if is_list(text, cycle):
                continue
            message = f"{quoted(text)} is not a list of {column}. "
            if looks_like_a_date(text):
                message += "A spreadsheet may have made a date of it, so format the cell as text. "
            place = periods.place(row, column)
            if column == "months":
                faults.add(place, message + MENDS[column], "list")
            else:  # no plan depends on these, so they are not worth refusing a case for
                faults.warn(place, message + MENDS[column])


def _check_total_hours(periods: Table, faults: Faults) -> None:
    hours = (periods.frame["hours_per_day"] * periods.frame["days_per_year"]).sum()
    if hours > HOURS_PER_LEAP_YEAR + 1e-6:
        message = (
            f"hours_per_day x days_per_year adds up to {hours:,.0f} hours, more than a year has. "
            "Count each hour in one period only."
        )
        faults.add(periods.place(), message)


def _describe(table: Table, names: tuple[str, ...]) -> str:
    return " and ".join(f"{k} '{name}'" for k, name in zip(table.spec.key, names, strict=False))


def _check_demand_starts(tables: Mapping[str, Table], first: int, faults: Faults) -> None:
    demand, key = tables["demand"], ["zone", "period"]
    if not demand.is_sound(*key, "year"):
        return
    starts = demand.frame.groupby(key).year.idxmin().to_dict()
    late = set(demand.frame.index[demand.frame.year > first])
    zones, periods = tables["zones"].frame.zone, tables["periods"].frame.period
    for names in product(zones.dropna().unique(), periods.dropna().unique()):
        if (row := starts.get(names)) is None or row in late:
            _report_start(demand, names, row, f"{first} or earlier", faults)


def _report_start(
    table: Table, names: tuple[str, ...], row: int | None, wanted: str, faults: Faults
) -> None:
    """A series starts too late, at `row`, or not at all."""
    found, place = "has no row", table.place()
    if row is not None:
        found = f"starts in {table.frame.at[row, 'year']:.0f}, leaving a gap"
        place = table.place(row, "year")
    faults.add(place, f"{_describe(table, names)} {found}. Add a row for {wanted}.", "start")


def _note_skipped_years(table: Table, years: range, faults: Faults) -> None:
    """A skipped year is legal, but in a series that is otherwise yearly it may be a slip."""
    if not table.is_sound(*table.spec.key):
        return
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
    message = (
        f"{_describe(table, names)} has a gap at {listing(gaps)}, where the row before applies."
    )
    faults.warn(table.place(), message + others)


def _check_shares(vehicles: Table, years: range, faults: Faults) -> None:
    frame = vehicles.frame.sort_values("year", kind="stable")
    if not vehicles.is_sound("type", "year", "share") or frame.duplicated(["type", "year"]).any():
        return  # already reported, and the sum depends on which row goes
    typed = frame.year.drop(list(vehicles.made))
    for year in sorted({years[0], *(int(year) for year in typed if int(year) in years)}):
        in_force = frame[frame["year"] <= year].drop_duplicates("type", keep="last").sort_index()
        if in_force.empty:
            message = f"no vehicle type covers the first year. Add rows for {year} or earlier."
            faults.add(vehicles.place(column="year"), message)
        elif abs((total := in_force["share"].sum()) - 1) > SHARE_TOLERANCE:
            rows = listing(sorted(vehicles.seen(in_force.index)))
            message = (
                f"the shares in force in {year} (rows {rows}) add up to "
                f"{total:.6g}. Make them add up to 1; a share holds until its type's next row."
            )
            faults.add(vehicles.place(column="share"), message, "shares")


def _check_prices(tables: Mapping[str, Table], years: range, faults: Faults) -> None:
    if any(tables[name].spoilt for name in ("prices", "periods", "generation", "interties")):
        return
    prices, periods = tables["prices"], tables["periods"].frame["period"].unique()
    early = prices.frame.period[prices.frame.year <= years[0]]
    if prices.frame[PRICE_COLUMNS].notna().all(axis=None) and set(periods) <= set(early):
        return
    held, units, ties = (
        rows_in_force(tables[name], years, periods)
        for name in ("prices", "generation", "interties")
    )
    rows = dict(zip(zip(held.period, held.year, strict=True), held.index, strict=True))
    blank = {column: set(held.index[held[column].isna()]) for column in PRICE_COLUMNS}
    told: set[object] = set()
    for year, period, column, user in sorted(price_uses(units, ties)):
        row = rows.get((period, year))
        if row is None and period not in told:
            told.add(period)
            later = prices.frame.year[prices.frame.period == period]
            wanted = f"{year} or earlier, with {column}, because {user}"
            _report_start(prices, (period,), later.idxmin() if len(later) else None, wanted, faults)
        elif row in blank[column] and (row, column) not in told:
            told.add((row, column))
            message = f"it is empty, but {user} in {year}. Fill it in."
            faults.add(prices.place(row, column), message, "unpriced")


def price_uses(units: pd.DataFrame, ties: pd.DataFrame) -> Iterator[tuple[int, str, str, str]]:
    """From the rows in force: the year, period and column of each price needed, and what for."""
    point = ["year", "period"]
    may_run = (units.capacity_mw > 0) | (units.get("available_share", 0) > 0)
    at_internal = units[units.cost_per_mwh.isna() & may_run].drop_duplicates(point)
    for year, period, zone, name in at_internal[[*point, "zone", "technology"]].to_numpy():
        yield year, period, "internal_per_mwh", f"'{name}' in '{zone}' has no cost of its own"
    for way in ("import", "export"):
        for year, period, zone in ties.loc[ties[f"{way}_max_mw"] > 0, [*point, "zone"]].to_numpy():
            yield year, period, f"{way}_per_mwh", f"the intertie at '{zone}' may {way}"
