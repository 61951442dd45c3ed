"""Trade that earns money by selling back what it buys."""

import pandas as pd

from fcvplan.case.suspects.review import Review


def review_trade(case: Review) -> None:
    """Every tie has the same prices, so a loop pays just where exports earn more than imports."""
    prices = case.used["prices"]
    paying = prices[prices.export_per_mwh > prices.import_per_mwh]
    if paying.empty:
        return
    loops: dict[int, str] = {}
    for year in case.changes("prices", "interties", "corridors"):
        rows = paying.index[(paying.start <= year) & (year <= paying.end)]
        if len(rows) and (loop := _loop(case, year)):
            loops = dict.fromkeys(rows, f"in {year} {loop}") | loops
    if loops:
        first = paying.loc[min(loops)]
        message = (
            f"exports earn {first.export_per_mwh:g} and imports cost {first.import_per_mwh:g}, so "
            f"{loops[min(loops)]}. The plan counts what that loop earns, which lowers its cost. "
            "Unless such trade is real, keep export_per_mwh at or below import_per_mwh."
        )
        case.warn("prices", sorted(loops), "export_per_mwh", message)


def _loop(case: Review, year: int) -> str | None:
    ties = case.in_year("interties", year)
    buying, selling = ties[ties.import_max_mw > 0], ties[ties.export_max_mw > 0]
    if len(both := buying[buying.export_max_mw > 0]):
        tie = both.iloc[0]
        return (
            f"the intertie at '{tie.zone}' can import and export "
            f"{min(tie.import_max_mw, tie.export_max_mw):,g} MW at once"
        )
    island = case.groups(case.open_corridors(year))
    pairs = pd.merge(
        *(side.assign(island=side.zone.map(island).astype(str)) for side in (buying, selling)),
        on="island",
    )
    if pairs.empty:
        return None
    pair = pairs.iloc[0]
    return f"power can be imported at '{pair.zone_x}' and exported again at '{pair.zone_y}'"
