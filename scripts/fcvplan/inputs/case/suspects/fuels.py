"""Fuels that would not move the costs that they seem to."""

import re
from difflib import SequenceMatcher
from itertools import combinations

from fcvplan.inputs.case.suspects.review import Review, cells
from fcvplan.inputs.sheets.names import fold, identifier
from fcvplan.inputs.sheets.numbers import readings

MOST_COMPARED = 200  # pairs grow as the square, and real cases have a dozen fuels


def review_fuels(case: Review) -> None:
    units = case.used["generation"]
    if not any(units.fuel):
        return
    units = units[units.capacity_mw > 0]
    named, costed = units.fuel != "", units.cost_per_mwh.notna()
    case.warn_of(
        "generation",
        units[named & ~costed],
        "fuel",
        "'{technology}' has no cost_per_mwh, so it follows the internal price and not the price "
        "of '{fuel}'. Give it a cost of its own, or leave its fuel blank.",
    )
    burnt = {
        (z, name): fuel for z, name, fuel in cells(units, "zone", "technology", "fuel") if fuel
    }
    forgotten = {
        row: f"it is blank, but '{name}' burns '{burnt[zone, name]}' in another row, so this "
        "row's cost is taken as certain. Name the fuel in each row."
        for row, zone, name, fuel, cost in cells(
            units, "row", "zone", "technology", "fuel", "cost_per_mwh"
        )
        if not fuel and abs(cost) > 0 and (zone, name) in burnt
    }
    case.warn_each("generation", forgotten, "fuel")
    first: dict[str, int] = {}
    for row, fuel in cells(units[named & costed], "row", "fuel"):
        first.setdefault(fuel, row)
    _odd_names(case, first)


def _odd_names(case: Review, first_rows: dict[str, int]) -> None:
    numbers = {
        row: f"'{fuel}' is a number, but this column is for a fuel's name. Put costs in "
        "cost_per_mwh, and check that no comma has shifted the row's cells."
        for fuel, row in first_rows.items()
        if readings(fuel)
    }
    case.warn_each("generation", numbers, "fuel")
    twins = {
        first_rows[two]: f"'{two}' is much like '{one}' in row {first_rows[one]}, but the prices "
        "of two fuels move apart. If they are one fuel, spell them alike."
        for one, two in combinations(list(first_rows)[:MOST_COMPARED], 2)
        if _are_twins(one, two)
    }
    case.warn_each("generation", twins, "fuel")


def _are_twins(one: str, two: str) -> bool:
    """Alike but for punctuation or one mistyped word, unlike `gas east` and `gas west`."""
    if identifier(one) == identifier(two):
        return True
    words, others = (re.findall(r"[^\W\d_]+|\d+", fold(name)) for name in (one, two))
    differing = [pair for pair in zip(words, others, strict=False) if pair[0] != pair[1]]
    if len(words) != len(others) or len(differing) != 1 or differing[0][0].isdigit():
        return False
    a, b = differing[0]
    close = abs(len(a) - len(b)) <= 1 and SequenceMatcher(None, a, b).ratio() > 0.82
    return close or sorted(a) == sorted(b)
