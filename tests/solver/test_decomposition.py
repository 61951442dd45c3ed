"""The master and its blocks give what the undivided program gives."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from fcvplan.analyses.sensitivity.draws import solve_factors
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.model.build import Model
from fcvplan.plan.solve import solve, solve_model
from fcvplan.solver import draws, search
from fcvplan.solver.duals import duals_at
from fcvplan.solver.linear import Linear
from fcvplan.solver.master import undivided
from fcvplan.solver.problem import Trucks
from fcvplan.solver.program import Program
from fcvplan.solver.search import Search
from fcvplan.solver.settings import Clock, Settings
from fcvplan.solver.sifting import Sifted
from helpers import EXACT, inputs_of
from printed_model import printed_optimum
from random_cases import random_case


def whole_program(problem):
    return undivided(problem, exact=False)


def relaxed_optimum(linear):
    rows = LinearConstraint(linear.matrix, linear.row_lower, linear.row_upper)
    found = milp(linear.costs, constraints=rows, bounds=(linear.lower, linear.upper))
    return found.fun if found.success else np.inf


def tight_case(seed):
    """Little power to spare, so that the plants that the master wants cannot all be fed."""
    case = random_case(seed).with_parameters(urban_co2_cost_per_t=900, last_year=2034)
    peak = case.demand.groupby("zone").demand_mw.max() * 1.02**2
    gas = case.generation[case.generation.technology == "gas"]
    return case.with_tables(generation=gas.assign(capacity_mw=gas.zone.map(peak) + 4 * (seed % 3)))


@pytest.mark.slow
@pytest.mark.parametrize("make", [random_case, tight_case])
@pytest.mark.parametrize("seed", range(20, 28))
def test_the_relaxation_and_its_duals_are_the_whole_programs(make, seed):
    problem = Model(prepare(make(seed)), [None, 4.5][seed % 2]).problem
    linear, found = whole_program(problem), Search(problem, EXACT)
    value = found.patterns.relax().value
    assert value == pytest.approx(relaxed_optimum(linear), rel=1e-9, abs=1e-4)
    if value < np.inf:
        # Any duals give a lower bound, and only optimal ones reach the optimum.
        duals = duals_at(problem, None, found)
        rows = np.append(duals.rows, duals.block_rows)
        reduced = linear.costs - linear.matrix.T @ rows
        reduced[problem.trucks.loads] = reduced[problem.trucks.counts] = 0  # priced by the road
        bound = 0.0
        for prices, lower, upper in (
            (rows, linear.row_lower, linear.row_upper),
            (reduced, linear.lower, linear.upper),
        ):
            used = np.abs(prices) > 1e-6
            bound += prices[used] @ np.where(prices > 0, lower, upper)[used]
        on_roads = duals.columns[np.append(problem.trucks.loads, problem.trucks.counts)].clip(max=0)
        bound += on_roads @ linear.upper[np.append(problem.trucks.loads, problem.trucks.counts)]
        assert bound == pytest.approx(value, rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20, 24))
def test_a_grid_with_little_to_spare_gives_the_printed_models_optimum(seed):
    case = tight_case(seed)
    assert solve(prepare(case), EXACT).summary["objective"] == pytest.approx(
        printed_optimum(case), rel=1e-8, abs=2
    )


@pytest.mark.slow
def test_cuts_are_lent_only_where_the_grid_is_the_same():
    inputs = inputs_of("trucks")
    lender = solve_model(Model(inputs), EXACT).search
    others = [inputs.with_urban_co2_cost(300), inputs.with_parameters(plant_min_load=0.2)]
    for other in (*others, inputs.scaled({"internal_price.weekday": 0.5})):
        alone, helped = (solve_model(Model(other), EXACT, like).result for like in (None, lender))
        assert helped.solution.value == pytest.approx(alone.solution.value, abs=1e-3)


@pytest.mark.slow
def test_price_draws_are_the_same_where_the_grid_is_too_large_to_hold(monkeypatch):
    inputs, factors = inputs_of("trucks"), np.linspace(0.6, 1.4, 9)[:, None]
    held = solve_factors(inputs, "internal_price.weekend", factors, EXACT)
    monkeypatch.setattr(draws, "_HELD_ROWS", 0)
    by_cuts = solve_factors(inputs, "internal_price.weekend", factors, EXACT)
    assert by_cuts.estimated.tolist() == pytest.approx(held.estimated.tolist(), abs=1)


@pytest.mark.slow
def test_draws_between_two_solves_get_their_own_optimum():
    inputs = inputs_of("trucks", truck_cost_per_km=1000)
    factors = np.linspace(0.5, 1.5, 41)[:, None]
    table = solve_factors(inputs, "import_price.weekday", factors, EXACT)
    programs = (
        whole_program(Model(inputs.scaled({"import_price.weekday": f})).problem)
        for f in factors[::4]
    )
    unit = Model(inputs).money_unit
    assert table.estimated[::4].tolist() == pytest.approx(
        [relaxed_optimum(p) * unit for p in programs], abs=1
    )


@pytest.mark.slow
def test_a_large_problem_ends_with_one_dive_and_a_true_gap_and_does_so_repeatably(monkeypatch):
    monkeypatch.setattr(search, "_LARGE_ROWS", 0)
    monkeypatch.setattr("fcvplan.solver.trucks._DIVE_ENTRIES", 0)
    inputs, settings = inputs_of("trucks", urban_co2_cost_per_t=300), Settings(gap_share=1e-6)
    first, second = (solve(inputs, settings).summary for _ in range(2))
    assert first == second
    assert (first["status"], first["trucks"] > 0) == ("node_limit", True)
    assert first["objective"] - first["gap"] <= 975_310_547 <= first["objective"] + 5
    assert solve(inputs, replace(settings, node_limit=None)).summary["status"] == "optimal"


def test_a_master_whose_solution_breaks_a_row_is_factored_afresh(monkeypatch):
    """Minimise x, with x >= 1. HiGHS's first answer is made to be off by 0.01."""
    one = np.ones(1)
    linear = Linear.of_columns(one, 0 * one, 9 * one).with_rows(sparse.eye_array(1), one, 9 * one)
    master, errors, solution = Sifted(linear, Trucks.none(), None), [0.01], Program.solution
    monkeypatch.setattr(Program, "solution", lambda program: solution(program) - sum(errors))
    refactor = Program.refactor
    monkeypatch.setattr(Program, "refactor", lambda program: (errors.clear(), refactor(program)))
    assert master.solve_closely(Clock()) == 1
    assert master.solution().tolist() == [1]
