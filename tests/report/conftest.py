import pytest

from fcvplan.plan.plan import Detail, Headline, Plan


@pytest.fixture(autouse=True)
def fresh_views(monkeypatch):
    """These tests edit a plan's summary and tables, so its typed views must not be kept."""
    monkeypatch.setattr(Plan, "headline", property(lambda plan: Headline.of(plan.summary)))
    monkeypatch.setattr(Plan, "detail", property(lambda plan: Detail.of(plan.tables)))
