import pytest


@pytest.fixture
def gradually(monkeypatch):
    """Solve small cases as large ones are solved: by cuts, with no stage held whole."""
    return lambda: monkeypatch.setattr("fcvplan.solver.master._HELD_CHAIN_ROWS", 0)
