"""What the answer warns of before its figures are quoted."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fcvplan
from fcvplan.analyses.sensitivity.intervals import with_settled_ranks
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.report.answer import answer
from fcvplan.report.cautions import all_warnings, cautions, sources_of
from fcvplan.report.results import Results
from fcvplan.report.sentences import co2, uncertainty
from fcvplan.report.wording import round_range
from helpers import CASES, ROOT

# At 125 a tonne, the one-zone case's FCVs earn this credit and buy this much power.
CREDIT = 125 * (20_000 * 3544 * 0.7 / 39.45 / 200) * 20_000 * (0.6 / 12.5 + 0.4 / 9.2) * 2.3e-3
POWER = 20 * (32 * 2088 + 35 * 1456)


def results_at(urban_co2_cost_per_t):
    parameters = {"generation_co2_cost_per_t": 0, "urban_co2_cost_per_t": urban_co2_cost_per_t}
    case = fcvplan.load_case(CASES / "one-zone", parameters=parameters)
    plan = fcvplan.solve(case)
    return Results(prepare(case), {}, {"recommended": plan, "deterministic": plan}, True)


@pytest.fixture(scope="module")
def results():
    return results_at(125)


@pytest.mark.slow
def test_a_case_gives_its_own_cautions_once_each(results):
    texts = pd.DataFrame({"caveat": ["It is\nold.", "It is old.", ""]})
    case = fcvplan.load_case(CASES / "one-zone").with_tables(caveats=texts)
    warned = replace(results, inputs=prepare(case))
    assert cautions(warned, []) == ["It is old."]
    assert all_warnings(warned) == all_warnings(results)
    assert cautions(results, ["not fitted"]) == []
    (fitted,) = cautions(results, ["public: a census; fitted: share, to the fleet"])
    assert "fitted and not observed" in fitted


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("ontario", ["fitted and not observed", "5 to 7 kg", "20 MW"]),
        ("ontario-observed", ["20 MW"]),
        ("ontario-2045", ["made up", "2024"]),
    ],
)
def test_the_shipped_cases_say_what_their_figures_are_worth(results, name, phrases):
    case = fcvplan.load_case(ROOT / "resources" / name)
    text = " ".join(cautions(replace(results, inputs=prepare(case)), sources_of(case).source))
    assert all(phrase in text for phrase in phrases)


def test_a_thin_margin_is_told():
    (text,) = cautions(results_at(125 * POWER / CREDIT / 0.98), [])
    assert "only just pay" in text and "is 2.0\u00a0% of the value" in text


def test_a_thin_margin_is_told_when_fuel_is_priced_by_vehicle_type():
    """A kilogram saves 10 litres at 1 each, and its power and stations cost 9.8."""
    car = {"type": ["car"], "year": 2030}
    case = fcvplan.load_case(CASES / "one-zone").with_tables(
        vehicles=pd.DataFrame(car).assign(
            share=1, km_per_litre=10, life_years=10, fuel_price_per_litre=1
        ),
        drivetrains=pd.DataFrame(car).assign(drivetrain="fuel cell", extra_cost=0, km_per_kg=100),
    )
    power_per_kg = POWER / 20 / 3544 * 39.45 / 0.7 / 1000
    case = case.with_parameters(
        urban_co2_cost_per_t=0, generation_co2_cost_per_t=0, delivery_cost_per_kg=9.8 - power_per_kg
    )
    plans = dict.fromkeys(["recommended", "deterministic"], fcvplan.solve(case))
    (text,) = cautions(Results(prepare(case), {}, plans, True), [])
    assert "only just pay" in text and "is 2.0\u00a0% of the value" in text


@pytest.mark.parametrize(("value", "warned"), [(33.3, True), (33.33, True), (39.4, False)])
def test_the_lower_heating_value_is_recognised(value, warned):
    case = fcvplan.load_case(CASES / "one-zone", parameters={"hydrogen_hhv_kwh_per_kg": value})
    assert any("lower heating value" in warning for warning in case.warnings) == warned


@pytest.mark.parametrize(
    ("numbers", "printed"),
    [
        ((11_773, 14_286, 34_470), ("12,000", "14,000", "34,000")),
        ((10_450, 14_286, 45_026), ("11,000", "14,000", "45,000")),
        ((9_100, 14_786, 14_786), ("9,100", "14,700", "14,700")),
        ((6_234, 6_234, 6_234), ("6,234", "6,234", "6,234")),
    ],
)
def test_a_range_is_rounded_inward_around_its_count(numbers, printed):
    assert round_range(*numbers) == printed


def test_any_printed_count_lies_in_its_printed_range_which_lies_in_the_true_one():
    random = np.random.default_rng(0)
    for count in (10 ** random.uniform(0, 7, 500)).round():
        below, above = random.choice([0, 1e-3, 0.05, 0.5, 1], 2)
        fewest, most = round(count * (1 - below)), round(count * (1 + 5 * above))
        low, said, high = (int(n.replace(",", "")) for n in round_range(fewest, count, most))
        assert fewest <= low <= said <= high <= most
        assert said == pytest.approx(count, rel=0.05)


@pytest.mark.parametrize(
    ("protection", "told"), [([1, 1, 1, 0], True), ([0, 1, 1, 0], False), ([1, 1, 1, 1], False)]
)
def test_a_budget_that_is_spent_on_years_with_no_fcvs_is_told(results, protection, told):
    plan = deepcopy(results.plans["recommended"])
    plan.tables["exposure"] = pd.DataFrame(
        {"year": [2030, 2030, 2031, 2030], "exposure": 10.0, "protection": protection}
    )
    found = cautions(replace(results, plans=results.plans | {"recommended": plan}), [])
    assert ["3 adverse prices, and 2 of them" in text for text in found] == [True] * told


def test_the_range_that_is_quoted_is_the_yardstick_and_it_sets_the_rounding(results):
    row = {"plan": "recommended", "basis": "net_benefit", "vehicles": 6234}
    rows = [
        row | {"size": 0.5, "fewest": 10, "most": 9000},
        row | {"size": 0.1, "fewest": 6177, "most": 6301},
    ]
    found = replace(results, tables={"vehicle_ranges": pd.DataFrame(rows)})
    assert (
        "Fleets of 6,180 to 6,300 keep 90\u00a0% of its net benefit."
        in answer(found).figures[0].notes
    )


@pytest.mark.parametrize(
    ("lows", "words"),
    [
        ([80, 40, 5], "sensitive to annual mileage and FCV fuel economy."),
        ([95, 15, 0], "sensitive to annual mileage."),
        ([0, 40, 5], "has not settled, so none is named"),
    ],
)
def test_the_report_names_only_the_inputs_whose_lead_has_settled(results, lows, words):
    names = ["annual_mileage", "fcv_fuel_economy", "cab_cost"]
    adi = pd.DataFrame({"parameter": names, "ci_low": lows, "ci_high": [200, 90, 20], "draws": 40})
    tables = {"adi": with_settled_ranks(adi.assign(above_tolerance=True))}
    assert words in uncertainty.what_matters(replace(results, tables=tables))


def test_co2_that_no_replay_has_checked_is_said_to_be_unchecked(results):
    assert "not checked hour by hour" in co2.means_only(results)
    assert not co2.means_only(replace(results, tables={"replay": pd.DataFrame()}))
