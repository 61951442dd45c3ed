"""Which drivetrain wins each type of vehicle, and what FCVs would need where they lose."""

from itertools import groupby
from typing import Any

import pandas as pd

from fcvplan.inputs.case.schema import BATTERY, FUEL_CELL
from fcvplan.report.results import Results
from fcvplan.report.wording import joined, number, roughly, share

_NAMES = {FUEL_CELL: "fuel cells", BATTERY: "batteries", "combustion": "combustion engines"}
_RIVALS = {BATTERY: "one with a battery", "combustion": "one with a combustion engine"}


def batteries_win(results: Results) -> bool:
    """For every type, in the last year."""
    table = results.tables.get("contest", pd.DataFrame(columns=["year", "winner"]))
    return set(table.winner[table.year == results.last_year]) == {BATTERY}


def winners(results: Results) -> list[str]:
    return [_of_type(results, *typed) for typed in results.tables["contest"].groupby("type")]


def last_winners(results: Results) -> str:
    """What the chart of the last year shows."""
    table = results.tables["contest"]
    last = table[table.year == table.year.max()]
    wins = [
        f"{_NAMES[name]} for a {joined(list(own.type), 'or')}"
        for name, own in last.groupby("winner")
    ]
    return f"In {table.year.max()}, the cheapest kilometre is with {', and with '.join(wins)}."


def _of_type(results: Results, name: str, rows: pd.DataFrame) -> str:
    spans = []
    for winner, run in groupby(rows.itertuples(), lambda row: row.winner):
        first, *rest = (row.year for row in run)
        spans.append(f"{_NAMES[winner]} {f'from {first} to {rest[-1]}' if rest else f'in {first}'}")
    text = f"For a new {name}, the cheapest kilometre is with {joined(spans)}."
    last = rows.iloc[-1]
    if last.winner == FUEL_CELL or pd.isna(last.fcv_loses_per_km):
        return text
    return f"{text} {_needs(last, results.currency)}"


def _needs(row: Any, money: str) -> str:
    loss = number(max(row.fcv_loses_per_km, 0), 3)
    text = f"In {row.year} an FCV costs {loss} {money} a kilometre more than that"
    if row.fuel_cell_sales_share >= 0.005:
        text += f", though FCVs still take {share(row.fuel_cell_sales_share)} of sales"
    cut = roughly(row.extra_cost - row.extra_cost_to_win, 3)
    price = f"its purchase price were {cut} {money} lower"
    if row.hydrogen_to_win_per_kg < 0:
        return f"{text}. It would win if {price}. Even free hydrogen would not be enough."
    return (
        f"{text}. It would win if {price}, or if the marginal cost of its hydrogen fell from "
        f"{number(row.hydrogen_per_kg, 2)} to {number(row.hydrogen_to_win_per_kg, 2)} {money} a "
        "kilogram."
    )


def subsidies(results: Results) -> list[str]:
    """What each type needs in its last year on sale, and what the plan's sales would take."""
    table, money, texts = results.tables["support"], results.currency, []
    for row in table.drop_duplicates("type", keep="last").itertuples():
        start = f"In {row.year}, a fuel-cell {row.type}"
        if pd.isna(row.per_vehicle):
            texts.append(f"{start} can get no hydrogen, so no subsidy would do.")
        elif round(row.per_vehicle):
            texts.append(
                f"{start} needs a grant of {roughly(row.per_vehicle)} {money}, or "
                f"{number(row.per_kg, 2)} {money} on each kilogram of hydrogen, to beat "
                f"{_RIVALS[row.rival]}."
            )
        else:
            texts.append(f"{start} needs no subsidy.")
    outlay = table.groupby("year").outlay.sum()
    if outlay.max() >= 1:
        texts.append(
            f"For the FCVs that the {results.distinct[-1]} plan sells, the subsidies would cost "
            f"{roughly(outlay.sum())} {money} in all. They peak in {outlay.idxmax()}, at "
            f"{roughly(outlay.max())} {money}."
        )
    return texts
