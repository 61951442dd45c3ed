"""Rows whose year keeps them from taking effect. A horizon cut short is no cause for alarm."""

from fcvplan.inputs.case.suspects.review import Review

FAR_YEARS = 10
ABSURD_YEARS = 100
MOST_GROWTH = 1.5  # before the horizon starts


def review_dates(case: Review) -> None:
    for name in case.used:
        _idle_rows(case, name)
    _old_demand(case)


def _idle_rows(case: Review, name: str) -> None:
    table, first, last = case.tables[name], case.years[0], case.years[-1]
    rows, key = table.frame, list(table.spec.key[:-1])
    if len(case.used[name]) == len(rows):
        return
    # A generator's later row for one period is no new generator.
    member = [column for column in key if column != "period"] or key
    starts = rows.groupby(member).year.transform("min")
    never_built = (starts > last + FAR_YEARS) | case.used[name].empty
    case.warn_of(
        name,
        rows[never_built | (rows.year > last + ABSURD_YEARS)],
        "year",
        f"{{year:.0f}} is after last_year, {last}, so this row never takes effect. "
        "Mend the year, or remove the row.",
    )
    # History comes in order. A row that steps far back, as 2003 for 2030, was meant for later.
    stepped_back = (rows.year < first - FAR_YEARS) & (rows.groupby(key).year.shift() >= first)
    case.warn_of(
        name,
        rows[stepped_back & ~rows.index.isin(case.used[name].index)],
        "year",
        f"a later row replaces this one, of {{year:.0f}}, by first_year, {first}, so it never "
        "takes effect. Mend the year, or remove the row.",
    )


def _old_demand(case: Review) -> None:
    start = case.years[0]
    grown = case.at_start("demand").demand_mw
    rows = case.used["demand"].assign(grown=grown)
    case.warn_of(
        "demand",
        rows[rows.grown > MOST_GROWTH * rows.demand_mw],
        "year",
        "demand grows from the year of its row, so {demand_mw:,.6g} MW in {year:.0f} is "
        f"{{grown:,.0f}} MW by {start}. Mend the year, or add a row for {start}.",
    )
