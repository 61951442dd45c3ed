import re
import shutil

import pytest
import yaml

from fcvplan.errors import ConfigError
from fcvplan.workflow.config import load_config
from fcvplan.workflow.layout import Study
from helpers import CASES, ROOT, SMALL_STUDY, run_snakemake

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
