"""A year that is cut into pieces costs what one plain program does, and refined steps hold."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fcvplan
from fcvplan.analyses.replay.years import on_hours, run_years
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.inputs import read_inputs, write_inputs
from fcvplan.inputs.prepare.points import piece_size
from fcvplan.inputs.prepare.steps import step_sizes, step_table
from fcvplan.plan import refine
from fcvplan.plan.on_hours import Signal
from fcvplan.plan.refine import solve_refined, split_steps, starting_from
from fcvplan.plan.solve import solve, solve_inputs
from fcvplan.solver.cuts import Cuts
from fcvplan.solver.settings import Clock, Settings
from helpers import EXACT
from random_cases import hourly_case, made_up_series, with_projects
from towns import UNIT, rows, town

CLOSE = Settings(gap=50, gap_share=0, node_limit=None)


@pytest.fixture
def short_pieces(monkeypatch):
    def shorten():
        for name in ("_PIECE_SIZES", "_RUN_PIECE_SIZES"):
            monkeypatch.setattr(f"fcvplan.inputs.prepare.points.{name}", range(5, 6))

    return shorten


def small_case(seed):
    case = with_projects(hourly_case(seed, last_year=2032, loss_blocks=seed % 2), seed)
    case = case.with_tables(routes=case.routes[:0])
    return case if seed % 3 else case.with_parameters(unserved_cost_per_mwh=None)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_pieces_cost_what_the_whole_year_does(seed, short_pieces, gradually):
    case, budget = small_case(seed), 3.5 * (seed % 4 == 1)
    series = made_up_series(case, seed)
    whole = solve(prepare(case, series), EXACT, budget).headline
    short_pieces()
    gradually()
    plan = solve(inputs := prepare(case, series), CLOSE, budget)
    assert (plan.detail.steps.hours == 0).any()  # 24 hours do not fill five pieces of five
    assert plan.headline.status == "optimal"
    assert plan.headline.objective == pytest.approx(whole.objective, abs=51)
    assert plan.headline.net_benefit == pytest.approx(whole.net_benefit, abs=101)
    found = on_hours([run_years(inputs, series, plan)], inputs, plan)
    assert found.net_benefit_on_hours == pytest.approx(whole.net_benefit, rel=0.03)


@pytest.mark.slow
def test_the_plan_depends_neither_on_the_cores_nor_on_the_programs_kept(
    short_pieces, gradually, monkeypatch
):
    short_pieces()
    gradually()
    inputs = prepare(case := small_case(2), made_up_series(case, 2))
    one, two = (solve(inputs, Settings(threads=count)).headline for count in (1, 2))
    assert one == two
    monkeypatch.setattr("fcvplan.solver.blocks._KEPT_ROWS", 0)
    frugal = solve(inputs, Settings()).headline
    assert frugal.objective == pytest.approx(one.objective, abs=one.gap + frugal.gap + 1)


def sunny(**parameters):
    """Sun, wind and a battery may be built. On long steps the sun seems to shine at night."""
    times = pd.date_range("2030-05-01", periods=480, freq="h", name="time")
    random = np.random.default_rng(0)
    gusts = np.convolve(random.normal(size=len(times) + 23), np.ones(24) / 5, "valid")
    sun = np.sin((times.hour.to_numpy() - 6) * np.pi / 12).clip(0) * random.uniform(
        0.6, 1, 20
    ).repeat(24)
    shapes = pd.DataFrame({"Town/sun": sun, "Town/wind": 1 / (1 + np.exp(0.7 - gusts))}, times)
    units = [("Town", "gas", 2030, 200, 0, 0, 150, None)]
    units += [("Town", name[5:], 2030, 0, 0, 0, 0, mean) for name, mean in shapes.mean().items()]
    case = town(
        {"plant_min_load": 0, "plant_cost_per_mw": 5e5, "storage_cost_per_kg_year": 60}
        | {"urban_co2_cost_per_t": 400, "unserved_cost_per_mwh": 3000, **parameters},
        generation=rows([*UNIT, "available_share"], *units),
        batteries=rows(
            "zone battery year power_mw hours round_trip_efficiency",
            ("Town", "cells", 2030, 0, 4, 0.9),
        ),
        projects=rows(
            "kind name zone year cost_per_mw life_years",
            ("generator", "sun", "Town", 2030, 6e5, 25),
            ("generator", "wind", "Town", 2030, 2.2e6, 25),
            ("battery", "cells", "Town", 2030, 9e5, 15),
        ),
    )
    return prepare(case, {"generation": shapes})


@pytest.fixture
def few_first_steps(monkeypatch):
    monkeypatch.setattr("fcvplan.inputs.prepare.steps.FIRST_STEPS", 15)
    monkeypatch.setattr("fcvplan.inputs.prepare.steps._FEW_ZONE_HOURS", 0)


@pytest.mark.slow
def test_with_no_setting_a_plan_holds_on_all_the_hours(few_first_steps, monkeypatch):
    monkeypatch.setattr(refine, "_FEW_ZONE_STEPS", 0)
    best, coarse = (solve(sunny(steps_per_year=steps), EXACT).headline for steps in (480, 15))
    assert coarse.objective < 0.9 * best.objective
    found = solve_refined(sunny(), Settings()).plan.headline
    assert (found.status, 15 < found.steps < 480) == ("optimal", True)
    assert found.objective_on_hours == pytest.approx(best.objective, rel=0.005)
    assert found.objective_on_hours > best.objective - 1
    assert found.net_benefit_on_hours == pytest.approx(best.net_benefit, rel=0.05)


@pytest.mark.slow
def test_a_plan_on_every_hour_needs_no_check_and_one_on_a_number_of_steps_gets_none():
    every, some = (solve_refined(sunny(steps_per_year=n), Settings()).plan for n in ("auto", 40))
    assert every.summary["steps"] == 480
    assert every.summary["net_benefit_on_hours"] == every.summary["net_benefit"]
    assert (some.summary["steps"], some.summary["objective_on_hours"]) == (40, None)


@pytest.mark.slow
def test_a_plan_that_runs_out_of_time_says_how_far_it_may_be_off(few_first_steps, monkeypatch):
    clock, more_steps = Clock(600), refine._with_more_steps

    def late(*arguments):
        clock.limit_s = 0
        return more_steps(*arguments)

    monkeypatch.setattr(refine, "_with_more_steps", late)
    said = solve_refined(sunny(), Settings(), clock=clock).plan.headline
    assert (said.status, said.steps) == ("time_limit", 15)
    assert f"up to {said.objective_on_hours - said.objective + said.gap:,.0f}" in said.warnings[-1]


@pytest.mark.slow
def test_hours_that_are_short_are_found_though_the_first_steps_hide_them(few_first_steps):
    times = pd.date_range("2030-05-01", periods=480, freq="h", name="time")
    demand = pd.DataFrame({"Town": 1 + 0.2 * np.random.default_rng(0).uniform(size=480)}, times)
    case = town(generation=rows(UNIT, ("Town", "gas", 2030, 108, 0, 0, 50)))
    with pytest.raises(fcvplan.InfeasibleError, match="Town is short"):
        solve_refined(prepare(case, {"demand": demand}), Settings())


def test_a_step_is_split_where_the_price_and_the_load_move_together():
    moves = np.array([0, 0, 0, 0, 0, 0, 0, 1.0, 1, 1])[:, None]
    load = moves + np.array([5, 0, 5, 0, 0, 0, 0, 0, 0, 0])[:, None]
    assert split_steps(np.array([4, 6]), [Signal(moves, load, 0 * load)], 3).tolist() == [4, 3, 3]


@pytest.mark.slow
def test_a_scenario_starts_from_the_cuts_of_its_base_and_finds_its_own_plan(gradually, tmp_path):
    gradually()
    write_inputs(solve_refined(sunny(steps_per_year=200), Settings()).inputs, tmp_path)
    base, work = read_inputs(tmp_path), {}
    for name, change in (
        ("dearer", {"plant_cost_per_mw": 6e5}),
        ("other", {"plant_min_load": 0.1}),
    ):
        own = sunny(steps_per_year=200, **change)
        cold, warm = (
            solve_inputs(inputs, Settings()) for inputs in (own, starting_from(base, own))
        )
        assert warm.result.solution.value == pytest.approx(
            cold.result.solution.value, abs=cold.result.gap + warm.result.gap + 1e-6
        )
        work[name] = (
            warm.search.patterns.master.rounds_left - cold.search.patterns.master.rounds_left
        )
    assert work["dearer"] > 0


@pytest.mark.slow
def test_a_scenario_with_other_variables_starts_from_the_base_plans_decisions(
    short_pieces, gradually
):
    """This one has no batteries, whose levels the base plan has."""
    short_pieces()
    gradually()
    series = made_up_series(case := small_case(2), 2)
    base = solve_refined(prepare(case, series), CLOSE)
    assert len(base.plan.detail.step_batteries)
    others = case.projects[case.projects.kind != "battery"]
    own = prepare(case.with_tables(projects=others, batteries=case.batteries[:0]), series)
    warm = solve_inputs(starting_from(base.inputs, own), CLOSE, like=base.plan)
    hint, sizes = warm.model.problem.head_start.solutions[0], warm.model.columns("plant_mw")
    assert hint[sizes].sum() == pytest.approx(base.plan.detail.plants.plant_mw.sum())
    cost = warm.model.cost(warm.result.solution)
    assert cost == pytest.approx(solve(own, CLOSE).headline.objective, abs=101)


def test_a_scenario_with_other_operated_years_takes_the_nearest_steps(few_first_steps):
    base, longer = sunny(last_year=2031), sunny(last_year=2033)
    sizes = {(2030, 2030): np.array([400, 80]), (2031, 2030): np.array([100, 380])}
    base = replace(base, steps=step_table(sizes, base.weather), head_start={"any": np.zeros(1)})
    started = starting_from(base, longer)
    assert [own[0] for own in step_sizes(started).values()] == [400, 100, 100, 100]
    assert "any" not in started.head_start


def test_the_tightest_cuts_are_each_pieces_highest_and_all_those_on_feasibility(monkeypatch):
    monkeypatch.setattr("fcvplan.solver.cuts._TIGHTEST", 1)
    block, on_cost = np.array([1, 0, 0, 1, 0]), np.array([True, True, True, True, False])
    cuts = Cuts(block, on_cost, np.arange(5.0), np.array([[4], [3], [1], [0], [-9.0]]))
    assert cuts.tightest(np.array([[1.0], [0.5]])).level.tolist() == [1, 3, 4]


@pytest.mark.parametrize("steps", [266, 267, 400, 801, 1600])
def test_a_large_plan_has_long_pieces_that_fill_its_years(steps):
    size = piece_size(steps, cycles=30)
    assert size >= 160 if steps > 266 else size <= 100
    assert -steps % size < 0.02 * steps
