"""The answer is short whatever the case, and its verdict follows from the results."""

import json
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fcvplan
from fcvplan.analyses.trust.break_evens import COLUMNS
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.report import explorer, side_by_side
from fcvplan.report.answer import answer
from fcvplan.report.results import Results
from fcvplan.report.sentences import benefit, co2, hours, hydrogen
from helpers import CASES


@pytest.fixture(scope="module")
def shared():
    case = fcvplan.load_case(CASES / "one-zone", parameters={"generation_co2_cost_per_t": 0})
    case = case.with_tables(
        periods=case.periods.assign(days=["mon-fri", "sat-sun"], hours=["24,1-7", "24,1-13"])
    )
    plan = fcvplan.solve(case)
    return Results(prepare(case), {}, {"recommended": plan, "deterministic": deepcopy(plan)}, True)


@pytest.fixture
def results(shared):
    return replace(shared, tables={}, plans=deepcopy(shared.plans))


def without_fcvs(results):
    for plan in results.plans.values():
        plan.summary.update(vehicles=0.0, why_no_fcvs="They cost too much.")


def warned(results, *texts):
    return replace(results, inputs=replace(results.inputs, warnings=texts))


def replayed(results, **figures):
    """Give the recommended plan a replay, which by default bears out its own figures."""
    said, own = results.headline(), results.plans["recommended"].detail.co2
    row = {"plan": "recommended", "net_benefit": said.net_benefit, "warnings": ""}
    row |= {"net_benefit_on_hours": said.net_benefit, "net_co2_t_on_hours": said.net_co2_t}
    row |= {"holds_on_hours": True, "steps_to_try": 800, "needs_unserved_cost": False} | figures
    results.tables["replay"] = pd.DataFrame([row])
    results.tables["replay_years"] = own[["year"]].assign(
        plan="recommended", net_co2_t=[0, row["net_co2_t_on_hours"]], hydrogen_short_share=0.0
    )


def tiles(results):
    return {figure.key: figure for figure in answer(results).figures}


def plain(text):
    return text.replace("\u00a0", " ")


@pytest.mark.parametrize("seed", range(4))
def test_long_names_and_caveats_never_pass_150_words(results, seed):
    random = np.random.default_rng(seed)

    def words(most):
        return " ".join(
            random.choice(["Word", "end.", "a-b", "9\u00a0%"], random.integers(1, most))
        )

    for _ in range(20):
        rows = [[f"fuel_price.{words(60)}", 1, False, 0.5, 0, 2, "optimal", 0.6] for _ in range(4)]
        own = warned(results, *(f"Caution: {words(200)}" for _ in range(3)), words(200))
        own.tables["parameter_break_even"] = pd.DataFrame(rows, columns=COLUMNS)
        if random.random() < 0.2:
            without_fcvs(own)
        found = answer(own)
        assert len(found.text.split()) <= 150 and found.caution[:1] == own.inputs.warnings[-1][0]


def test_a_long_caution_is_cut_after_a_sentence_and_the_others_are_counted(results):
    found = answer(warned(results, f"Caution: It is old. {'Very ' * 200}old.", "Caution: B."))
    assert found.caution == "It is old."
    assert found.text.endswith("The report has one more caution.\n")


def test_the_one_gain_has_its_years_and_its_condition(results):
    gain = tiles(results)["gain"]
    assert gain.label == "Net benefit from 2030 to 2031"
    assert plain(gain.value) == f"{round(results.headline().net_benefit, -3):,.0f} CAD"
    assert gain.note == (
        "This present value rests on valuing tailpipe CO₂ at 125 CAD a tonne. It treats "
        "electrolysers, stations and vehicles as free, and counts no fuel savings."
    )


def test_the_first_screen_says_what_makes_the_hydrogen(results):
    assert plain(tiles(results)["vehicles"].note).endswith("plan has 20 MW of electrolysers.")
    tables = results.plans["recommended"].tables
    tables["plants"][["plant_mw", "hydrogen_t_per_day"]] = 0.0
    bought = {"zone": "Town", "source": ["ships", "reformer"], "t_per_day": [1.0, 3.0]}
    tables["hydrogen_sources"] = pd.DataFrame(bought).assign(year=2031)
    assert tiles(results)["vehicles"].note.endswith(
        "has no electrolysers, and gets all of its hydrogen from other sources, chiefly “reformer”."
    )


def test_a_plan_that_loses_on_the_hours_has_that_one_valuation(results):
    assert answer(results).verdict == "About 6,300 fuel-cell vehicles (FCVs) pay in 2031."
    own = plain(tiles(results)["gain"].value)
    replayed(results, net_benefit_on_hours=-5000.0, holds_on_hours=False)
    found, gain = answer(results), tiles(results)["gain"]
    assert "makes a loss on all the hours" in found.verdict
    assert "set steps_per_year to 800" in found.caution and own not in plain(found.text)
    assert (gain.label[:8], plain(gain.value), gain.is_adverse) == ("Net loss", "5,000 CAD", True)
    assert results.gains().sum() == pytest.approx(-5000, abs=1)
    assert side_by_side.of_plans(results).rows[0][1][-1] == "−5,000"
    assert f"is {own}. Running it on all the hours" in plain(benefit.as_planned(results))


def test_a_plan_that_only_breaks_a_policy_is_not_said_to_misjudge_its_gain(results):
    replayed(results, holds_on_hours=False)
    assert "breaks a policy" in answer(results).caution and "tenth" not in answer(results).caution


@pytest.mark.parametrize("hourly_t", [950.0, 640.0, 1500.0, -70.0])
def test_net_co2_is_that_of_the_hours_where_the_plan_s_own_is_far_off(results, hourly_t):
    results.plans["recommended"].summary.update(net_co2_t=1000.0, total_net_co2_t=1000.0)
    replayed(results, net_co2_t_on_hours=hourly_t)
    figure, is_far = tiles(results)["net-co2"], hourly_t != 950
    value = f"{'adds' if hourly_t < 0 else 'saves'} {abs(hourly_t) if is_far else 1000:,.0f} t"
    assert (plain(figure.value), figure.is_adverse) == (value, hourly_t < 0)
    assert f"recommended plan {value}" in plain(co2.net(results))
    assert ("plan saves 1,000 t" in plain(co2.as_planned(results))) == is_far
    if is_far:
        last, used = co2.yearly(results, "recommended").iloc[-1], 20 * 3544 * 0.7 / 39.45
        assert last.avoided_t - last.co2_kg_per_kg * used == pytest.approx(hourly_t)


@pytest.mark.parametrize(("share", "agrees"), [(0.05, True), (0.3, False), (-0.3, False)])
def test_a_fixed_schedule_gives_no_second_co2_that_contradicts_the_first(results, share, agrees):
    replayed(results)
    results.tables["replay_years"]["co2_added_t"] = 700.0
    fixed_t = 700 + share * results.plans["recommended"].detail.co2.avoided_t.iloc[-1]
    hour = {"plan": "recommended", "co2_added_t": fixed_t / 8760}
    results.tables["replay_hours"] = pd.DataFrame([hour] * 3)
    assert hours.schedule_agrees(results, {"plan": "recommended", "year": 2031}) == agrees


def test_a_year_with_a_trace_of_hydrogen_has_no_figure_for_a_kilogram(results):
    tables = results.plans["recommended"].tables
    tables["vehicles"].loc[0, "hydrogen_t_per_day"] = 1e-4
    tables["co2"].loc[0, ["co2_kg_per_kg", "net_co2_t"]] = 5434.0, -200.0
    assert co2.yearly(results, "recommended").co2_kg_per_kg.isna().tolist() == [True, False]
    assert not co2.years_that_add(results)
    tables["vehicles"].loc[0, "hydrogen_t_per_day"] = 1.0
    assert "more CO₂ than it avoids in 2030, when" in co2.years_that_add(results)


def test_the_cost_of_a_kilogram_says_what_it_leaves_out(results):
    per_kg = (32 * 2088 + 35 * 1456) / 3544 * 39.45 / 0.7 / 1000
    assert hydrogen.cost(results).endswith(
        f"costs {per_kg:.2f} CAD a kilogram at the pump. That is the cost of power alone. The case "
        "treats electrolysers and stations as free, so real hydrogen would cost more."
    )


def test_some_comes_with_the_nearest_change_that_would_leave_none(results):
    row = {"generation_emissions": True, "urban_co2_cost_per_t": 100.2, "status": "optimal"}
    results.tables["break_even"] = pd.DataFrame([row])
    assert "CO₂ were worth less than about 100 CAD a tonne." in answer(results).change
    rows = [["delivery_cost_per_kg", 2.0, True, 2.1, 0.0, 9.0, "optimal", 2.101]]
    results.tables["parameter_break_even"] = pd.DataFrame(rows, columns=COLUMNS)
    assert answer(results).change.endswith("station cost rose above about 2.1 CAD/kg.")


def test_scenarios_compare_like_with_like(results):
    """One has no recommended plan, no replay and another currency."""
    plan = deepcopy(results.plans["deterministic"])
    plan.summary.update(currency="USD", net_benefit=2000.0, cost_per_kg=3.456)
    other = replace(results, tables={}, plans={"deterministic": plan})
    results.plans["recommended"].summary.update(net_benefit=1000.0)
    replayed(results, net_benefit_on_hours=950.0)
    found = side_by_side.of_scenarios({"base": results, "other": other})
    ours, theirs = (dict(zip(found.headers, own, strict=True)) for _, own in found.rows)
    assert [plain(own["Net benefit"]) for own in (ours, theirs)] == ["1,000 CAD", "2,000 USD"]
    assert plain(theirs["Levelised cost of hydrogen"]) == "3.46 USD/kg"
    assert [row.notes for row, _ in found.rows] == [["recommended plan"], ["deterministic plan"]]


def test_none_comes_with_what_would_change_it(results):
    without_fcvs(results)
    assert answer(results).change == "They cost too much."
    rows = [
        ["plant_cost_per_mw", 600_000.0, False, 412_345.0, 0.0, 1e6, "optimal", 412_400.0],
        ["delivery_cost_per_kg", 2.0, False, np.nan, 0.0, 130.0, "optimal", np.nan],
        ["fuel_price.gas", 1.0, False, 0.5, 0.0, 2.0, "optimal", 0.5005],
    ]
    results.tables["parameter_break_even"] = pd.DataFrame(rows, columns=COLUMNS)
    scenarios = {"scenario": ["base", "dry", "wet", "forced"], "vehicles": [0, 0, 7040, 90]}
    scenarios["net_benefit_without_transfers"] = scenarios["net_benefit"] = [0, 0, 5, -5]
    results.tables["scenarios"] = pd.DataFrame(scenarios).assign(plan="deterministic", warnings="")
    found = answer(results)
    assert found.change == (
        "Some FCVs would pay if the electrolyser cost were 412,000 CAD/MW, or if the fuel price "
        "(gas) were 0.5 times the case's value."
    )
    assert found.figures[0].note == (
        "There are some in 2 of 3 scenarios, with fleets of up to 7,000. They pay their own way in "
        "1 of those."
    )


def test_a_week_on_means_follows_the_periods_calendar(results):
    """From Friday's 07:00 to its 23:00 nothing is made, and the tank gives 16 hours' use."""
    data = json.loads(explorer.explorer_json({"base": results}))
    (plan,) = data["plans"]
    runs = pd.DataFrame(**data["tables"][plan["years"]["2031"]["hours"]]).set_index("start")
    assert runs.hours.sum() == 8760
    before, friday = runs.loc["2031-01-02 23:00":"2031-01-03 07:00"].itertuples()
    assert (before.hours, before.load_mw, friday.hours, friday.load_mw) == (8, 20, 16, 0)
    t_per_day = 20 * 3544 * 0.7 / 39.45 / 365
    assert before.tank_t - friday.tank_t == pytest.approx(t_per_day * 16 / 24, abs=0.02)


def test_the_map_leaves_out_negligible_sizes(results):
    sizes = {"name": ["main", "spur", "trace"], "size_mw": [325, 2, 0.1]}
    rows = pd.DataFrame(sizes).assign(kind="pipeline", zone="Town", size_without_fcvs_mw=0.0)
    lone = rows[2:].assign(year=2030, size_mw=0.01)
    results.plans["recommended"].tables["projects"] = pd.concat([lone, rows.assign(year=2031)])
    data = json.loads(explorer.explorer_json({"base": results}))
    maps = (
        pd.DataFrame(**data["tables"][own["map"]]) for own in data["plans"][0]["years"].values()
    )
    assert [own.name[own.name != ""].tolist() for own in maps] == [[], ["main", "spur"]]


def test_a_study_too_large_for_the_page_loses_its_scenarios_and_then_its_years(
    results, monkeypatch
):
    def shown():
        text = explorer.explorer_json({"base": results, "other": results})
        monkeypatch.setattr(explorer, "_MOST_BYTES", len(text) - 1)
        return [len(plan["years"]) for plan in json.loads(text)["plans"]]

    assert [shown() for _ in range(4)] == [[2, 2], [2], [1], []]
