"""Plans that the notebook's tests share."""

import pytest

import fcvplan
from helpers import CASES, ROOT


@pytest.fixture(scope="session")
def town():
    return fcvplan.load_case(CASES / "one-zone")


@pytest.fixture(scope="session")
def with_fcvs(town):
    return fcvplan.solve(town.with_parameters(urban_co2_cost_per_t=300))


@pytest.fixture(scope="session")
def with_none(town):
    return fcvplan.solve(town.with_parameters(urban_co2_cost_per_t=0))


@pytest.fixture(scope="session")
def stored():
    return {r: fcvplan.read_plan(ROOT / "tests/releases" / r / "plan") for r in ("1.0", "1.2")}
