import math
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from fcvplan.analyses.economics import Unit, assess, assess_unit
from fcvplan.analyses.validation.published import ECONOMICS, read_published
from fcvplan.errors import CaseError
from fcvplan.inputs.case.load import load_case

ONTARIO = Path(__file__).parents[2] / "resources" / "ontario"

# 100 kW at 50 kWh/kg for 1,000 h makes 2 kg/h and 2,000 kg a year. It costs 20,000 + 1,000.
UNIT = Unit(
    unit_kw=100,
    compressor_energy_share=0.125,
    electrolyser_cost_per_kg_per_hour=10_000,
    compressor_cost_per_kw=100,
    storage_cost_per_kg=0,
    storage_days=1,
    upkeep_share=0.1,
    life_years=2,
    gate_to_tank_cost_per_kg=1,
    gasoline_km_per_litre=10,
)


@pytest.fixture(scope="module")
def case():
    periods = pd.DataFrame(
        {"period": ["weekday", "weekend"], "hours_per_day": [3, 5], "days_per_year": [250, 50]}
    )
    # The hour-weighted price is 40 in the first year and 82 after it.
    prices = pd.DataFrame(
        [("weekday", 2008, 20), ("weekend", 2008, 100), ("weekday", 2009, 76)],
        columns=["period", "year", "internal_per_mwh"],
    ).assign(import_per_mwh=200, export_per_mwh=0)
    return (
        load_case(ONTARIO)
        .with_tables(periods=periods, prices=prices)
        .with_parameters(
            discount_rate=0.1, plant_efficiency=0.8, hydrogen_hhv_kwh_per_kg=40, currency="EUR"
        )
    )


def values(case, **changes):
    return assess_unit(replace(UNIT, **changes), case).set_index("quantity")["value"]


def test_ontario_gives_the_papers_figures_to_their_last_digit():
    ours = assess(ONTARIO, load_case(ONTARIO)).set_index("quantity")["value"]
    published = read_published(ONTARIO).groupby("table").get_group(ECONOMICS)
    assert len(published) > 3
    for cell in published.itertuples():
        digits = 2 if cell.value % 1 else 0
        assert round(ours[cell.row], digits) == cell.value, cell.row


def test_the_price_and_its_parts_match_arithmetic(case):
    found = values(case)
    assert found["investment"] == pytest.approx(21_000)
    assert found["capital_per_kg"] == pytest.approx(12_100 / 2000)  # the two-year annuity at 10 %
    assert found["upkeep_per_kg"] == pytest.approx(1.05)
    assert found["electricity_per_kg"] == pytest.approx(2)
    assert found["break_even_price_per_kg"] == pytest.approx(9.1)
    assert found["equal_gasoline_price_per_litre"] == pytest.approx(1.01)
    assert found[["npv", "irr", "profitability_index"]].tolist() == pytest.approx([0, 0.1, 1])
    assert "EUR/kg" in assess_unit(UNIT, case)["unit"].tolist()


def test_a_selling_price_gives_npv_irr_and_index(case):
    found = values(case, selling_price_per_kg=17.05)  # 28,000 a year
    worth = 28_000 / 1.1 + 28_000 / 1.21
    assert found["npv"] == pytest.approx(worth - 21_000)
    assert found["profitability_index"] == pytest.approx(worth / 21_000)
    assert found["irr"] == pytest.approx(1)  # 28,000 / 2 + 28,000 / 4


def test_a_unit_that_never_earns_has_no_rate_of_return(case):
    assert math.isnan(values(case, selling_price_per_kg=1)["irr"])


def test_later_prices_are_levelised(case):
    found = values(case, last_price_year=2020)
    assert found["electricity_per_mwh"] == pytest.approx((40 * 1.1 + 82) / 2.1)
    assert found["irr"] == pytest.approx(0.1)


def test_no_discounting_spreads_the_investment_evenly(case):
    found = values(case.with_parameters(discount_rate=0))
    assert found["capital_per_kg"] == pytest.approx(21_000 / 4000)


def test_faults_name_the_file(case):
    with pytest.raises(CaseError, match="economics.csv, row last_price_year"):
        values(case, last_price_year=2000)
    with pytest.raises(CaseError, match="no economics.csv"):
        assess(Path(__file__).parents[1] / "cases" / "one-zone", case)
