"""A new region, through the commands."""

import re
import sys

import pandas as pd
import pytest
from pytest import approx

from fcvplan import load_case
from fcvplan.cli.main import main
from fcvplan.workflow.config import load_config
from helpers import ROOT, call


def run(*words):
    return main([str(word) for word in words])


@pytest.mark.parametrize("flags", [[], pytest.param(["--xlsx"], marks=pytest.mark.slow)])
@pytest.mark.slow
def test_the_case_that_is_written_out_is_the_same_case(region, tmp_path, flags):
    case = load_case(folder := region("currency,CHF\nexchange_rate,0.93", drivetrains=None))
    assert run("fill", folder, "--out", tmp_path / "whole", *flags) == 0
    again = load_case(tmp_path / "whole")
    assert again.from_defaults.empty and again.warnings == ()
    assert again.parameters == case.parameters
    for name, table in case.tables().items():
        if name != "parameters":
            pd.testing.assert_frame_equal(again.tables()[name], table)
    assert run("fill", folder, "--out", tmp_path / "whole") == 1


@pytest.mark.slow
def test_init_prints_commands_that_work(tmp_path, monkeypatch, capsys):
    assert run("init", tmp_path, "--defaults", "North-America") == 0
    monkeypatch.chdir(tmp_path)
    for command in re.findall(r"fcvplan ((?:import|check).*)", capsys.readouterr().out):
        assert run(*command.split()) == 0
    told = capsys.readouterr().out
    assert "Warning" not in told and "figures come from the set north america" in told
    assert "generation (gas): minimum_mw, available_share, co2_t_per_mwh" in told
    practice = pd.read_csv("practice/generation.csv")["Windy Cape/wind"]
    wind = load_case("resources/region").generation.query("technology == 'wind'")
    assert wind.capacity_mw.tolist() == approx([practice.mean()])


@pytest.mark.slow
def test_a_series_that_does_not_fit_its_rating_is_refused(region, hours, tmp_path, capsys):
    (100 * hours["generation"]).to_csv(file := tmp_path / "per-cent.csv")
    folder = region(series=False)
    assert run("import-hourly", folder, "--generation", file) == 1
    assert "peaks at 50 MW, and its nameplate_mw is 400" in capsys.readouterr().err
    assert run("import-hourly", folder, "--generation", file, "--scale", "0.01") == 0


def test_a_study_on_the_hours_asks_for_less_unless_its_config_says_otherwise(region):
    case = str(region())
    lighter = load_config({"case": case, "joint": {"samples": 512}}, ROOT)
    assert not lighter["sensitivity"]["enabled"]
    assert (lighter["joint"]["samples"], lighter["joint"]["sobol_samples"]) == (512, 0)
    assert load_config({"case": case, "sensitivity": {"draws": 4}}, ROOT)["sensitivity"]["enabled"]
    assert load_config({"case": case, "joint": {"enabled": "no"}}, ROOT)["sensitivity"]["enabled"]
    assert load_config({"case": str(region(series=False))}, ROOT)["sensitivity"]["enabled"]


@pytest.mark.slow
def test_a_config_that_names_only_the_case_runs_a_whole_study(region, hours, tmp_path):
    """Its series are two weeks long, so that it is quick. A mandate calls for the FCVs."""
    for kind in hours:
        hours[kind] = hours[kind][:336]
    case = region(
        parameters="name,value\nfirst_year,2030\nlast_year,2032\ndefaults,europe",
        hydrogen_sources="zone,source,year,capacity_t_per_day\nTown,reformer,2030,1",
        policies="policy,year,quantity,at_least\n<b>Mandate</b>,2031,fuel_cell_sales,200",
    )
    (tmp_path / "study.yaml").write_text(f"case: {case.name}", encoding="utf-8")
    command = ("-m", "snakemake", "-s", ROOT / "Snakefile", "--configfile", "study.yaml")
    call(sys.executable, *command, "--cores", "2", cwd=tmp_path)
    results = tmp_path / "results" / case.name
    assert pd.read_parquet(results / "tables" / "policy_costs.parquet").cost.item() > 0
    ranges = pd.read_parquet(results / "tables" / "joint_inputs.parquet").set_index("parameter")
    assert ranges.high["fuel_price.gas"] == approx(1.6)
    page = (results / "report.html").read_text(encoding="utf-8")
    assert all(f'<section id="{name}">' in page for name in ("market", "policies", "costs"))
    assert "Figures from the set europe" in page and "&lt;b&gt;Mandate" in page
    assert "<b>Mandate" not in page
