"""Look for every kind of suspicious input."""

from fcvplan.inputs.case.suspects.by_period import review_rows_by_period
from fcvplan.inputs.case.suspects.dates import review_dates
from fcvplan.inputs.case.suspects.fuels import review_fuels
from fcvplan.inputs.case.suspects.grid import review_grid
from fcvplan.inputs.case.suspects.money import review_money
from fcvplan.inputs.case.suspects.placeholders import review_placeholders
from fcvplan.inputs.case.suspects.review import Review
from fcvplan.inputs.case.suspects.roads import review_roads
from fcvplan.inputs.case.suspects.seasons import review_seasons
from fcvplan.inputs.case.suspects.trade import review_trade
from fcvplan.inputs.case.suspects.trends import review_trends
from fcvplan.inputs.case.suspects.units import review_units
from fcvplan.inputs.case.suspects.uptake import review_uptake


def warn_of_suspects(case: Review) -> None:
    review_placeholders(case)
    review_trade(case)
    review_uptake(case)
    review_grid(case)
    review_units(case)
    review_money(case)
    review_roads(case)
    review_dates(case)
    review_seasons(case)
    review_rows_by_period(case)
    review_fuels(case)
    review_trends(case)
