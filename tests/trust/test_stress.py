import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fcvplan import Plan
from fcvplan.analyses.trust.stress import Stress, stress_test
from fcvplan.plan.solve import solve
from helpers import EXACT, inputs_of


def equal_prices(count, budget):
    """A plan with the same money on each of `count` prices: the bound's own worst case."""
    protection = np.clip(budget - np.arange(count), 0, 1)
    exposure = pd.DataFrame(
        {"parameter": "internal_price.a", "exposure": 10.0, "protection": protection}
    )
    summary = solve(inputs_of("one-zone"), EXACT).summary | {"budget": budget}
    return Plan(summary, {"exposure": exposure})


@pytest.fixture(scope="module")
def plans():
    inputs = inputs_of("trucks")
    return [solve(inputs, EXACT, budget) for budget in (0, 2, 5.5, 12, 42)]


@pytest.mark.parametrize("distribution", ["uniform", "extremes"])
@pytest.mark.slow
def test_independent_symmetric_draws_stay_under_the_exact_bound(plans, distribution):
    table = stress_test({True: plans}, Stress(20_000, 0, distribution), 0.05)
    assert (table.observed <= table.exact_bound).all()
    assert table.observed[0] == pytest.approx(0.5, abs=0.02)
    assert table.observed[1] > 0


def test_extreme_draws_on_equal_prices_are_coin_tosses():
    (row,) = stress_test(
        {True: [equal_prices(20, 5)]}, Stress(40_000, 0, "extremes"), 0.05
    ).itertuples()
    assert row.ci_low <= stats.binom.sf(12, 20, 0.5) <= row.ci_high
    assert (row.ci_low, row.ci_high) == pytest.approx(
        stats.binomtest(row.violations, 40_000).proportion_ci()
    )


def test_prices_that_move_as_one_break_the_bound_and_need_a_larger_budget():
    table = stress_test({True: [equal_prices(100, 18)]}, Stress(40_000, 1.0), 0.05)
    independent, together = table.itertuples()
    assert independent.meets_risk and not together.meets_risk
    # One uniform draw on (-1, 1) then moves them all.
    assert together.observed == pytest.approx((1 - 0.18) / 2, abs=0.01)
    assert together.budget_for_risk == pytest.approx(90, abs=1)
    assert independent.budget_for_risk == pytest.approx(1.645 * np.sqrt(100 / 3), abs=0.3)
