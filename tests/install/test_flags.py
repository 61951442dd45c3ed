"""A repeated flag adds up, or is refused by name."""

import json

import pytest

from fcvplan.cli.main import main
from helpers import CASES


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("import-hourly c --by a --by b", "--by: it is given as a and as b"),
        ("import-hourly c --co2 gas=0.3 --co2 Gas=0.5", "--co2: it is given as gas=0.3 and as Gas"),
        ("solve c --out a --out=b", "--out: it is given as a and as b"),
        ("solve c --out a --set last_year=1 --set Last-Year=2", "--set: it is given as last_year"),
        ("solve c --out a --time-limit 600 --time 5", "--time-limit: it is given as 600"),
        ("export c --out a.lp --budget 1 --budget 2", "--budget"),
        ("replay c p --out a --year 2030 --year 2031", "--year"),
        ("import-pypsa n --out a --losses --no-losses", "given as --losses and as --no-losses"),
        ("import-ieso r --key a --key b", "--key"),
        ("init d --case ontario --case tutorial", "--case"),
        ("fit c --out a --out b", "--out"),
        ("benchmark --draws 1 --draws 2", "--draws"),
    ],
)
def test_two_values_for_one_thing_are_refused(line, words, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="2"):
        main(line.split())
    message = capsys.readouterr().err.splitlines()[-1]
    assert words in message and message.endswith("Keep one.")


def test_settings_add_up_and_a_flag_may_be_repeated_with_its_value(tmp_path):
    out, years = f"--out={tmp_path / 'plan'}", "--set=last_year=2031"
    assert main(["solve", str(CASES / "one-zone"), out, years, "--set=currency=X", years, out]) == 0
    summary = json.loads((tmp_path / "plan" / "summary.json").read_text())
    assert (summary["last_year"], summary["currency"]) == (2031, "X")


def test_a_table_can_be_replaced_for_one_plan(tmp_path, capsys):
    (tmp_path / "a=b.csv").write_text("curve,year,max_penetration\nshut,2030,0\n")
    words = ["solve", str(CASES / "one-zone"), f"--out={tmp_path}/p", "--set=transition_curve=shut"]
    assert main([*words, f"--table=transition={tmp_path / 'a=b.csv'}"]) == 0
    assert capsys.readouterr().out.startswith("0 FCVs")
    assert main([*words, "--table=transition"]) == 1 and "NAME=FILE" in capsys.readouterr().err
    assert main([*words, "--table=transition=gone.csv"]) == 1
    assert "gone.csv" in capsys.readouterr().err
