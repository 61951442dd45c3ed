"""Results follow the content of what they are made from, and no old one passes for current."""

import json
import os
import shutil
import time

import pandas as pd
import pytest

import fcvplan
from fcvplan.cli.main import main
from fcvplan.storage import write_json
from forked import snakemake
from helpers import ROOT, append, copy_of_workflow, elm, rules_in, run_study

pytestmark = pytest.mark.slow
PLAN = "plans/base/with_emissions/deterministic"
CHEAP_CO2 = "parameters: {urban_co2_cost_per_t: 20}\n"
LATER = ["answer.txt", "report.html", "tables.xlsx", "tables/robust_sweep.csv", "figures/costs.png"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = elm(tmp_path_factory.mktemp("finished"))
    assert "About 10,000 fuel-cell" in run_study(folder, by="fcvplan")
    return folder


@pytest.fixture
def study(finished, tmp_path):
    """A finished study, copied with new dates and without `.snakemake/`."""
    ignore = shutil.ignore_patterns(".snakemake")
    return shutil.copytree(finished, tmp_path / "copy", ignore=ignore, copy_function=shutil.copy)


def results(study):
    return study / "results" / "s"


def vehicles(study):
    return fcvplan.read_plan(results(study) / PLAN).summary["vehicles"]


def files(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in paths}


def scripts_run(study):
    """The logs of the jobs that ran their scripts since the logs were last cleared."""
    logs = results(study) / "logs"
    ran = {path.relative_to(logs).parts[0] for path in logs.rglob("*.log") if _started(path)}
    shutil.rmtree(logs, ignore_errors=True)
    return ran


def _started(log):
    return "Started" in log.read_text() and log.name != "set_aside.log"


def test_a_new_setting_and_a_partial_run_leave_no_old_result(study):
    append(study / "config/config.yaml", CHEAP_CO2)
    before = files(results(study))
    planned = rules_in(snakemake(study, "solve", "--dry-run"))
    assert files(results(study)) == before

    output = snakemake(study, "solve")
    assert rules_in(output) == planned
    assert vehicles(study) == 0
    assert "10,000" not in output
    assert "urban_co2_cost_per_t: 20" in (results(study) / "config.yaml").read_text()
    assert not [name for name in LATER if (results(study) / name).exists()]
    assert not list(results(study).glob("plans/*/*/budget_*"))


def test_an_older_file_of_the_same_size_takes_effect(study):
    prices = study / "case/prices.csv"
    snakemake(study, "record", "--forcerun", "record")  # so that `.snakemake/` is there
    prices.write_text(prices.read_text().replace("30,40,20", "300,99,2"))
    os.utime(prices, (1e9, 1e9))
    assert "No fuel-cell vehicles" in snakemake(study)
    assert vehicles(study) == 0

    shutil.copy(ROOT / "tests/study/elm/case/prices.csv", prices)
    scripts_run(study)
    assert "About 10,000" in snakemake(study)
    assert not scripts_run(study)  # the edit is undone, and every result is taken back


def test_a_copy_with_other_dates_and_a_reinstalled_workflow_run_nothing(study):
    copy_of_workflow(study)
    tomorrow = time.time() + 86_400
    for name in ("case/demand.csv", "scripts/solve_draws.py", f"results/s/{PLAN}/summary.json"):
        os.utime(study / name, (tomorrow, tomorrow))
    before = files(results(study))
    output = run_study(study, by="snakemake")
    assert "Nothing to be done" in output
    assert files(results(study)) == before


def test_an_input_from_the_future_is_no_error(tmp_path):
    os.utime(elm(tmp_path) / "case/demand.csv", (time.time() + 86_400,) * 2)
    snakemake(tmp_path, "check")


def test_edited_code_reruns_whatever_its_date(study):
    script = copy_of_workflow(study) / "scripts/fcvplan/analyses/sensitivity/worst_case.py"
    append(script, "# edited\n")
    os.utime(script, (1e9, 1e9))
    ran = rules_in(run_study(study, "--dry-run", by="snakemake"))
    assert ran["find_worst_case"] and ran["solve_robust"]
    assert not ran["solve_deterministic"] + ran["solve_draws"]


@pytest.mark.parametrize(
    ("file", "fault"),
    [
        ("case/parameters.csv", "first_year,abc\n"),
        ("case/demand.csv", "Oak,night,2040,1\n"),
        ("case/demand.csv", "Elm,night,2041,900\n"),
        ("config/config.yaml", CHEAP_CO2 + "seed: [3\n"),
    ],
    ids=["outline", "table", "infeasible", "yaml"],
)
def test_a_failed_run_leaves_no_old_result_and_mending_it_solves_nothing(study, file, fault):
    good, answer = (study / file).read_bytes(), (results(study) / "answer.txt").read_text()
    append(study / file, fault)
    snakemake(study, "--dry-run", code=int("900" not in fault))
    assert vehicles(study) > 0
    snakemake(study, code=1)
    assert not [name for name in [*LATER, PLAN] if (results(study) / name).exists()]

    (study / file).write_bytes(good)
    scripts_run(study)
    snakemake(study)
    # The failed run may have got as far as any job that needs no solve.
    unsolved = {"check", "prepare", "record.log", "list_joint_inputs.log", "price_hydrogen.log"}
    assert scripts_run(study) <= unsolved
    assert (results(study) / "answer.txt").read_text() == answer


def test_a_case_that_is_only_saved_again_solves_nothing(study):
    append(study / "case/demand.csv", "\n")
    scripts_run(study)
    snakemake(study)
    assert scripts_run(study) == {"check", "prepare", "record.log", "report.log"}


def test_the_hydrogen_price_follows_the_cases_own_tables(tmp_path):
    main(["init", str(tmp_path), "--case", "tutorial"])
    append(tmp_path / "config/config.yaml", "parameters: {steps_per_year: 0}\n")
    table, path = "results/tutorial/tables/economics.csv", "resources/tutorial/parameters.csv"
    snakemake(tmp_path, table)
    before = (tmp_path / table).read_text()
    parameters = pd.read_csv(tmp_path / path, dtype=str, index_col="name")
    parameters.loc["hydrogen_hhv_kwh_per_kg", "value"] = "33"
    parameters.to_csv(tmp_path / path)
    snakemake(tmp_path, table)
    assert (tmp_path / table).read_text() != before


def test_a_forced_job_runs_and_what_follows_it_is_withdrawn(study):
    scripts_run(study)
    snakemake(study, "solve", "--forcerun", "solve_emission_cost")
    assert scripts_run(study) == {"emission_cost"}  # its table is the same, and is taken back
    assert not (results(study) / "report.html").exists()


def test_an_edited_result_is_made_again_and_the_users_files_are_kept(study):
    folder = results(study)
    (folder / "tables/adi.csv").write_text("my edit")
    for name in ("notes.txt", "tables/mine.csv", f"{PLAN}/notes.txt"):
        (folder / name).write_text("mine")
    ran = rules_in(snakemake(study, "sensitivity"))
    assert ran["rank_parameters"] and not ran["solve_draws"]
    assert "annual_mileage" in (folder / "tables/adi.csv").read_text()

    append(study / "config/config.yaml", CHEAP_CO2)
    snakemake(study, "check")
    for name in ("notes.txt", "tables/mine.csv", f"kept/2/{PLAN}/notes.txt"):
        assert (folder / name).read_text() == "mine"
    assert (folder / "kept/1/tables/adi.csv").read_text() == "my edit"


@pytest.mark.parametrize("release", ["1.0", "1.1"])
def test_an_earlier_releases_results_are_kept_whole_and_not_trusted(study, release):
    """The first gave no receipts, and those of the second name no rule."""
    folder = results(study)
    shutil.rmtree(folder / "receipts")
    shutil.rmtree(folder / PLAN)
    shutil.copytree(ROOT / "tests/releases" / release / "plan", folder / PLAN)
    stored = {
        path.relative_to(folder): content
        for path, (_, content) in files(folder).items()
        if "logs" not in path.parts and path.name != ".snakemake_timestamp"
    }
    if release == "1.1":
        for name in [PLAN, *(name.as_posix() for name in stored if PLAN not in name.as_posix())]:
            receipt = {"recipe": {"code": "0"}, "outputs": [name], "files": {}, "warnings": []}
            write_json(receipt, folder / "receipts" / f"{name}.json")
    assert "kept" in snakemake(study, "check")
    kept = folder / "kept" / "1"
    assert {path.relative_to(kept): text for path, (_, text) in files(kept).items()} == stored
    assert fcvplan.read_plan(kept / PLAN).summary["objective"]
    assert not [name for name in [*LATER, PLAN] if (folder / name).exists()]


def test_a_module_follows_content_and_leaves_other_rules_to_snakemake(study):
    (study / "Snakefile").write_text(
        'configfile: "config/config.yaml"\nrule all:\n    input: "mine.json"\n'
        f"module fcv:\n    snakefile: {json.dumps(str(ROOT / 'Snakefile'))}\n    config: config\n"
        "use rule * from fcv as fcv_*\n"
        f'rule mine:\n    input: "results/s/{PLAN}"\n    output: "mine.json"\n'
        '    shell: "cp {input}/summary.json {output}"\n'
    )
    assert set(rules_in(snakemake(study))) == {"all", "mine"}
    append(study / "config/config.yaml", CHEAP_CO2)
    snakemake(study, "mine")
    assert json.loads((study / "mine.json").read_text())["vehicles"] == 0
    assert not (results(study) / "answer.txt").exists()

    append(study / "config/config.yaml", "sead: 3\n")
    assert "sead: no such key" in snakemake(study, "mine", code=1)
    assert not (results(study) / PLAN).exists()


@pytest.mark.parametrize(
    "used", ["check, check_case from fcv as fcv_*", "* from fcv exclude set_aside as fcv_*"]
)
def test_a_module_that_could_not_set_results_aside_is_refused(study, used):
    (study / "Snakefile").write_text(
        f"module fcv:\n    snakefile: {json.dumps(str(ROOT / 'Snakefile'))}\n"
        f"    config: {{'seed': 3}}\nuse rule {used}\n"
    )
    assert "use rule * from" in snakemake(study, "fcv_check", code=1)


def test_a_case_that_is_edited_during_the_run_gives_no_result(tmp_path):
    edit = 'open("case/demand.csv", "a").write("Elm,night,2041,120\\n")\n'
    append(copy_of_workflow(elm(tmp_path)) / "scripts/solve_deterministic.py", edit)
    assert "edited during the run" in run_study(tmp_path, f"results/s/{PLAN}", code=1)
    assert not (results(tmp_path) / PLAN).exists()


def test_a_file_that_is_asked_for_by_name_follows_content(study):
    append(study / "config/config.yaml", CHEAP_CO2)
    tomorrow = (time.time() + 86_400,) * 2
    for path in results(study).rglob("*"):
        os.utime(path, tomorrow)
    snakemake(study, f"results/s/{PLAN}", "--rerun-triggers", "code")
    assert vehicles(study) == 0
    assert "Nothing to be done" in snakemake(study, f"results/s/{PLAN}")


def test_a_deleted_result_is_made_again_and_nothing_else_is_solved(study):
    shutil.rmtree(results(study) / "emission_cost_plans")
    scripts_run(study)
    assert "About 10,000" in snakemake(study)
    assert scripts_run(study) == {"emission_cost"}


def test_forcing_every_job_solves_again_and_loses_no_file_of_the_users(study):
    (results(study) / PLAN / "notes.txt").write_text("mine")
    scripts_run(study)
    snakemake(study, f"results/s/{PLAN}", "--forceall")
    assert scripts_run(study) == {"check", "prepare", "solve"}
    assert (results(study) / "kept/1" / PLAN / "notes.txt").read_text() == "mine"


def test_snakemakes_touch_marks_results_as_up_to_date_and_says_so(study):
    append(study / "config/config.yaml", CHEAP_CO2)
    (results(study) / "tables/adi.csv").write_text("my edit")
    assert "are marked as current" in snakemake(study, "--touch")
    assert "Nothing to be done" in snakemake(study)
    assert vehicles(study) > 0
    assert (results(study) / "kept/1/tables/adi.csv").read_text() == "my edit"


@pytest.mark.parametrize(
    ("query", "fault"),
    [
        *((flag, "sead=3") for flag in ("--lint", "--summary", "--dag", "--unlock", "-n")),
        *((flag, "sead=3") for flag in ("--rulegraph", "--list-rules")),
        ("--summary", "seed=3"),
    ],
)
def test_a_query_changes_no_file(finished, query, fault):
    """With a faulty config, or with one that outdates the results."""
    before = files(results(finished))
    output = snakemake(finished, query, "--config", fault, code=int("sead" in fault))
    assert ("sead: no such key" if "sead" in fault else "update pending") in output
    assert files(results(finished)) == before


@pytest.mark.parametrize("target", ["solve", f"results/s/{PLAN}"])
def test_a_faulty_config_withdraws_the_results_whatever_the_target(study, target):
    (study / "mine.yaml").write_text("study: s\ncase: case\nseed: [3\n")
    output = run_study(study, target, "--configfile", "mine.yaml", by="fcvplan", code=1)
    assert "mine.yaml is not valid YAML" in output
    assert not [name for name in [*LATER, PLAN] if (results(study) / name).exists()]


@pytest.mark.parametrize(("package", "solves"), [("numpy", True), ("matplotlib", False)])
def test_another_version_of_a_package_reruns_the_jobs_that_use_it(study, package, solves):
    """So the record names the versions that made the results."""
    metadata = study / "other" / f"{package}-99.0.dist-info" / "METADATA"
    metadata.parent.mkdir(parents=True)
    metadata.write_text(f"Name: {package}\nVersion: 99.0\n")
    scripts_run(study)
    path = os.pathsep.join(map(str, [study / "other", ROOT / "scripts"]))
    run_study(study, "solve", env={"PYTHONPATH": path})
    ran = scripts_run(study)
    assert ("solve" in ran, "plot_solve.log" in ran) == (solves, True)
    assert json.loads((results(study) / "record.json").read_text())["versions"][package] == "99.0"
    assert not (results(study) / "report.html").exists()
