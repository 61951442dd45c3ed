"""Tests that run whole studies are marked `slow`, and run only with `--slow`."""

import signal

import pytest

# Others that count as slow: in each file, a test or a fixture that runs a study.
SLOW = {
    "test_report.py": "results",
    "test_claims.py": "study",
    "test_extremes.py": "test_one_zone_one_year_and_so_no_vehicles",
}


def pytest_configure():
    # A shell's background job starts with Ctrl-C ignored, and the tests that send it would hang.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests of whole studies")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if SLOW.get(item.path.name) in (item.name, *item.fixturenames):
            item.add_marker(pytest.mark.slow)
    if not config.getoption("--slow"):
        slow = [item for item in items if item.get_closest_marker("slow")]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]
