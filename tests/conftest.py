"""Whole studies, other long tests and the later seeds of a property test need `--slow`."""

import signal
from collections import defaultdict

import pytest

# Others that count as slow: in each file, a test or a fixture that runs a study.
SLOW = {
    "test_report.py": "results",
    "test_claims.py": "study",
    "test_extremes.py": "test_one_zone_one_year_and_so_no_vehicles",
}
QUICK_SEEDS = 2


def pytest_configure():
    # A shell's background job starts with Ctrl-C ignored, and the tests that send it would hang.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run whole studies and every seed")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    seeds = defaultdict(list)
    for item in items:
        seed = item.callspec.params.get("seed") if hasattr(item, "callspec") else None
        seen = seeds[item.path, item.originalname]
        seen += [] if seed in seen else [seed]
        later = seen.index(seed) >= QUICK_SEEDS
        if later or SLOW.get(item.path.name) in (item.name, *item.fixturenames):
            item.add_marker(pytest.mark.slow)
    if not config.getoption("--slow"):
        slow = [item for item in items if item.get_closest_marker("slow")]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]
