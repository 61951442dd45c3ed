"""What the report says of the joint draws and of the replay, from tables made here."""

import re
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fcvplan
from fcvplan.analyses.joint.risk import programme_risk
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.uncertain import DEMAND_GROWTH, JOINT_ONLY, label
from fcvplan.report.answer import answer
from fcvplan.report.figures import supply
from fcvplan.report.figures.sweeps import benefit_by_loss
from fcvplan.report.results import Results
from fcvplan.report.sentences import benefit, co2, uncertainty
from fcvplan.report.sentences.uncertainty import distinct_plans
from fcvplan.report.wording import NOT_CHARGED
from helpers import CASES

# A loss in 10 of the 100 draws, and a mean of 3,950.
BENEFIT = 100.0 * np.arange(-10, 90)


def plain(text):
    return text.replace("\u00a0", " ")


def said(results):
    return " ".join(answer(results).text.split())


@pytest.fixture(scope="module")
def shared():
    case = fcvplan.load_case(CASES / "one-zone", parameters={"generation_co2_cost_per_t": 1})
    plan = fcvplan.solve(case)
    return Results(prepare(case), {}, {"recommended": plan, "deterministic": deepcopy(plan)}, True)


@pytest.fixture
def results(shared):
    ranges = pd.DataFrame({"parameter": ["cab_cost"], "low": 0.5, "high": 1.1})
    return replace(shared, tables={"joint_inputs": ranges}, plans=deepcopy(shared.plans))


def sweep(results, **benefits):
    """Plans by name. Each counts 800 FCVs, and fuels 1,000 in every draw."""
    draws = pd.concat(
        pd.DataFrame({"plan": plan, "net_benefit": values, "draw": range(100)})
        for plan, values in benefits.items()
    ).assign(vehicles=1000.0, hydrogen_short_share=0.0)
    first = results.plans["recommended"].headline
    plans = {
        plan: replace(first, budget=None if plan == "deterministic" else place, vehicles=800.0)
        for place, plan in enumerate(benefits)
    }
    results.tables["programme_risk"] = programme_risk(draws, plans, set(benefits) - {"free"})


def test_the_answer_has_the_chance_of_no_loss_but_no_second_gain(results):
    sweep(results, recommended=BENEFIT)
    assert "Chance that it pays: 90 %. It pays in 90 of 100 random draws" in said(results)
    assert "3,950" not in said(results)
    joined = plain(benefit.on_average(results))
    assert "gains 3,950 CAD on average" in joined
    assert f"{plain(answer(results).figures[1].value)}, differs because" in joined


def test_the_answer_has_no_chance_that_cannot_be_quoted(results):
    sweep(results, recommended=BENEFIT)
    row = {"plan": "recommended", "net_benefit": 900.0, "net_benefit_on_hours": 500.0}
    row |= {"holds_on_hours": False, "steps_to_try": None, "needs_unserved_cost": False}
    row |= {"warnings": "", "net_co2_t_on_hours": results.headline().net_co2_t}
    refuted = replace(results, tables=results.tables | {"replay": pd.DataFrame([row])})
    assert "Chance" not in said(refuted)
    results.tables["joint_inputs"]["low"] = 0.9
    assert "Chance" not in said(results)


@pytest.mark.parametrize(("shift", "expected"), [(2000, "over 96 %"), (-20_000, "under 4 %")])
def test_draws_that_all_agree_are_not_a_certainty(results, shift, expected):
    sweep(results, recommended=BENEFIT + shift)
    assert f"Chance that it pays: {expected}." in said(results)
    assert ("would probably make a loss" in answer(results).verdict) == (shift < 0)


def test_a_plan_with_no_fcvs_is_not_said_to_pay(results):
    sweep(results, recommended=0 * BENEFIT, deterministic=BENEFIT)
    results.plans["recommended"].summary["vehicles"] = 0.0
    assert "too uncertainly to recommend any" in answer(results).verdict
    assert "The deterministic plan, which" in said(results) and "pays: 90 %" in said(results)
    results.plans["deterministic"].summary["vehicles"] = 0.0
    assert said(results).startswith("No fuel-cell") and "Chance that" not in said(results)


def test_plans_that_fare_the_same_are_merged(results):
    sweep(
        results, deterministic=BENEFIT, a=BENEFIT, recommended=BENEFIT, b=BENEFIT / 2, free=BENEFIT
    )
    results.tables["programme_risk"].loc[0, "vehicles"] = 950.0
    plans = distinct_plans(results)
    assert list(plans.title.map(plain)) == ["Recommended", "Γ = 3"]
    assert plain(plans.also[0]) == "deterministic and Γ = 1; Γ = 4 with " + NOT_CHARGED
    assert list(plans.counts) == ["800 to 950", "800"]
    lines = {line.get_label(): line for line in benefit_by_loss(results).axes[0].lines}
    assert lines["Recommended"].get_xydata().tolist() == [[10, 3.95]]
    assert not uncertainty.rivals(results)


def test_a_ruinous_plan_that_ignored_its_co2_does_not_flatten_the_chart(results):
    sweep(results, recommended=BENEFIT, free=BENEFIT - 1e9)
    axes = benefit_by_loss(results).axes[0]
    assert axes.get_ylabel() == "Mean net benefit, thousand CAD" and axes.get_ylim()[0] > -1


def test_the_best_plan_that_surely_beats_the_recommended_one_is_named(results):
    sweep(results, recommended=BENEFIT, slight=BENEFIT + 50, deterministic=2 * BENEFIT - 50)
    best, slight = map(plain, uncertainty.rivals(results))
    assert best == (
        "Deterministic: it gains 3,900 CAD more on average (95 % interval: 3,320 to 4,480). It "
        "makes a loss in 11 of the 100 draws, and the recommended plan in 10. That difference may "
        "be chance."
    )
    assert slight == "Γ = 1: it gains 50 CAD more on average. It makes a loss no more often."


def test_a_plan_that_gains_more_but_is_surely_riskier_is_not_said_to_be_better(results):
    sweep(results, recommended=BENEFIT, deterministic=20 * BENEFIT - 40_000)
    assert results.tables["programme_risk"].lead_ci_low[1] > 0
    assert not uncertainty.rivals(results)


@pytest.mark.parametrize(("limit", "told"), [(0.1, True), (0.05, False), (0.2, False)])
def test_a_candidate_that_only_the_fresh_draws_would_choose_is_named(results, limit, told):
    sweep(results, recommended=0 * BENEFIT, deterministic=BENEFIT)
    first = {"plan": ["deterministic"], "chance_of_loss": 0.13}
    results.tables["recommendation"] = pd.DataFrame(first)
    assert ("loss in 13 % of the draws" in plain(uncertainty.close_call(results, limit))) == told


def test_an_input_that_is_held_is_not_said_to_vary(results):
    sweep(results, recommended=BENEFIT)
    results.tables["joint_inputs"] = pd.DataFrame(
        {"parameter": ["cab_cost", "trailer_cost", "urban_co2_cost_per_t"]}
        | {"low": [0.5, 0.9, 1], "high": [1.5, 1.1, 1]}
    )
    text = plain(uncertainty.not_drawn(results))
    assert uncertainty.narrow(results).tolist() == [False, True]
    assert re.search("inputs fixed: level of demand, supply of power, .*year of weather", text)
    assert "cab cost" not in text.partition("fixed")[2]


def test_correlated_prices_stand_beside_the_highest_adi_among_them(results):
    names = ["import_price.a", "export_price.a", "cab_cost"]
    results.tables["joint_inputs"] = pd.DataFrame(
        {"parameter": names, "group": ["prices", "prices", "cab_cost"]}
    )
    results.tables["adi"] = pd.DataFrame(
        {"parameter": names, "adi": [5.0, 9.0, np.nan], "rank": [2, 1, 3], "draws": [4, 4, 0]}
    ).assign(above_tolerance=True)
    results.tables["joint_sensitivity"] = pd.DataFrame({"parameter": ["prices", "cab_cost"]})
    prices, cab = uncertainty.indices(results)
    assert (prices["member"], prices["adi"]) == ("export_price.a", 9) and np.isnan(cab["adi"])


@pytest.mark.parametrize("fault", ["cab cost have not settled", ""])
def test_indices_that_have_not_settled_are_named(results, fault):
    results.tables["joint_sensitivity"] = pd.DataFrame(
        {"parameter": ["cab_cost", "prices"], "settled": [not fault, True]}
    )
    text = plain(uncertainty.unsettled_indices(results))
    assert fault in text and bool(text) == bool(fault)


def test_co2_that_differs_hour_by_hour_is_told(results):
    planned = results.plans["recommended"].summary["co2_kg_per_kg"]
    row = {"plan": "recommended", "year": results.last_year, "plant_hours": 1}
    for added, told in ((planned + 3, True), (planned + 0.1, False), (None, False)):
        results.tables["replay"] = pd.DataFrame([row | {"co2_kg_per_kg_added": added}])
        assert ("kept to their planned loads" in co2.by_hour(results)) == told


def test_every_input_of_the_joint_draws_has_a_label_of_its_own():
    names = [DEMAND_GROWTH, "prices", *JOINT_ONLY]
    assert len(set(map(label, names))) == len(names)


def test_the_calendar_and_the_duration_curve_show_the_hours(results):
    times = pd.date_range("2030-02-03", periods=48, freq="h")
    hours = pd.DataFrame({"time": times, "spare_mw": np.arange(48.0), "plan": "recommended"})
    hours = hours.assign(planned_mw=5.0 * (times.hour < 6), missed_mw=0.0, grid_short_mw=0.0)
    hours.loc[[0, 1, 24], "missed_mw"] = 1.0
    hours.loc[[24, 40], "grid_short_mw"] = 1.0
    results.tables["replay_hours"] = hours
    plants, grid = (axes.images[0].get_array() for axes in supply.short_hours(results).axes[:2])
    assert (plants[1, 2], plants.sum(), grid[1, 3], grid.sum()) == (2, 2, 2, 2)
    every, running = supply.spare_power(results).axes[0].lines[:2]
    assert list(every.get_ydata()) == list(range(47, -1, -1))
    assert list(running.get_ydata()) == [*range(29, 23, -1), *range(5, -1, -1)]
