"""The report claims only what was computed, and never shows a stop as a fact about the case."""

import html
import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

import fcvplan
from fcvplan.report.answer import answer
from fcvplan.report.cautions import all_warnings
from fcvplan.report.figures import rankings, sweeps
from fcvplan.report.page import render
from fcvplan.report.results import read_results
from fcvplan.storage import read_json
from helpers import CASES, SMALL_STUDY, run_snakemake

pytestmark = pytest.mark.slow


def plain(text):
    text = re.sub(r"(?s)<script.*</script>", "", text)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", text)).replace("₂", "2").split())


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The one generator has its own cost, and is so dirty that FCVs pay only if its CO2 is free."""
    folder = tmp_path_factory.mktemp("own")
    case = shutil.copytree(CASES / "one-zone", folder / "case")
    units = pd.read_csv(case / "generation.csv").assign(cost_per_mwh=20, co2_t_per_mwh=2)
    units.to_csv(case / "generation.csv", index=False)
    config = SMALL_STUDY | {
        "case": str(case),
        "parameters": {"generation_co2_cost_per_t": 100, "last_year": 2032},
        "emission_costs": [10],
        "sensitivity": SMALL_STUDY["sensitivity"]
        | {"draws": 2, "parameters": ["fcv_fuel_economy"]},
    }
    run_snakemake(folder, config=config)
    return folder / "results" / "small"


@pytest.fixture
def results(study):
    plans = study / "plans" / "base" / "with_emissions"
    budget = pd.read_parquet(study / "tables" / "robust_sweep.parquet").query("recommended").budget
    return read_results(
        study / "inputs" / "base",
        list(study.glob("tables/*.parquet")),
        {
            "deterministic": plans / "deterministic",
            "recommended": plans / f"budget_{budget.item():g}",
        },
        ranked_charged=False,
    )


@pytest.fixture
def page(study):
    config = yaml.safe_load((study / "config.yaml").read_bytes())
    case, record = fcvplan.load_case(config["case"]), read_json(study / "record.json")
    return lambda results: render({"base": results}, case, [], config, record)[0]


def change(results, table, **columns):
    results.tables[table] = results.tables[table].assign(**columns)


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(lambda a: hasattr(a, "get_text")))


def test_no_risk_is_quoted_where_nothing_is_exposed(study):
    report = (study / "report.html").read_text("utf-8")
    text = plain(report)
    assert "The risk would cover none of the recommended plan's cost" in text
    assert "the CO2 charge and generators' own costs" in text and "at most about" not in text
    assert "No risk is quoted" in report and "<th>Risk</th>" not in report


def test_a_ranking_of_another_plan_is_named_with_both_fleets(results, page):
    free = results.tables["robust_sweep"].query("budget.isna() and not generation_emissions")
    fleet = free.vehicles.item()
    assert fleet > 1000
    text = plain(page(results))
    assert f"has {round(fleet, -3):,.0f} FCVs with no charge for the power" in text
    assert "and no FCVs with that charge" in text
    assert "far from" not in page(replace(results, ranked_charged=True))
    change(results, "robust_sweep", vehicles=lambda t: 1000 - 100 * t.generation_emissions)
    assert "far from" not in page(results)


def test_figures_name_their_plan(study, results):
    assert "a charge for the power" in (study / "figures" / "co2.svg").read_text("utf-8")
    for figure in (rankings.adi, rankings.regret, sweeps.emission_cost_sweep):
        assert "with no charge for" in words(figure(results))
        assert "with a charge for" in words(figure(replace(results, ranked_charged=True)))


def test_a_case_with_no_charge_is_not_said_to_pay_one(results, page):
    free = replace(results, inputs=results.inputs.with_generation_emissions(False))
    assert "a charge for the power" not in plain(page(free))


@pytest.mark.parametrize(
    ("status", "cost", "low", "expected"),
    [
        ("optimal", 97.86, 97.86, "pay once tailpipe CO2 is worth 97.9 CAD a tonne"),
        ("optimal", np.nan, np.nan, "pay at none of the values"),
        ("node_limit", 141.2, 88.88, "worth 142 CAD a tonne. The search stopped at its node limit"),
        ("node_limit", 141.2, 88.88, "down to 88.8 CAD a tonne."),
        ("time_limit", np.nan, 40.26, "There may still be one, but not below 40.2 CAD"),
        ("time_limit", np.nan, 0, "There may still be one."),
    ],
)
def test_a_break_even_says_how_far_its_search_got(results, page, status, cost, low, expected):
    change(results, "break_even", status=status, urban_co2_cost_per_t=cost, lower_bound=low)
    assert expected in plain(page(results))


def test_an_unproven_plan_gives_its_gap_in_money_and_as_a_share(results, page):
    stop = {"status": "time_limit", "gap": 2500.0, "net_benefit": 50_000.0}
    results.plans["recommended"].summary.update(stop)
    change(results, "emission_cost_sweep", vehicles=0.0, **stop)
    text = plain(page(results))
    assert answer(results).verdict.startswith("No fuel-cell vehicles (FCVs) were found to pay")
    assert "time limit" in text and "at most 2,500 CAD, or 5.0 % of its net benefit" in text
    assert "2,500 time limit; 5.0 % of its net benefit" in plain(page(results))
    shown = words(sweeps.emission_cost_sweep(results))
    assert "No FCVs were found" in shown and "No FCVs pay" not in shown
    results.plans["recommended"].summary.update(gap=None, net_benefit=None)
    assert "How much another plan could save is not known" in plain(page(results))


def test_draws_that_stopped_are_not_taken_for_inputs_that_do_not_matter(results, page):
    change(results, "adi", draws=0, adi=np.nan, above_tolerance=False, stopped=1, failed=1)
    change(results, "regret", draws=0, regret=np.nan, gap=np.nan, stopped=2)
    text = plain(page(results))
    assert "are not ranked" in text and "No single input" not in text
    assert "1 stopped at a solver limit with no plan and 1 failed in the solver" in text
    assert "For 2 of the draws' plans, the solver stopped" in plain(page(results))
    assert "within solver tolerance" not in words(rankings.adi(results))


def test_a_limit_whose_solve_stopped_is_not_said_to_hold_nothing_back(results, page):
    row = {"plan": "recommended", "limit": "build_rate", "name": "Town", "technology": ""}
    row |= {"unit": "MW a year", "worth": 9.0, "resolved_worth": 9.0, "resolved_gap": 0.0}
    results.tables["limits"] = pd.DataFrame([row]).assign(vehicles_gained=0.0)
    change(results, "limits", resolved_status="optimal")
    assert "that were tried adds no FCVs to the recommended" in plain(page(results))
    change(results, "limits", resolved_status="node_limit")
    assert "did not settle whether easing the build rate in Town" in plain(page(results))
    change(results, "limits", resolved_worth=np.nan, resolved_gap=np.nan, vehicles_gained=np.nan)
    assert "not known node limit" in plain(page(results))


def test_an_answer_of_none_says_what_would_have_to_change(study, results):
    row = results.tables["parameter_break_even"].set_index("parameter").iloc[0]
    text = plain((study / "answer.txt").read_text("utf-8"))
    price = float(re.search(r"gasoline price were ([\d.]+) CAD/litre", text)[1])
    assert row.name == "gasoline_price_per_litre"
    assert row.break_even <= price < 1.01 * row.break_even
    report = (study / "report.html").read_text("utf-8")
    assert f"The first FCVs pay once it rises to {price:g}." in report
    assert 'data-name="emission_cost_sweep"' in report.partition("</section>")[0]
    assert not re.search('data-name="(costs|co2)"', report)


def test_the_tile_says_when_co2_is_added_or_not_known(results, page):
    summary = results.plans["recommended"].summary
    summary.update(vehicles=10.0, net_co2_t=-1200.0, total_net_co2_t=300.0)
    assert "Adds 1,200 t Over all the years it saves 300 t" in plain(page(results))
    for plan in results.plans.values():
        plan.summary.update(net_co2_t=None, total_net_co2_t=None, net_benefit=None)
    text = plain(page(results))
    assert "Not known" in text and "net CO2 is not known" in text and "it saves 300" not in text


def test_the_page_shows_no_folder_and_no_trucks_where_there_is_no_road(study, results, page):
    text = plain(page(results))
    assert "The case is case ." in text
    assert str(study.parents[1]) not in text
    assert "Tube trailers" not in text


def test_no_net_co2_is_shown_that_rests_on_a_placeholder(results, page):
    results.plans["recommended"].summary.update(vehicles=10.0, net_co2_t=1234.0)
    assert "Net CO2 saved" in plain(page(results))
    units = results.inputs.generation.assign(co2_is_placeholder=True)
    inputs = replace(results.inputs, generation=units, warnings=("Caution: It is <old>.",))
    text = plain(page(replace(results, inputs=inputs)))
    assert "Not known" in text and "Net CO2 saved" not in text and "1,23" not in text
    assert text.count("It is <old>.") == 1


def test_a_warning_about_the_inputs_is_the_first_caution_and_all_stay_text(study, results, page):
    assert "more than any power station emits" in plain((study / "answer.txt").read_text("utf-8"))
    results.plans["recommended"].summary["warnings"] = ["zones.csv: <b>odd</b>."]
    scenarios = pd.DataFrame({"scenario": "<i>dry", "plan": ["deterministic", "recommended"]})
    scenarios["warnings"] = "zones.csv: <b>odd</b>.\nprices.csv: new."
    assert all_warnings(replace(results, tables={"scenarios": scenarios})) == [
        *all_warnings(replace(results, tables={})),
        "Scenario '<i>dry': prices.csv: new.",
    ]
    assert "zones.csv: &lt;b&gt;odd" in page(results)
