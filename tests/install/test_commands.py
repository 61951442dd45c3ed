"""`fcvplan init` and `fcvplan run`, and what every command shares."""

import io
import os
import socket
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
import yaml
from pandas.testing import assert_frame_equal

from fcvplan.cli.init import CONFIGS
from fcvplan.cli.main import main
from fcvplan.inputs.case.load import load_case, side_table_file
from fcvplan.inputs.case.schema import SIDE_TABLES
from fcvplan.workflow.runner.resume import resuming
from helpers import CASES, ROOT


@cache
def tables_of(case):
    return load_case(case).tables()


@pytest.mark.parametrize("form", [[], ["--xlsx"]], ids=["csv", "xlsx"])
@pytest.mark.parametrize("name", CONFIGS)
def test_init_writes_the_shipped_case_where_its_config_looks(name, form, tmp_path):
    folder = tmp_path / "new" / "mon étude"
    assert main(["init", str(folder), "--case", name, *form]) == 0
    assert sorted(path.name for path in folder.iterdir()) == ["config", "resources"]
    copy = folder / yaml.safe_load((folder / "config" / "config.yaml").read_bytes())["case"]
    shipped = ROOT / "resources" / name
    assert any(copy.glob("*.csv")) != bool(form)
    expected = tables_of(shipped)
    for title, table in load_case(copy).tables().items():
        assert_frame_equal(table, expected[title])
    for side in SIDE_TABLES:
        assert bool(side_table_file(copy, side)) == bool(side_table_file(shipped, side))


@pytest.mark.parametrize("mine", ["config/config.yaml", "resources/ontario/zones.csv", "config"])
def test_init_neither_overwrites_nor_half_writes(mine, tmp_path, capsys):
    (tmp_path / mine).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / mine).write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "exists" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]


@pytest.mark.parametrize(
    "words",
    [
        ["init", "€", "--case", "tutorial"],
        ["export", str(CASES / "one-zone"), "--out", "€.lp"],
        ["solve", str(CASES / "one-zone"), "--set", "currency=€", "--out", "plan"],
    ],
    ids=lambda words: words[0],
)
def test_a_command_prints_a_name_that_its_output_cannot_encode(words, tmp_path, monkeypatch):
    output = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", output)
    monkeypatch.chdir(tmp_path)
    assert main(words) == 0
    assert rb"\u20ac" in output.buffer.getvalue()


def test_run_without_a_config_points_to_init(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["run", "--cores", "1"]) == 1
    assert "fcvplan init" in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


@pytest.mark.slow
def test_run_goes_on_after_a_run_that_was_killed_holding_the_locks(tmp_path):
    def run(*arguments):
        code = "import sys; from fcvplan.cli.main import main; sys.exit(main())"
        command = [sys.executable, "-c", code, "run", "--full-output", "-d", tmp_path, *arguments]
        return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)

    main(["init", str(tmp_path), "--case", "tutorial"])
    with run("check", "--cores", "1") as first:
        next(line for line in first.stderr if "rule check_case" in line)
        os.killpg(first.pid, 9)
    assert any((tmp_path / ".snakemake" / "locks").iterdir())
    second = run("check")
    log = second.communicate()[1]
    assert second.returncode == 0, log
    assert any((tmp_path / "results" / "tutorial" / "checks").iterdir())


@pytest.mark.parametrize(
    "owner",
    [f"{os.getppid()}@{socket.gethostname()}", "1@elsewhere", None],
    ids=["alive", "other machine", "another workflow"],
)
def test_locks_stay_while_their_owner_may_be_running(owner, tmp_path):
    state = Path(tmp_path, ".snakemake")
    (state / "locks").mkdir(parents=True)
    (state / "locks" / "0.output.lock").touch()
    if owner:
        (state / "runs").mkdir()
        (state / "runs" / owner).touch()
    with resuming(tmp_path):
        assert (state / "locks" / "0.output.lock").exists()
