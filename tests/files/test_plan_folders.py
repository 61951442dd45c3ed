"""No command replaces a file that it did not write, and a damaged plan is named as such."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import fcvplan
from fcvplan.cli.main import main
from helpers import CASES, ROOT

RELEASES = ROOT / "tests" / "releases"
MINE = pd.DataFrame({"name": ["my own"], "year": [2030]})
SOLVE = ["solve", "case", "--set", "steps_per_year=0", "--out"]


def held(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def refusal(capsys, *arguments):
    """The last line of a command that fails, and changes no file."""
    before = held()
    assert main(list(arguments)) == 1
    assert held() == before
    return capsys.readouterr().err.splitlines()[-1]


def add_mine(folder, name):
    Path(folder).mkdir(exist_ok=True)
    MINE.to_csv(f"{folder}/{name}.csv", index=False)
    MINE.to_parquet(f"{folder}/{name}.parquet")


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    shutil.copytree(CASES / "hours", folder / "case")
    (folder / "case" / "routes.csv").unlink()
    case = fcvplan.load_case(folder / "case", parameters={"steps_per_year": 0})
    fcvplan.solve(case).write(folder / "plan")
    return folder


@pytest.fixture(autouse=True)
def work(solved, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(solved, tmp_path / "work"))


@pytest.mark.parametrize("name", ["vehicles", "energy"])
def test_a_users_table_is_not_taken_for_a_plans(capsys, name):
    add_mine("mine", name)
    assert f"{name}." in refusal(capsys, *SOLVE, "mine")


@pytest.mark.parametrize("text", ['{"mine": 1}', "[1]", "notes", '{"files": {"a.csv": ""}}'])
@pytest.mark.parametrize("command", [SOLVE, ["replay", "case", "plan", "--out"]])
def test_a_users_summary_is_not_replaced(capsys, command, text):
    Path("mine").mkdir()
    Path("mine/summary.json").write_text(text)
    assert "summary.json would be overwritten" in refusal(capsys, *command, "mine")


@pytest.mark.parametrize("earlier", ["plan", RELEASES / "1.0/plan", RELEASES / "1.1/plan"])
def test_a_users_table_beside_an_earlier_plan_stays_and_is_not_read(earlier):
    shutil.copytree(earlier, "out")
    add_mine("out", "projects")
    assert "projects" not in fcvplan.read_plan("out").tables
    mine = {path: content for path, content in held("out").items() if path.stem == "projects"}
    fcvplan.read_plan("plan").write("out")
    assert held("out") == mine | {Path("out", p.name): new for p, new in held("plan").items()}


def test_a_plan_of_release_1_2_goes_whole_but_for_a_table_that_the_user_put_in_it():
    shutil.copytree(RELEASES / "1.2/plan", "out")
    add_mine("out", "projects")
    fcvplan.read_plan("plan").write("out")
    names = {path.name for path in held("out")} - {path.name for path in held("plan")}
    assert names == {"projects.csv", "projects.parquet"}


def test_a_table_that_the_earlier_plan_did_not_write_or_that_was_edited_is_refused(capsys):
    shutil.copytree(RELEASES / "1.0/plan", "out")
    add_mine("out", "energy")
    assert "energy.parquet would be overwritten" in refusal(capsys, *SOLVE, "out")
    Path("plan/costs.csv").write_text(Path("plan/costs.csv").read_text() + "my sum,,1,2\n")
    assert "costs.csv would be overwritten" in refusal(capsys, *SOLVE, "plan")


@pytest.mark.parametrize("out", ["case", "case/hourly", "variant", "variant/hourly"])
def test_results_do_not_go_among_a_cases_inputs(capsys, out):
    Path("variant").mkdir()
    Path("variant/based_on.csv").write_text("case\n../case\n")
    assert "a case's own files" in refusal(capsys, *SOLVE, out)
    assert "a case's own files" in refusal(capsys, "replay", "case", "plan", "--out", out)


@pytest.mark.slow
def test_a_replay_replaces_a_replay_of_any_release_and_never_a_plan(capsys):
    replay = ["replay", "case", "plan", "--out"]
    assert main([*replay, "case/replay"]) == 0
    written, file = held(), Path("case/replay/summary.json")
    unlisted = {key: value for key, value in json.loads(file.read_text()).items() if key != "files"}
    file.write_text(json.dumps(unlisted))
    assert main([*replay, "case/replay"]) == 0
    assert held() == written
    assert "holds a plan" in refusal(capsys, *replay, "plan")
    assert "holds a replay" in refusal(capsys, "replay", "case", "case/replay", "--out", "new")


def test_a_full_disk_leaves_the_earlier_plan(capsys):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    plan, before = fcvplan.read_plan(RELEASES / "1.2/plan"), held()
    resource.setrlimit(resource.RLIMIT_FSIZE, (5000, limits[1]))
    try:
        with pytest.raises(fcvplan.FcvplanError, match=r"plan.\w+\.parquet cannot be written"):
            plan.write("plan")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert held() == before


def cut_short(file):
    file.write_bytes(file.read_bytes()[:100])


def with_keys(**changes):
    return lambda file: file.write_text(json.dumps(json.loads(file.read_text()) | changes))


@pytest.mark.parametrize("source", ["plan", RELEASES / "1.2/plan"])
@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("plants.parquet", cut_short),
        ("plants.parquet", Path.unlink),
        ("plants.parquet", lambda file: pd.read_parquet(file)[:0].to_parquet(file)),
        ("plant_loads.parquet", MINE.to_parquet),
        ("summary.json", cut_short),
        ("summary.json", Path.unlink),
        ("summary.json", lambda file: file.write_bytes(b"\xff\x00")),
        ("summary.json", lambda file: file.write_text(file.read_text().replace("last_year", "x"))),
        ("summary.json", with_keys(last_year=None)),
        ("summary.json", with_keys(format_version="1")),
        ("summary.json", with_keys(parameters=[])),
    ],
)
def test_a_damaged_plan_is_named(capsys, source, name, damage):
    damage(Path(shutil.copytree(source, "damaged"), name))
    said = refusal(capsys, "replay", "case", "damaged", "--out", "replay")
    assert name in said and "olve the case again" in said


def test_solving_again_mends_a_damaged_plan_and_names_no_trucks_without_roads(capsys):
    cut_short(Path("plan/plants.parquet"))
    assert main([*SOLVE, "plan"]) == 0
    assert "trailer" not in capsys.readouterr().out
    assert len(fcvplan.read_plan("plan").tables["plants"])


@pytest.mark.parametrize("name", ["model.lp", "model.MPS"])
def test_an_export_replaces_only_an_export(capsys, name):
    export = ["export", "case", "--set", "steps_per_year=0", "--out", name]
    assert main(export) == main(export) == 0
    Path(name).write_text("\\* Source Pyomo model name=mine *\\\n")
    assert "not a model that fcvplan exported" in refusal(capsys, *export)
