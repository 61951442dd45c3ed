"""The forward case of Ontario: sourced, unfitted, and whole wherever it is copied."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.signal import lfilter

import fcvplan
from fcvplan.cli.main import main
from fcvplan.inputs.case.series import read_series
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.hours import hours_of
from fcvplan.model.build import Model
from fcvplan.solver import gradual
from fcvplan.solver.search import Search
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_csv
from ontario_2045 import fleet, prices, weather

ROOT = Path(__file__).resolve().parents[2]
CONFIG = yaml.safe_load((ROOT / "config" / "ontario-2045.yaml").read_text(encoding="utf-8"))
CASE = ROOT / CONFIG["case"]
TABLES = sorted([*CASE.glob("*.csv"), *CASE.glob("scenarios/*.csv")])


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


@pytest.mark.parametrize(
    "path",
    TABLES,
    ids=lambda path: path.stem,
)
def test_every_row_has_a_source_and_none_is_fitted(path):
    assert path.stem != "fitted"
    table = pd.read_csv(path, keep_default_na=False)
    for source in table.get("reference", table.source):
        assert re.match(r"(paper|public|derived|assumed): \S", source)
        assert "fitted" not in source


def test_a_tonne_costs_the_same_from_tailpipes_and_power_plants(case):
    assert case.parameters.urban_co2_cost_per_t == case.parameters.generation_co2_cost_per_t
    factors = case.trends.pivot(index="year", columns="name", values="factor")
    assert factors.urban_co2_cost_per_t.equals(factors.generation_co2_cost_per_t)


@pytest.mark.slow
@pytest.mark.parametrize("name", CONFIG["scenarios"])
def test_a_scenario_changes_the_case_and_draws_no_warning(case, name):
    scenario = load(CONFIG["scenarios"][name])
    assert not scenario.warnings
    tables = case.tables()
    assert any(not table.equals(tables[key]) for key, table in scenario.tables().items())


@pytest.mark.slow
@pytest.mark.parametrize("options", [[], ["--xlsx"]], ids=["csv", "xlsx"])
def test_init_copies_the_scenarios_tables(tmp_path, options):
    main(["init", str(tmp_path), "--case", "ontario-2045", *options])
    for scenario in CONFIG["scenarios"].values():
        assert all((tmp_path / path).is_file() for path in scenario.get("tables", {}).values())
    assert not load(CONFIG["scenarios"]["no battery vehicles"], tmp_path).warnings


def test_the_tables_that_need_no_reports_are_those_that_the_code_derives(tmp_path):
    for name, table in (prices.tables() | fleet.tables()).items():
        write_csv(table, tmp_path / "table.csv")
        assert (tmp_path / "table.csv").read_text() == (CASE / f"{name}.csv").read_text()


def test_demand_has_the_outlooks_level_and_growth(case):
    hours = case.periods.set_index("period").eval("hours_per_day * days_per_year")
    assert set(case.demand.year) == {2025}
    assert case.demand.demand_mw @ case.demand.period.map(hours) == pytest.approx(151e6, rel=1e-3)
    assert np.allclose((1 + case.zones.demand_growth) ** 25, 1.65, rtol=1e-3)


def test_a_long_haul_truck_of_2035_has_argonnes_figures(case):
    rows = case.drivetrains.query("type == 'long-haul truck' and year == 2035").set_index(
        "drivetrain"
    )
    assert rows.km_per_kg["fuel cell"] == pytest.approx(15.7, abs=0.05)
    assert rows.kwh_per_km["battery"] == pytest.approx(1.15 / 0.88, abs=0.005)
    # The set turns US dollars of 2023 into those of 2025, and the case turns those into its own.
    assert rows.extra_cost["fuel cell"] == pytest.approx(
        (202_450 - 163_880) * 1.055 * 1.4, rel=1e-3
    )


def test_only_sarnias_zone_has_industry_caverns_and_a_store_for_co2(case):
    assert case.hydrogen_demand.set_index("zone").t_per_day.to_dict() == {
        "West": round(150e3 / 365)
    }
    assert case.zones.dropna(subset="storage_cost_per_kg_year").zone.tolist() == ["West"]
    assert set(case.projects.zone[case.projects.name == "capture"]) == {"West"}


def test_the_shipped_years_are_marked_and_have_the_real_ones_statistics(case):
    assert all("made up" in pd.read_parquet(f).attrs["made up"] for f in case.series_files.values())
    hours = pd.concat(read_series(case.series_files), axis=1)
    assert set(hours.index.year) == set(weather.YEARS)
    stated = pd.read_csv(CASE / "hourly" / "statistics.csv", index_col="statistic")
    assert np.allclose(weather.statistics(hours), stated.made_up, atol=1e-3)
    assert np.allclose(stated.made_up, stated.real, rtol=0.15, atol=0.02)


@pytest.mark.parametrize("seed", range(2))
def test_made_up_years_keep_persistence_and_correlation_but_no_real_hour(seed):
    """Two winds that each keep 0.9 of the hour before, and share half their variance."""
    times = pd.date_range("2021", "2023-12-31 23:00", freq="h")
    shared, *own = lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(size=(3, len(times))))
    daily = 10 * (times.hour >= 12)
    real = pd.DataFrame({("generation", n): 100 + daily + shared + own[n] for n in (0, 1)}, times)
    made = weather.made_up_years(real, seed=seed + 10)
    assert made.groupby(made.index.hour >= 12).mean().to_numpy() == pytest.approx(
        np.array([[100, 100], [110, 110]]), abs=0.3
    )
    first, second = (made[column] - 10 * (made.index.hour >= 12) for column in made)
    assert first.autocorr() == pytest.approx(0.9, abs=0.03)
    assert first.corr(second) == pytest.approx(0.5, abs=0.07)
    assert abs(np.corrcoef(first, shared + own[0])[0, 1]) < 0.07


@pytest.mark.slow
def test_the_steps_keep_the_scarcest_hours_that_size_what_is_built(case):
    """With about the wind and sun that plans build, the steps see the peak of what is left."""
    inputs = prepare(case.with_parameters(years_per_stage=20, weather_years=2103))
    series, steps = (
        hours_of(inputs.weather, inputs, 2045, 2103).series,
        inputs.steps.query("year == 2045"),
    )
    built = (
        series["projects"].filter(like="wind") * 4500,
        series["projects"].filter(like="solar") * 7000,
    )
    net_mw = series["demand"].sum(axis=1) - pd.concat([series["generation"], *built], axis=1).sum(
        axis=1
    )
    on_steps = net_mw.groupby(steps.step.repeat(steps.hours).to_numpy()).transform("mean")
    assert on_steps.nlargest(15).mean() == pytest.approx(net_mw.nlargest(15).mean(), abs=1000)


@pytest.mark.slow
def test_deferred_charging_that_is_missed_in_every_zone_is_mended_at_once(case, monkeypatch):
    """Feasibility cuts alone would pass the miss from zone to zone, for over 30 rounds."""
    monkeypatch.setattr("fcvplan.solver.gradual._MOST_REPAIRS", 3)
    repaired, found = gradual._Rounds.repaired, []
    monkeypatch.setattr(
        gradual._Rounds, "repaired", lambda own: (found.append(repaired(own)), found[-1])[1]
    )
    cap = pd.read_csv(CASE / "scenarios" / "co2-cap.csv").assign(year=2030, at_most=7e6)
    short = case.with_parameters(last_year=2031, weather_years=2103, steps_per_year=300)
    Search(
        Model(prepare(short.with_tables(policies=cap))).problem.baseline(), Settings(gap=2e6)
    ).run()
    assert found[0].value < np.inf
