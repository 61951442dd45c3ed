# Load the config, and help the rules to say exactly what each job depends on.

import json
import time

import yaml

from fcvplan.cli.interpreter import make_python_safe_for_the_shell, put_first_for_jobs
from fcvplan.errors import FcvplanError
from fcvplan.report.catalogue import FIGURES, figures_of
from fcvplan.study.code import digest
from fcvplan.study.config import BASE, load_config
from fcvplan.study.layout import EMISSIONS, Study, number
from fcvplan.study.record import versions

make_python_safe_for_the_shell()
put_first_for_jobs(ROOT / "scripts")

STARTED = time.time()
ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")

try:
    study = Study.planned(load_config(config, ROOT))
except (FcvplanError, OSError) as error:
    sys.exit(f"\n{error}\n")

settings = study.config
OUT = study.folder
LOGS = f"{OUT}/logs"


wildcard_constraints:
    variant=r"[^/]+",
    parameter=r"[^/]+",
    emissions="|".join(EMISSIONS.values()),
    budget=r"[\d.e-]+",
    cost=r"[\d.e-]+",
    first=r"\d+",
    last=r"\d+",


def code(script, *folders):
    """Snakemake does not notice an edit to a module that a script imports, but does to this."""
    return digest(ROOT / "scripts" / f"{script}.py", *folders)


def plain(**values):
    """One sorted plain dict: the only kind of param whose every change reruns a job."""
    return json.loads(json.dumps(values, sort_keys=True))


def solving(**values):
    """The settings of a job that solves. A new solver solves again, so the record stays true."""
    return plain(solver=settings["solver"], versions=versions(["highspy", "pyomo"]), **values)


def section(name, *keys):
    return {key: settings[name][key] for key in keys}


def charged(wildcards):
    return wildcards.emissions == EMISSIONS[True]


def memory_mb(wildcards, attempt):
    """Enough for Ontario twice over, and more for a larger grid or a second try."""
    return attempt * max(1000, 2 * study.size)


def minutes(solves):
    """A job's run time, if this many solves each took their whole time limit."""
    limit = 5 + solves * settings["solver"]["time_limit_s"] / 60
    return lambda wildcards, attempt: round(attempt * limit)


def figures(*stages):
    names = [name for stage in stages for name in figures_of(stage, study.tables)]
    return [f"{OUT}/figures/{name}.svg" for name in names]


def print_answer():
    answer = Path(OUT, "answer.txt")
    if answer.is_file() and answer.stat().st_mtime >= STARTED - 1:
        print(f"\n{answer.read_text(encoding='utf-8')}")
        print(f"The report: {Path(OUT, 'report.html').resolve()}")
