"""What the report says of CO2, whole costs, fuels, trends, links and seasons."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fcvplan
from fcvplan.analyses.trust.break_evens import COLUMNS
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.report.cautions import all_warnings
from fcvplan.report.figures import headline_plans
from fcvplan.report.results import Results
from fcvplan.report.sentences import break_evens, co2, cost_and_risk, hydrogen
from helpers import CASES


def solved(case):
    plan = fcvplan.solve(case)
    return Results(prepare(case), {}, {"recommended": plan, "deterministic": deepcopy(plan)}, True)


def plain(text):
    return text.replace("\u00a0", " ").replace("₂", "2")


@pytest.fixture(scope="module")
def case():
    parameters = {"battery_kwh_per_km": 0.2, "route_max_t_per_day": 0, "route_min_t_per_day": 0}
    return fcvplan.load_case(CASES / "seasons", parameters=parameters)


@pytest.fixture(scope="module")
def shared(case):
    return solved(case)


@pytest.fixture
def results(shared):
    return replace(shared, tables={}, plans=deepcopy(shared.plans))


@pytest.fixture(scope="module")
def dirty():
    """Power whose CO2 is free, and outweighs that of the gasoline."""
    case = fcvplan.load_case(CASES / "one-zone", parameters={"generation_co2_cost_per_t": 0})
    return solved(case.with_tables(generation=case.generation.assign(co2_t_per_mwh=1.0)))


@pytest.mark.slow
def test_a_plan_that_adds_co2_says_so(dirty):
    table = dirty.plans["recommended"].tables["co2"]
    added = table.added_t - table.avoided_t
    assert added.iloc[-1] > 1000
    text = plain(co2.net(dirty))
    # Its FCVs come in the last year alone, so the total is not said twice.
    assert added.sum() == pytest.approx(added.iloc[-1])
    assert f"plan adds {float(f'{added.iloc[-1]:.3g}'):,.0f} t of CO2 in {dirty.last_year}." in text
    assert "saves" not in text and "imports" not in text
    assert headline_plans.co2(dirty).axes[0].lines[0].get_ydata() == pytest.approx(-added / 1000)


def test_a_last_year_that_differs_from_the_whole_is_not_hidden(results):
    results.plans["recommended"].summary.update(net_co2_t=50.0, total_net_co2_t=-70.0)
    assert "saves 50 t of CO2 in 2034, but adds 70 t over" in plain(co2.net(results))
    results.plans["recommended"].summary.update(net_co2_t=-50.0)
    assert "adds 50 t of CO2 in 2034, and 70 t over" in plain(co2.net(results))


def test_co2_that_comes_of_guarding_against_prices_is_not_put_down_to_fcvs(results):
    plan = results.plans["recommended"]
    plan.summary["budget"] = 5
    assert "not the FCVs' alone" not in co2.net(results)
    plan.tables["co2"].loc[0, "added_t"] = -20_000
    assert "not the FCVs' alone" in co2.net(results)
    assert "The deterministic plan" in co2.net(results)


def test_the_co2_of_trade_is_said_to_be_left_out(results):
    for imports_mw in (0, 5):
        for plan in results.plans.values():
            plan.tables["trade"]["import_mw"] = imports_mw
        text = plain(co2.net(results))
        assert ("CO2 of imports is not counted" in text) == bool(imports_mw)
        assert "lost exports" in text


def test_a_kilograms_co2_follows_from_the_case(dirty):
    par, last = dirty.inputs.parameters, dirty.inputs.years.iloc[-1]
    added = par.hydrogen_hhv_kwh_per_kg / par.plant_efficiency
    avoided = par.fcv_km_per_kg * last.litres_per_km * par.gasoline_co2_kg_per_litre
    expected = f"adds {added:.1f} kg of CO2 at power stations and avoids {avoided:.1f} kg"
    assert expected in plain(co2.of_hydrogen(dirty))


def test_only_the_costs_at_zero_are_said_to_be_left_out(results, dirty):
    no_fees = replace(results, inputs=results.inputs.with_parameters(power_charge_per_mwh=0))
    assert not cost_and_risk.left_out(no_fees)
    free = replace(results, inputs=results.inputs.with_parameters(storage_cost_per_kg_year=0))
    assert cost_and_risk.left_out(free) == "It treats hydrogen storage as free."
    assert "vehicles as free" in cost_and_risk.left_out(dirty)
    assert "storage" not in cost_and_risk.left_out(dirty)


def test_the_parts_of_a_kilogram_add_up_to_the_plans_own_cost(results):
    parts = hydrogen.cost_by_part(results)
    assert {"power", "electrolysers", "stations"} <= set(parts.index)
    assert parts.sum() == pytest.approx(results.headline().cost_per_kg)
    assert "free" not in hydrogen.cost(results)


def test_batteries_beyond_the_fleet_get_no_co2(results, dirty):
    summary = results.plans["recommended"].summary
    assert f"drive about {round(summary['battery_vehicles'], -4):,.0f} battery" in co2.batteries(
        results
    )
    assert "They would save" in co2.batteries(results)
    summary["battery_vehicles"] = summary["fleet"] + 1
    assert "more than the whole fleet" in co2.batteries(results)
    assert "would save" not in co2.batteries(results)
    assert not co2.batteries(dirty)


def test_the_risk_covers_own_costs_only_where_the_fuel_is_named(case, results):
    unnamed = solved(case.with_tables(generation=case.generation.assign(fuel="")))
    own = unnamed.coverage.certain["generators' own costs"]
    assert results.coverage.fuels == pytest.approx(own, rel=1e-6)
    assert results.coverage.share > unnamed.coverage.share
    assert "fuels" in cost_and_risk.covered(results) and "own costs" not in cost_and_risk.covered(
        results
    )
    assert "fuels" not in " ".join(
        [cost_and_risk.covered(unnamed), *cost_and_risk.budgeted(unnamed)]
    )


def test_a_value_with_a_trend_is_not_given_as_every_years(results):
    row = {"generation_emissions": True, "urban_co2_cost_per_t": 150.0, "status": "optimal"}
    results.tables["break_even"] = pd.DataFrame([row | {"lower_bound": 150.0}])
    assert "worth 150 CAD a tonne in 2030" in break_evens.break_even(results, True)
    text = break_evens.per_tonne(results, "urban_co2_cost_per_t")
    assert "226 CAD a tonne in 2030 and 262 CAD in 2034" in text
    assert break_evens.per_tonne(results, "generation_co2_cost_per_t") == "72 CAD a tonne"

    years = results.inputs.years.assign(urban_co2_cost_per_t_trend=2.0)
    doubled = replace(results, inputs=replace(results.inputs, years=years))
    assert "worth 300 CAD a tonne in 2030." in break_evens.break_even(doubled, True)


@pytest.mark.parametrize(
    ("pays", "found", "status", "expected"),
    [
        (True, 3.5289, "optimal", "Some FCVs pay until it rises to about 3.52."),
        (True, 0.5551, "optimal", "Some FCVs pay until it falls to about 0.556."),
        (False, 0.5559, "optimal", "The first FCVs pay once it falls to 0.555."),
        (False, 3.5211, "optimal", "The first FCVs pay once it rises to 3.53."),
        (False, np.nan, "optimal", "No FCVs pay at any value that was tried, from 0 to 130."),
        (True, np.nan, "optimal", "Some FCVs pay at every value that was tried, from 0 to 130."),
        (False, np.nan, "time_limit", "is known, as the search stopped at its time limit."),
        (False, 1.0, "node_limit", "known to pay at 1. The search stopped at its node limit"),
    ],
)
def test_a_parameters_break_even_claims_what_was_found(results, pays, found, status, expected):
    row = ["delivery_cost_per_kg", 2.0, pays, found, 0.0, 130.0, status, 1.001 * found]
    results.tables["parameter_break_even"] = pd.DataFrame([row], columns=COLUMNS)
    assert expected in break_evens.rows(results)[0].finding


@pytest.mark.slow
def test_a_plans_own_warning_is_given_once_under_its_one_name(case):
    free = solved(case.with_parameters(storage_cost_per_kg_year=0))
    starts = [warning.partition(" leans")[0] for warning in all_warnings(free)]
    assert "The recommended plan" in starts and "The deterministic plan" not in starts


def test_a_coarse_break_even_gives_both_its_ends(results):
    row = ["battery_share.car", 1.0, False, 0.906, 0.25, 1.0, "optimal", 1.0]
    results.tables["parameter_break_even"] = pd.DataFrame([row], columns=COLUMNS)
    assert break_evens.rows(results)[0].finding == "Some FCVs pay at 0.906, and none at 1."


@pytest.mark.slow
@pytest.mark.parametrize("budget", [None, 4])
def test_the_changes_are_those_from_a_case_that_allows_no_fcvs(case, results, budget):
    plan = fcvplan.solve(case, budget=budget, gap=1)
    closed = case.with_tables(transition=case.transition.assign(max_penetration=0))
    bare = fcvplan.solve(closed, budget=budget, gap=1)
    ours, theirs = (p.tables["costs"].groupby("part").present_value.sum() for p in (plan, bare))
    results.plans["recommended"] = plan
    changes = results.changes("recommended")
    assert changes.sum() == pytest.approx(-plan.summary["net_benefit"], abs=10)
    assert changes["Generation"] == pytest.approx((ours - theirs).generation, rel=1e-4)
    bars = headline_plans.costs(results).axes[0].containers[0].datavalues
    assert bars[-1] * 1e6 == pytest.approx(plan.summary["net_benefit"], rel=1e-4)

    for own, column in ((plan, "mwh"), (bare, "mwh_without_fcvs")):
        units = own.tables["dispatch"].merge(results.inputs.periods)
        mwh = (units.generation_mw * units.hours_per_year).groupby(units.year).sum()
        found = plan.tables["energy"].query("kind == 'generation'").groupby("year")[column].sum()
        assert found.tolist() == pytest.approx(mwh.tolist(), rel=1e-4)
