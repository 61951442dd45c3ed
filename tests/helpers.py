"""What several test files share."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

from fcvplan import load_case
from fcvplan.prepare.inputs import prepare
from fcvplan.solver.settings import Settings

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
EXACT = Settings(gap=0.01, gap_share=0)


def inputs_of(name, **parameters):
    return prepare(load_case(CASES / name, parameters=parameters))


# The whole workflow in few jobs. Each job costs a second or two just to start.
SMALL_STUDY = {
    "study": "small",
    "case": str(CASES / "trucks"),
    "emission_costs": [50, 300],
    "sensitivity": {"draws": 6, "parameters": ["annual_mileage", "internal_price.weekday"]},
    "robust": {"budgets": []},
    "stress": {"samples": 2000},
    "ranges": {"net_benefit": []},
    "binding": {"confirm": 1},
}


def snakemake_command(folder, workflow=ROOT):
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(workflow / "Snakefile")]
    return [*command, "--configfile", str(Path(folder, "study.yaml")), "--cores", "2"]


def run_snakemake(folder, *arguments, config=None, workflow=ROOT, check=True):
    """Run the workflow in `folder`. `config` is saved there, for this run and later ones."""
    if config is not None:
        Path(folder, "study.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    command = [*snakemake_command(folder, workflow), *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def renamed(case, folder, zones):
    """A copy of a case's folder in which zones have other names."""
    folder.mkdir(parents=True)
    for path in case.glob("*.csv"):
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        for column in table.filter(regex="zone$"):
            table[column] = table[column].replace(zones)
        table.to_csv(folder / path.name, index=False)
    return folder
