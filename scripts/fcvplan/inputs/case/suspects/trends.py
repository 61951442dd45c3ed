"""Trends that do nothing, or whose factors look like something other than multipliers."""

from fcvplan.inputs.case.parameters import SCALARS
from fcvplan.inputs.case.suspects.review import Review, cells

MOST_FACTOR = 20  # a price of CO2 may well rise tenfold
MOST_PHYSICAL_FACTOR = 3
LEAST_PEAK = 0.25  # a path that never comes near the parameter is more likely a rate


def review_trends(case: Review) -> None:
    for name in case.trends:
        if found := _slip(case, name):
            row, column, message = found
            case.warn("trends", [row], column, message)


def _slip(case: Review, name: str) -> tuple[int, str, str] | None:
    value, start = getattr(case.parameters, name), case.years[0]
    rows = list(cells(case.trends[name], "row", "year", "factor"))
    first_row, first_year, first = rows[0]
    top_row, _, top = max(rows, key=lambda row: row[2])
    if not value:
        return (
            first_row,
            "name",
            f"{name} is 0, so its trend changes nothing. Set it in parameters.",
        )
    if value == 1:  # the factors are the amounts themselves
        return None
    effect = f"a factor multiplies {name}, so {top:,g} makes it {top * value:,.10g}."
    if first == value or top > (MOST_FACTOR if SCALARS[name].is_money else MOST_PHYSICAL_FACTOR):
        mend = "Give 1 for no change and 1.4 for 140%, and not a percentage or the amount itself."
        return top_row, "factor", f"{effect} {mend}"
    if 0 < top < LEAST_PEAK:
        return top_row, "factor", f"{effect} For a rise of {top:.0%}, write {1 + top:g}."
    if first_year > start and first != 1:
        message = (
            f"the trend of {name} starts in {first_year:.0f} and is flat before that, so its "
            f"factor is {first:g} already in {start}. Add a row for {start}."
        )
        return first_row, "year", message
    return None
