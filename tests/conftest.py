"""Tests that run whole studies are marked `slow`, and run only with `--slow`."""

import pytest

# Other tests that count as slow: the users of a fixture that runs a study, by its file.
SLOW_FIXTURES = {"test_report.py": "results"}


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests of whole studies")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if SLOW_FIXTURES.get(item.path.name) in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    if not config.getoption("--slow"):
        slow = [item for item in items if item.get_closest_marker("slow")]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]
