"""The two shipped Ontario cases."""

from pathlib import Path

import pandas as pd
import pytest

from fcvplan.case.load import load_case
from fcvplan.validation.fitted import read_fitted
from fcvplan.validation.published import read_published
from fcvplan.validation.relaxation import Relaxation
from fcvplan.validation.targets import TARGETS

RESOURCES = Path(__file__).parents[2] / "resources"
ONTARIO, OBSERVED = RESOURCES / "ontario", RESOURCES / "ontario-observed"


def test_the_hindsight_case_differs_only_in_what_was_observed():
    names = {file.name for file in ONTARIO.glob("*.csv")} - {"published.csv", "fitted.csv"}
    assert {file.name for file in OBSERVED.glob("*.csv")} == names
    differing = {n for n in names if (ONTARIO / n).read_text() != (OBSERVED / n).read_text()}
    assert differing == {"demand.csv", "prices.csv", "economics.csv"}
    ours, theirs = (pd.read_csv(c / "economics.csv", index_col="name") for c in (ONTARIO, OBSERVED))
    assert ours.compare(theirs).index.tolist() == ["last_price_year"]


def test_the_hindsight_case_has_a_row_for_every_year_so_demand_is_never_grown():
    case = load_case(OBSERVED)
    years = case.parameters.last_year - case.parameters.first_year + 1
    assert len(case.demand) == len(case.zones) * len(case.periods) * years


@pytest.mark.parametrize("case", [ONTARIO, OBSERVED], ids=lambda case: case.name)
def test_every_row_says_where_it_comes_from(case):
    kinds = ("paper", "public", "derived", "assumed", "fitted", "carried forward")
    for file in case.glob("*.csv"):
        sources = pd.read_csv(file, dtype=str, keep_default_na=False)["source"]
        assert sources.str.startswith(kinds).all(), file.name


def test_the_tables_hold_the_fitted_values():
    for item in read_fitted(ONTARIO):
        assert item.low < item.value < item.high, item.name
        for column, cells in item.cells(item.value):
            rows = item.rows.loc[cells.index]
            assert rows[column].tolist() == pytest.approx(cells.tolist()), item.name
            assert rows["source"].str.contains(f"fitted: {item.name},").all()


def test_the_fit_still_holds_under_the_model():
    published, relaxation = read_published(ONTARIO), Relaxation(load_case(ONTARIO))
    for name, target in TARGETS.items():
        wanted, ours = target.figures(published, relaxation)
        limit = 0.002 if name == "sweep" else 0.03 * wanted.mean()
        assert abs(ours - wanted).mean() <= limit, name
