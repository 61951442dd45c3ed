"""Trade that earns money by selling back what it buys."""

from collections import defaultdict

from fcvplan.inputs.case.islands import Island
from fcvplan.inputs.case.suspects.review import Review, cells

Tie = tuple[str, float, float]  # its zone, and the most that it imports and exports


def review_trade(case: Review) -> None:
    """Every tie has the same prices, so a loop pays just where exports earn more than imports."""
    prices = case.held["prices"]
    paying = prices[prices.export_per_mwh > prices.import_per_mwh]
    if paying.empty:
        return
    ties = defaultdict(list)
    for tie in cells(
        case.held["interties"], "year", "period", "zone", "import_max_mw", "export_max_mw"
    ):
        ties[tie[:2]].append(tie[2:])
    loops: dict[int, str] = {}
    for row, year, period in cells(paying, "row", "year", "period"):
        if row not in loops and (loop := _loop(ties[year, period], case.islands[year, period])):
            loops[row] = f"in {year} {loop}"
    if loops:
        first = case.used["prices"].loc[min(loops)]
        message = (
            f"exports earn {first.export_per_mwh:g} and imports cost {first.import_per_mwh:g}, so "
            f"{loops[min(loops)]}. The plan counts what that loop earns, which lowers its cost. "
            "Unless such trade is real, keep export_per_mwh at or below import_per_mwh."
        )
        case.warn("prices", sorted(loops), "export_per_mwh", message)


def _loop(ties: list[Tie], island: dict[str, Island]) -> str | None:
    for zone, bought, sold in ties:
        if bought and sold:
            return (
                f"the intertie at '{zone}' can import and export {min(bought, sold):,g} MW at once"
            )
    sellers = {island[zone]: zone for zone, _, sold in ties if sold}
    for zone, bought, _ in ties:
        if bought and (seller := sellers.get(island[zone])):
            return f"power can be imported at '{zone}' and exported again at '{seller}'"
    return None
