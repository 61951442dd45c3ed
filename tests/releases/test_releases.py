"""What a release stored, and what was written against it, still works. Never edit the samples."""

import io
import json
import re
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
import yaml

import fcvplan
from fcvplan.cli.main import main
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.report.catalogue import FIGURES, figures_of
from fcvplan.report.draw import figure_of
from fcvplan.report.results import HEADLINE_PLANS, Results
from fcvplan.storage import read_tables
from fcvplan.workflow.config import load_config
from helpers import ROOT, SMALL_STUDY, run_snakemake

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
# This sample was planned in stages, which moved its cost by a fifth. It is held to the cost that
# its own release gives it on single years.
ON_SINGLE_YEARS = {"1.2": 2_104_732_905.15}


def upgraded(folder):
    """The case, once the changelog's steps for its old answers are followed."""
    case = fcvplan.load_case(folder)
    if Path(folder).parent.name not in ("1.0", "1.1", "1.2"):
        return case
    old = {"salvage_method": "straight line", "truck_km_per_day": 0, "keep_yearly_levels": False}
    if case.parameters.steps_per_year == "auto":
        old["steps_per_year"] = 0
    return case.with_parameters(**old)


def holds(new, old):
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return new == old


@each_release
def test_its_config_opens_whole(release, monkeypatch):
    monkeypatch.chdir(release)
    stored = yaml.safe_load((release / "config.yaml").read_text())
    assert holds(load_config(stored, ROOT), stored)


@pytest.mark.slow
@each_release
def test_its_plan_opens_whole_and_its_case_gives_that_plan_again(release):
    stored = fcvplan.read_plan(release / "plan")
    again = fcvplan.solve(upgraded(release / "case"), budget=stored.summary["budget"])
    gap = stored.summary["gap"] + again.summary["gap"] + 1
    objective = ON_SINGLE_YEARS.get(release.name, stored.summary["objective"])
    assert again.summary["objective"] == pytest.approx(objective, abs=gap)
    assert set(stored.summary) <= set(again.summary)
    for path in (release / "plan").glob("*.csv"):
        as_read = pd.read_csv(io.StringIO(stored.tables[path.stem].to_csv(index=False)))
        pd.testing.assert_frame_equal(as_read, pd.read_csv(path))
        assert set(stored.tables[path.stem]) <= set(again.tables[path.stem])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["deterministic", "budget_10"])
def test_the_forward_case_of_1_1_gives_that_releases_plans(name):
    sample = Path(__file__).parent / "1.1"
    stored = json.loads((sample / "forward-plans" / f"{name}.json").read_text())
    again = fcvplan.solve(upgraded(sample / "forward"), budget=stored["budget"]).summary
    gap = stored["gap"] + again["gap"] + 1
    assert again["objective"] == pytest.approx(stored["objective"], abs=gap)
    assert again["vehicles"] == pytest.approx(stored["vehicles"], rel=0.01)


@pytest.mark.slow
def test_the_results_of_1_3_open_whole_and_replay_as_they_did(tmp_path):
    sample = Path(__file__).parent / "1.3"
    case, plan = fcvplan.load_case(sample / "case"), fcvplan.read_plan(sample / "plan")
    for name in ("hydrogen_sources", "hydrogen_demand", "stations", "policies"):
        assert len(getattr(case, name)) == len(pd.read_csv(sample / f"case/{name}.csv"))
        assert len(plan.tables[name])

    paths = [str(sample / "case"), str(sample / "plan"), "--out", str(tmp_path)]
    assert main(["replay", *paths, "--all-years"]) == 0
    stored, again = fcvplan.read_plan(sample / "replay"), fcvplan.read_plan(tmp_path)
    assert set(stored.summary) <= set(again.summary)
    assert all(set(table) <= set(again.tables[name]) for name, table in stored.tables.items())
    benefit = stored.summary["net_benefit_on_hours"]
    assert again.summary["net_benefit_on_hours"] == pytest.approx(benefit, rel=1e-3)

    tables, plans = read_tables(sample / "tables"), dict.fromkeys(HEADLINE_PLANS, plan)
    results = Results(prepare(case), tables, plans, ranked_charged=True)
    for name in (name for stage in FIGURES for name in figures_of(stage, tables)):
        assert any(axes.has_data() for axes in figure_of(results, name).axes), name


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text('{"format_version": 99}')
    with pytest.raises(fcvplan.FcvplanError, match="later fcvplan"):
        fcvplan.read_plan(tmp_path)


def test_released_python_names_remain():
    names = "Case CaseError FcvplanError InfeasibleError Plan SolveError load_case read_plan solve"
    names += " StoppedError compare replay"
    assert all(callable(getattr(fcvplan, name)) for name in names.split())


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("init", "--case --xlsx"),
        ("solve", "--out --set --table --budget --gap --time-limit --solver --prove"),
        ("run", "--slurm --full-output --show-snakefile"),
        ("replay", "--out --year --all-years --table"),
        ("export", "--out --set --table --budget"),
        ("fit", "--out"),
        ("benchmark", "--draws --only --against --config"),
        ("import-ieso", "--out --window --allow-part-years --carry-to --overwrite"),
        ("import-ieso", "--import-price-ratio --export-price-ratio --shapes --case --key --co2"),
        ("import-hourly", "--demand --generation --prices --column --by --value --unit --year"),
        ("import-hourly", "--timezone --file-timezone --dates --stamps --decimal --repeats"),
        ("import-hourly", "--co2 --allow-part-years --out --overwrite"),
        ("import-pypsa", "--out --zones --periods --losses --no-losses --year --years --carrier"),
        ("import-pypsa", "--currency --overwrite"),
    ],
)
def test_released_flags_remain(command, flags, capsys):
    with suppress(SystemExit):
        main([command, "--help"])
    assert set(flags.split()) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@pytest.mark.slow
def test_released_targets_remain(tmp_path):
    targets = (
        "replay joint all check prepare solve sensitivity robust trust scenarios tables report"
    )
    run = run_snakemake(tmp_path, "--dry-run", *targets.split(), config=SMALL_STUDY)
    assert "solve_robust" in run.stdout
