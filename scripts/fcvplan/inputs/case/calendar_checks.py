"""Check that the periods fit in a year, and that their months, days and hours can be read."""

from fcvplan.inputs.case.calendar import CYCLES, HOURS_PER_LEAP_YEAR, is_list, looks_like_a_date
from fcvplan.inputs.sheets.cells import quoted
from fcvplan.inputs.sheets.draft import Table
from fcvplan.inputs.sheets.faults import Faults

MENDS = {
    "months": "Write it like apr-sep, 4-9 or dec,jan,feb, or leave it blank for all.",
    "days": "Write it like mon-fri or sat,sun, or leave it blank for all.",
    "hours": "Number the hours from 1 to 24 by their end: 23:00 to 07:00 is 24,1-7.",
}


def check_calendar(periods: Table, faults: Faults) -> None:
    _check_total(periods, faults)
    for column, cycle in CYCLES.items():
        for row, text in periods.frame[column].dropna().items():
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


def _check_total(periods: Table, faults: Faults) -> None:
    hours = (periods.frame["hours_per_day"] * periods.frame["days_per_year"]).sum()
    if hours > HOURS_PER_LEAP_YEAR + 1e-6:
        message = (
            f"hours_per_day x days_per_year adds up to {hours:,.0f} hours, more than a year has. "
            "Count each hour in one period only."
        )
        faults.add(periods.place(), message)
