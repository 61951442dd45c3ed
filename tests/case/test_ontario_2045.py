"""The forward case of Ontario: sourced, unfitted, and whole wherever it is copied."""

import re
from pathlib import Path

import pandas as pd
import pytest
import yaml

import fcvplan
from fcvplan.cli.main import main

ROOT = Path(__file__).resolve().parents[2]
CONFIG = yaml.safe_load((ROOT / "config" / "ontario-2045.yaml").read_text(encoding="utf-8"))
CASE = ROOT / CONFIG["case"]


def load(scenario: dict, root: Path = ROOT) -> fcvplan.Case:
    tables = {name: root / path for name, path in scenario.get("tables", {}).items()}
    return fcvplan.load_case(
        root / CONFIG["case"], parameters=scenario.get("parameters"), tables=tables
    )


@pytest.fixture(scope="module")
def case() -> fcvplan.Case:
    return load({})


def test_the_case_covers_every_hour_and_draws_no_warning(case):
    assert not case.warnings
    assert (case.periods.hours_per_day * case.periods.days_per_year).sum() == 8760


@pytest.mark.parametrize("path", sorted(CASE.rglob("*.csv")), ids=lambda path: path.stem)
def test_every_row_has_a_source_and_none_is_fitted(path):
    assert path.stem != "fitted"
    for source in pd.read_csv(path, keep_default_na=False).source:
        assert re.match(r"(paper|public|derived|assumed): \S", source)
        assert "fitted" not in source


def test_a_tonne_costs_the_same_from_tailpipes_and_power_plants(case):
    assert case.parameters.urban_co2_cost_per_t == case.parameters.generation_co2_cost_per_t
    factors = case.trends.pivot(index="year", columns="name", values="factor")
    assert factors.urban_co2_cost_per_t.equals(factors.generation_co2_cost_per_t)


@pytest.mark.parametrize("name", CONFIG["scenarios"])
def test_a_scenario_changes_the_case_and_draws_no_warning(case, name):
    scenario = load(CONFIG["scenarios"][name])
    assert not scenario.warnings
    tables = case.tables()
    assert any(not table.equals(tables[key]) for key, table in scenario.tables().items())


@pytest.mark.parametrize("options", [[], ["--xlsx"]], ids=["csv", "xlsx"])
def test_init_copies_the_scenarios_tables(tmp_path, options):
    main(["init", str(tmp_path), "--case", "ontario-2045", *options])
    for scenario in CONFIG["scenarios"].values():
        assert all((tmp_path / path).is_file() for path in scenario.get("tables", {}).values())
    assert not load(CONFIG["scenarios"]["heavy trucks"], tmp_path).warnings
