"""Check that each policy names what the case has, and that its cells go together."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from fcvplan.inputs.case.schema import BATTERY, FUEL_CELL, HOURLY, SALES
from fcvplan.inputs.sheets.faults import Faults, fold, listing, suggest
from fcvplan.inputs.sheets.spec import Table

ELECTROLYSIS, TRADE, JOIN = "electrolysis", "trade", " + "
_READ = ("zones", "generation", "batteries", "hydrogen_sources", "projects", "drivetrains")


def selected(names: str, name: str) -> bool:
    """Whether a cell such as `wind + solar` takes in this name. A blank takes in all."""
    return not names or name == names or name in names.split(JOIN)


def check_policies(tables: Mapping[str, Table], faults: Faults) -> None:
    """Leaves each name spelt as in its own table, and lists of them joined in one way."""
    policies = tables["policies"]
    if policies.frame.empty or any(tables[name].spoilt for name in (*_READ, "policies")):
        return
    frames = {name: table.frame for name, table in tables.items()}
    for row in policies.frame.itertuples():
        found = list(_mismatches(row)) or list(_unknown_names(row, policies.frame, frames))
        for column, message in found[:1]:
            faults.add(policies.place(row.Index, column), message, "policy")
    rows = policies.frame
    acts = rows[["at_least", "at_most", "price"]].notna().any(axis=1)
    for number, name in rows.policy[~acts.groupby(rows.policy).transform("any")].items():
        message = (
            f"'{name}' has no bound and no price in any row, so it does nothing. Give it one. If "
            "this row is to end another policy, spell the two alike."
        )
        faults.add(policies.place(number, "policy"), message, "idle")
    _warn_of_lost_bounds(policies, faults)


def _warn_of_lost_bounds(policies: Table, faults: Faults) -> None:
    """A row inherits nothing, so a forgotten bound turns a fine into a tax on every unit."""
    rows = policies.frame
    bounded = rows[["at_least", "at_most"]].notna().any(axis=1)
    taxed = ~bounded & (rows.price > 0) & bounded.groupby(rows.policy).transform("any")
    for number, name in rows.policy[taxed].items():
        message = (
            f"'{name}' has a bound in another row but none here, so this price is a tax on every "
            "unit, and not a fine. Repeat the bound, or give the tax a policy of its own."
        )
        faults.warn(policies.place(number, "price"), message)


def _mismatches(row: Any) -> Iterator[tuple[str, str]]:
    bounds = {"at_least": row.at_least, "at_most": row.at_most}
    if not (bounds := {name: value for name, value in bounds.items() if not math.isnan(value)}):
        if row.per and not math.isnan(row.price):
            yield "per", "it applies only to a bound. Give at_least or at_most, or clear this."
        return
    if row.price < 0:
        yield (
            "price",
            "a fine cannot be negative. Enter a subsidy as its own policy, with no bound.",
        )
    if row.per_of and not row.per:
        yield "per", f"it is empty, but per_of is '{row.per_of}'. Name the second quantity."
    if row.every == "hour" and (yearly := {row.quantity, row.per} - {"", *HOURLY}):
        yield "every", f"{min(yearly)} is counted by the year. These are hourly: {listing(HOURLY)}."
    if row.per and (row.quantity in SALES) != (row.per in SALES):
        yield "per", "sales can be a multiple only of other sales. Choose another quantity."
    for name, value in bounds.items():
        if row.per == "sales" and value > 1 and row.of == row.per_of:
            yield (
                name,
                f"{value:g} is more than all the sales. For {value:g}%, write {value / 100:g}.",
            )


def _unknown_names(
    row: Any, policies: pd.DataFrame, frames: Mapping[str, pd.DataFrame]
) -> Iterator[tuple[str, str]]:
    def respelt(column: str, known: list[str], problem: str) -> Iterator[tuple[str, str]]:
        spellings, typed = {fold(name): name for name in known}, getattr(row, column).strip()
        parts = [typed] if fold(typed) in spellings else typed.split("+") if typed else []
        for part in (part.strip() for part in parts if fold(part) not in spellings):
            hint = suggest(part, dict.fromkeys(known)) if known else "Leave this blank."
            yield column, f"{problem} '{part}'. {hint}"
        policies.loc[row.Index, column] = JOIN.join(spellings.get(fold(p), p) for p in parts)

    yield from respelt("zone", frames["zones"].zone.tolist(), "the case has no zone")
    zones = policies.at[row.Index, "zone"]
    for column, names in (("quantity", "of"), ("per", "per_of")):
        if not (quantity := getattr(row, column)):
            continue
        members = _members(quantity, frames)
        known = [name for _, name in members if name]
        yield from respelt(names, known, f"{quantity} counts nothing named")
        chosen = policies.at[row.Index, names]
        here = {name for zone, name in members if zone is None or selected(zones, zone)}
        if not here and (quantity in SALES or quantity == "project_mw"):
            table = "drivetrains" if quantity in SALES else "projects"
            yield column, f"the table {table} has no row that {quantity} would count. Add one."
        for name in (name for _, name in members if chosen and selected(chosen, name)):
            if name not in here:
                yield names, f"there is no '{name}' in {zones}. Mend the name, or the zone."
        others = set(frames["vehicles"].type.dropna()) - set(frames["drivetrains"].type)
        if quantity == "sales" and others and not chosen:
            message = (
                f"a blank means all types, but the sales of {listing(sorted(others), 3)} are not "
                "counted, as drivetrains has no row for them. Name the types, or add such rows."
            )
            yield names, message


def _members(quantity: str, frames: Mapping[str, pd.DataFrame]) -> list[tuple[str | None, str]]:
    """The zone and the name of each of a quantity's terms. A zone of None stands for any."""

    def of(table: str, column: str) -> list[tuple[str | None, str]]:
        return list(dict.fromkeys(zip(frames[table].zone, frames[table][column], strict=True)))

    if quantity in SALES:
        rows, own = frames["drivetrains"], {"fuel_cell_sales": FUEL_CELL, "battery_sales": BATTERY}
        rows = rows[rows.drivetrain == own[quantity]] if quantity in own else rows
        return [(None, name) for name in rows.type.unique()]
    units, sources = of("generation", "technology"), of("hydrogen_sources", "source")
    return {
        "generation_mwh": units + of("batteries", "battery"),
        "available_mwh": units + of("batteries", "battery"),
        "co2_t": [*units, *sources, (None, TRADE)],
        "hydrogen_kg": [*sources, (None, ELECTROLYSIS)],
        "project_mw": of("projects", "name"),
    }.get(quantity, [])
