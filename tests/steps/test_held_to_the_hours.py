"""The net benefit of what a plan bought, on all the hours."""

import json

import numpy as np
import pandas as pd
import pytest

import fcvplan
from fcvplan.analyses.replay.years import on_hours, run_years
from fcvplan.cli.main import main
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.hours import hours_of
from fcvplan.plan.solve import solve
from helpers import CASES, EXACT
from random_cases import hourly_case, made_up_series, on_days

KG_PER_MWH = 1000 * 0.7 / 40


def held(case, series, budget=None, shards=1):
    inputs = prepare(case, series)
    plan = solve(inputs, EXACT, budget)
    parts = [run_years(inputs, series, plan, (n, shards)) for n in range(shards)]
    return plan, on_hours(parts, inputs, plan)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_plan_on_every_hour_has_the_same_net_benefit_in_its_replay(seed):
    case = hourly_case(seed, years_per_stage=1 + seed // 6)
    case = case.with_tables(routes=case.routes[: seed % 2])
    plan, found = held(case, made_up_series(case, seed), shards=1 + seed % 5)
    assert plan.headline.net_benefit > 1000
    assert found.net_benefit_on_hours == pytest.approx(plan.headline.net_benefit, rel=1e-5)
    assert found.holds_on_hours
    assert found.hydrogen_short_share_on_hours == pytest.approx(0, abs=1e-7)


@pytest.mark.slow
def test_a_robust_plan_keeps_its_protection_on_the_hours():
    """The run is at least cost, so it gives up the little that the plan's dispatch had hedged."""
    series = made_up_series(case := hourly_case(2), 2)
    plan, found = held(case, series, budget=3.5)
    protection = plan.detail.exposure.protection.sum()
    assert protection > 0.01 * plan.headline.net_benefit
    assert found.net_benefit_on_hours == pytest.approx(plan.headline.net_benefit, rel=0.002)


@pytest.mark.slow
def test_runs_that_are_done_are_used_and_not_made_again():
    series = made_up_series(case := hourly_case(0), 0)
    plan = solve(inputs := prepare(case, series), EXACT)
    whole = run_years(inputs, series, plan)["years"].set_index("year").sort_index()
    done = whole[:2].drop(columns=["hours", "spells", "own"]).assign(grid_cost=7.0).reset_index()
    shards = [run_years(inputs, series, plan, (n, 2), done=done)["years"] for n in (0, 1)]
    costs = pd.concat(shards).sort_values("year").grid_cost
    assert costs.tolist() == pytest.approx([7, 7, *whole.grid_cost[2:]], rel=1e-4)


def test_prices_that_are_shifted_to_their_levels_stay_in_order():
    """The import price is shifted down by 9 and the export price by 1, so they would cross."""
    times = pd.date_range("2030-03-04", periods=24, freq="h", name="time")
    paid = np.resize([-2.0, 42], 24)
    given = pd.DataFrame({"import_per_mwh": paid, "export_per_mwh": paid / 2 - 1}, times)
    case = hourly_case(0)
    case = case.with_tables(prices=case.prices.assign(import_per_mwh=11, export_per_mwh=8))
    inputs = prepare(case, {"prices": given})
    shaped = hours_of(inputs.weather, inputs, 2030, 2030).series["prices"]
    assert (shaped.export_per_mwh <= shaped.import_per_mwh).all()
    assert shaped.import_per_mwh.mean() == pytest.approx(11)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--budget", "6.5"]], ids=["deterministic", "robust"])
def test_the_command_gives_the_worked_cases_net_benefit(flags, tmp_path, capsys):
    case, plan, out = map(str, (CASES / "hours", tmp_path / "plan", tmp_path / "out"))
    assert main(["solve", case, "--out", plan, *flags]) == 0
    assert main(["replay", case, plan, "--out", out, "--all-years"]) == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    expected = 161_084_196 if flags else 179_972_266
    assert summary["net_benefit_on_hours"] == pytest.approx(expected, abs=5)
    assert f"the net benefit is {expected:,} CAD" in capsys.readouterr().out


def town(**parameters):
    """100 MW of demand, 120 MW of free wind on average, and no other power."""
    case = fcvplan.load_case(CASES / "huge-limit", parameters={"loss_blocks": 0})
    zones = case.zones.assign(vehicles=[0, 1e7], max_plant_mw=[0, 20], max_build_mw_per_year=20)
    units = case.generation.assign(technology="wind", capacity_mw=120, cost_per_mwh=0)
    values = {"plant_min_load": 0, "storage_cost_per_kg_year": 10, "vehicle_cost_per_year": 100}
    return (
        on_days(case)
        .with_tables(generation=units, zones=zones)
        .with_parameters(**values | parameters)
    )


@pytest.mark.slow
def test_a_plan_on_means_loses_the_savings_of_what_it_cannot_make():
    """With no tank, the plants stand still in the calm half of each day."""
    times = pd.date_range("2030-01-01", periods=48, freq="h", name="time")
    series = {
        "generation": pd.DataFrame({"Dam/wind": np.where(times.hour < 12, 140.0, 100)}, times)
    }
    plan, found = held(town(steps_per_year=0), series)
    parts = plan.detail.costs.groupby("part").present_value.sum()
    assert found.hydrogen_short_share_on_hours == pytest.approx(0.5)
    assert found.net_benefit_on_hours == pytest.approx(-parts.co2_credit / 2 - parts.vehicle_cost)
    assert (found.holds_on_hours, found.steps_to_try) == (False, 48)


@pytest.mark.slow
def test_other_demand_comes_first_even_where_hydrogen_is_worth_more():
    times = pd.date_range("2030-01-01", periods=48, freq="h", name="time")
    series = {"generation": pd.DataFrame({"Dam/wind": np.where(times.hour < 12, 150.0, 90)}, times)}
    case = town(unserved_cost_per_mwh=1).with_tables(zones=town().zones)
    last = held(case, series)[1].years.iloc[-1]
    assert last.unserved_mwh == last.unserved_mwh_without_plants == pytest.approx(10 * 12 * 365)


@pytest.mark.slow
def test_each_year_of_weather_is_run():
    """2031 is calm for its first 876 hours, and 2032 is steady. The plan sees only 2032."""
    times = pd.date_range("2031-01-01", "2032-12-31 23:00", freq="h", name="time")
    wind = np.full(len(times), 120.0)
    wind[:876], wind[876:8760] = 100, 120 + 20 / 9
    series = {"generation": pd.DataFrame({"Dam/wind": wind}, times)}
    plan, found = held(town(steps_per_year=3, weather_years=2032), series, shards=3)
    last = found.years[found.years.year == 2041]
    assert last.weather_year.tolist() == [2031, 2032]
    assert last.hydrogen_short_share.tolist() == pytest.approx([0.1, 0])
    lost = 0.1 * -plan.detail.costs.query("part == 'co2_credit'").present_value.sum()
    own = plan.headline.net_benefit
    assert found.highest_net_benefit_on_hours == pytest.approx(own)
    assert found.lowest_net_benefit_on_hours == pytest.approx(own - lost)
    assert found.net_benefit_on_hours == pytest.approx(own - lost / 2)


def test_years_of_weather_with_different_lengths_keep_all_their_hours():
    times = pd.date_range("2040-01-01", "2041-12-31 23:00", freq="h", name="time")
    series = {"generation": pd.DataFrame({"Dam/wind": 1.0}, times)}
    steps = prepare(town(steps_per_year=8784), series).steps
    assert steps.groupby("year").hours.agg(["sum", "max", "size"]).to_numpy().tolist() == [
        [8784, 1, 8784],
        [8760, 1, 8784],
    ]
