import re
import shutil

import pytest
import yaml

from fcvplan.errors import ConfigError
from fcvplan.workflow.config import check_nothing_is_dropped, load_config
from fcvplan.workflow.layout import Study
from helpers import CASES, COMMANDS, ROOT, SMALL_STUDY, append, elm, run_snakemake, run_study

CASE = {"case": str(CASES / "trucks")}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sensitivty": {}}, "sensitivty: no such key. Did you mean 'sensitivity'?"),
        ({"robust": {"budget": [1]}}, "robust.budget: no such key. Did you mean 'budgets'?"),
        ({"scenarios": {"a": {"parameter": {}}}}, "scenarios.a.parameter: no such key"),
        ({"robust": {"risk": 5}}, "robust.risk: 5 is greater than"),
        ({"solver": {"gap": float("nan")}}, "solver.gap: 'nan' is not"),
        ({"sensitivity": {"draws": "many"}}, "sensitivity.draws: 'many' is not"),
        ({"study": "../elsewhere"}, "study: it names a folder"),
        ({"scenarios": {"base": {}}}, "scenarios.base"),
        ({"scenarios": {True: {}}}, "Put it in quotes"),
        ({"sensitivity": {"parameters": ["vehicle_growth.city"]}}, "'vehicle_growth.City'?"),
    ],
)
def test_faults_are_named(given, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        Study.planned(load_config(CASE | given, ROOT))


def test_text_from_yaml_and_the_command_line_becomes_what_was_meant():
    given = {
        "solver": {"gap_share": "1e-4"},
        "sensitivity": {"draws": "1e3", "independent": "True"},
    }
    config = load_config(CASE | given | {"scenarios": {2030: None}}, ROOT)
    assert config["solver"]["gap_share"] == 0.0001
    assert (config["sensitivity"]["draws"], config["sensitivity"]["independent"]) == (1000, True)
    assert config["scenarios"] == {"2030": {"parameters": {}, "tables": {}}}


def test_a_config_with_a_case_stands_alone_and_any_other_amends_the_default(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    own, amended = (load_config(given, ROOT) for given in (CASE, {"sensitivity": {"draws": 5}}))
    assert (own["study"], own["scenarios"]) == ("trucks", {})
    assert (amended["study"], amended["sensitivity"]["draws"]) == ("ontario", 5)
    assert len(Study.planned(amended).parameters) == 23


@pytest.mark.parametrize("name", ["config", "ontario-observed", "tutorial"])
def test_a_shipped_config_resolves_and_so_does_its_saved_copy(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    config = load_config(yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_text()), ROOT)
    assert load_config(yaml.safe_load(yaml.safe_dump(config)), ROOT) == config
    assert "robust_sweep" in Study.planned(config).tables


def test_shards_on_disk_keep_their_bounds(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "results" / "trucks" / "draws" / "cab_cost"
    folder.mkdir(parents=True)
    (folder / "0-299.parquet").touch()

    def names(draws):
        study = Study.planned(load_config(CASE | {"sensitivity": {"draws": draws}}, ROOT))
        return [
            path.rpartition("/")[2].removesuffix(".parquet")
            for path in study.shards(draws)["cab_cost"]
        ]

    assert names(2100) == ["0-299", "300-999", "1000-1999", "2000-2099"]
    assert names(100) == ["0-299"]


@pytest.mark.parametrize(
    ("case", "change", "message"),
    [
        ("trucks", {"emision_costs": [1]}, "Did you mean 'emission_costs'?"),
        ("trucks", {"tables": {"demand": "case/prices.csv"}}, "the column zone is missing"),
        ("trucks", {"scenarios": {"a": {"parameters": {"cab_cots": 1}}}}, "Scenario a"),
        ("short-of-power", {}, "Port is short of 11.07 MW in 2033"),
    ],
)
@pytest.mark.slow
def test_the_workflow_explains_bad_input_with_no_traceback(case, change, message, tmp_path):
    shutil.copytree(CASES / case, tmp_path / "case")
    config = SMALL_STUDY | {"case": "case"} | change
    done = run_snakemake(tmp_path, "solve", config=config, check=False)
    assert done.returncode != 0
    assert message in done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    assert not list(tmp_path.glob("results/*/tables/*"))


def test_a_path_with_braces_is_refused_in_plain_words(tmp_path):
    case = shutil.copytree(CASES / "trucks", tmp_path / "{draft}")
    with pytest.raises(ConfigError, match="braces"):
        Study.planned(load_config({"case": str(case)}, ROOT))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\ncase: a\nseed: 2", "the key seed twice, on lines 1 and 3"),
        (
            "scenarios:\n  a:\n    parameters: {x: 1, x: 2}",
            "scenarios.a.parameters.x twice, on line 3",
        ),
        ("scenarios: {2030: {}, '2030': {}}", "scenarios.2030 twice"),
        ("list:\n  - {a: 1, a: 2}", "list.a twice"),
        ('{\n\t"seed": 1,\n\t"seed": 2\n}', "seed twice"),
    ],
)
def test_a_repeated_key_is_refused(text, message, tmp_path):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(ConfigError, match=re.escape(message)):
        check_nothing_is_dropped([tmp_path / "mine.yaml"], [])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--config seed=1 seed=2", "gives seed twice"),
        ("--config solver={gap:~1} solver={name:~cbc,~gap:~2}", "gives solver.gap twice"),
        ("--config solver={gap:~1} solver=", "gives solver twice"),
        ("--config solver={gap:~1,~gap:~2}", "the key gap twice"),
        ("--config seed=1 -n --config title=A", "Give it once: --config seed=1 title=A"),
        ("-C seed=1 --config=title=A", "--config is given 2 times"),
        ("-nCseed=1 -C title=A", "--config is given 2 times"),
        ("--configfile a --configfiles b", "Give it once: --configfile a b"),
        ("--configfile=a --configfile b", "--configfile is given 2 times"),
    ],
)
def test_a_repeated_flag_or_setting_is_refused(arguments, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        check_nothing_is_dropped([], [word.replace("~", " ") for word in arguments.split()])


def test_what_drops_nothing_is_allowed(tmp_path):
    (tmp_path / "mine.yaml").write_text("a: &a {x: 1, y: 1}\nb: {<<: *a, x: 2}\nc: *a")
    settings = ["solver={gap: 1}", "solver={name: cbc}", "title=a: b: c"]
    check_nothing_is_dropped(
        [tmp_path / "mine.yaml"], ["solve", "--configfile", "a", "b", "--config", *settings]
    )


@pytest.mark.slow
@pytest.mark.parametrize("by", COMMANDS)
def test_each_command_refuses_what_would_be_dropped(by, tmp_path):
    twice = ["--config", "seed=1", "--config", "title=A"]
    assert "--config is given 2 times" in run_study(elm(tmp_path), *twice, by=by, code=1)
    append(tmp_path / "config/config.yaml", "parameters: {a: 1}\nparameters: {b: 2}\n")
    shutil.copy(tmp_path / "config/config.yaml", tmp_path / "mine.yaml")
    for named in ([], ["--configfile", "mine.yaml"]):
        assert "the key parameters twice" in run_study(tmp_path, *named, by=by, code=1)
    assert not (tmp_path / "results").exists()
