"""The real workflow, in a copy of the project, on a small case."""

import os
import shutil
import signal
import subprocess
from collections import Counter
from contextlib import contextmanager

import pandas as pd
import pytest

from fcvplan.storage import read_tables
from helpers import CASES, ROOT, SMALL_STUDY, rules_in, run_snakemake, snakemake_command

pytestmark = pytest.mark.slow

STUDY = {**SMALL_STUDY, "case": "case"}
SOLVES = {"solve_deterministic", "solve_emission_cost", "solve_draws", "solve_robust"}
SOLVES |= {"find_worst_case", "measure_regret", "find_ranges", "find_break_even", "find_limits"}
SOLVES |= {"find_parameter_break_even", "solve_joint_draws"}
ENDING = {"record", "workbook", "report", "all"}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for name in ("rules", "scripts", "config", "envs", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    shutil.copytree(CASES / "trucks", folder / "case")
    first = run_snakemake(folder, config=STUDY, workflow=folder)
    assert "fuel-cell vehicles (FCVs) pay in" in first.stdout
    assert first.stdout.rstrip().endswith("report.html")
    return folder


def jobs(project, *arguments, config=STUDY):
    """How many jobs of each rule a run has."""
    done = run_snakemake(project, *arguments, config=config, workflow=project)
    return rules_in(done.stdout + done.stderr) - Counter(["set_aside"])


def changed(section, **keys):
    return {**STUDY, section: {**STUDY.get(section, {}), **keys}}


@contextmanager
def edited(path, addition):
    original, times = path.read_bytes(), path.stat()
    path.write_bytes(original + addition)
    yield
    path.write_bytes(original)
    os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


def test_the_tables_have_their_fixed_columns_as_parquet_and_csv(project):
    fixed = {
        "emission_cost_sweep": "urban_co2_cost_per_t objective gap penetration vehicles trucks",
        "adi": "rank parameter adi ci_low ci_high draws",
        "worst_case": "parameter factor",
        "robust_sweep": "generation_emissions budget violation_probability objective gap change "
        "penetration vehicles",
    }
    folder = project / "results" / "small" / "tables"
    for name, columns in fixed.items():
        table = pd.read_parquet(folder / f"{name}.parquet")[columns.split()]
        pd.testing.assert_frame_equal(pd.read_csv(folder / f"{name}.csv")[columns.split()], table)
    deterministic = table[table.generation_emissions & table.budget.isna()]
    assert deterministic.objective.tolist() == pytest.approx([1_029_234_676], abs=5)


def test_a_second_run_does_nothing(project):
    assert not jobs(project, config=dict(reversed(STUDY.items())))


@pytest.mark.parametrize("name", ["figures/sweeps.py", "templates/style.css"])
def test_an_edited_plot_or_page_solves_nothing(project, name):
    with edited(project / "scripts" / "fcvplan" / "report" / name, b"\n"):
        ran = set(jobs(project, "--dry-run"))
    assert {rule for rule in ran if not rule.startswith("plot_")} == {"report", "all"}
    assert ("plot_robust" in ran) == name.endswith(".py")


@pytest.mark.parametrize(
    ("name", "addition"),
    [("scripts/fcvplan/model/supply.py", b"\n"), ("case/demand.csv", b"City,weekday,2034,1250\n")],
)
def test_an_edited_model_or_demand_table_reruns_every_solve(project, name, addition):
    everything = jobs(project, "--dry-run", "--forceall")
    with edited(project / name, addition):
        ran = jobs(project, "--dry-run")
    assert all(ran[rule] == everything[rule] > 0 for rule in SOLVES)
    assert ("prepare_inputs" in ran) == name.endswith(".csv")


def test_jobs_run_the_checkouts_own_library(project):
    with edited(
        project / "scripts/fcvplan/inputs/sheets/write_xlsx.py", b"raise SystemExit('edited')\n"
    ):
        done = run_snakemake(project, "tables", config=STUDY, workflow=project, check=False)
    assert "edited" in done.stderr.splitlines()
    jobs(project)


def test_a_new_correlation_reruns_only_the_stress_test(project):
    ran = jobs(project, "--dry-run", config=changed("stress", price_correlation=0.8))
    assert set(ran) == {"stress_test", "plot_trust", *ENDING}


def test_scenarios_add_only_their_own_jobs_and_share_what_is_the_same(project):
    dear = {"parameters": {"urban_co2_cost_per_t": 300}}
    config = changed("scenarios", **{"dear CO2": dear, "its twin": dear, "no change": {}})
    ran = jobs(project, "scenarios", config=config)
    assert {rule: ran[rule] for rule in SOLVES if ran[rule]} == {
        "solve_deterministic": 1,
        "solve_robust": 1,
    }
    table = pd.read_parquet(project / "results/small/tables/scenarios.parquet")
    vehicles = table[table.plan == "deterministic"].set_index("scenario").vehicles
    expected = {"base": 20905.7, "dear CO2": 29965.9, "its twin": 29965.9, "no change": 20905.7}
    assert vehicles.to_dict() == pytest.approx(expected, rel=1e-3)


def test_an_added_budget_runs_only_its_solves_and_their_tables(project):
    config = changed("robust", budgets=[2.5])
    ran = jobs(project, "--dry-run", config=config)
    tables = {"robust_sweep", "stress_test", "plot_robust", "plot_trust"}
    # Every swept plan is run in the same joint draws.
    tables |= {"solve_joint_draws", "gather_joint_draws", "plot_joint"}
    assert ran == Counter({"solve_robust": 2, **dict.fromkeys(tables | ENDING, 1)})
    assert jobs(project, "robust", config=config)["solve_robust"] == 2
    sweep = pd.read_parquet(project / "results/small/tables/robust_sweep.parquet")
    assert sweep.budget.dropna().tolist() == [2.5, 12, 2.5, 12]


def test_more_draws_solve_only_the_new_ones_and_a_killed_run_resumes(project, tmp_path):
    """The resumed run, in small shards, must equal one that was neither split nor stopped."""
    draws, target = project / "results/small/draws", "results/small/tables/adi.parquet"
    config = changed("sensitivity", draws=18, shard_size=6)
    assert jobs(project, target, "--dry-run", config=config)["solve_draws"] == 4

    command = [*snakemake_command(project, project), target]
    run = subprocess.Popen(
        command, cwd=project, start_new_session=True, stderr=subprocess.PIPE, text=True
    )
    next(line for line in run.stderr if "(Rule: solve_draws)" in line)
    os.killpg(run.pid, signal.SIGKILL)
    run.communicate()
    finished = {path: path.stat().st_mtime_ns for path in draws.glob("*/*.parquet")}
    assert 2 < len(finished) < 6

    jobs(project, "--unlock", config=config)
    jobs(project, target, config=config)
    assert sum(path.stat().st_mtime_ns == made for path, made in finished.items()) > 2

    whole = {**changed("sensitivity", draws=18), "case": str(project / "case")}
    run_snakemake(tmp_path, target, config=whole)
    ours, theirs = (read_tables(f / "results/small/tables")["adi"] for f in (project, tmp_path))
    pd.testing.assert_frame_equal(
        ours[["parameter", "adi", "draws"]], theirs[["parameter", "adi", "draws"]], rtol=1e-3
    )
