# The whole study: case -> inputs -> plans -> sensitivity -> robust sweep -> trust, replay,
# joint draws -> report. docs/architecture.md says how its jobs rerun by content.

import re
import sys
from pathlib import Path

# This folder, also when the workflow is used as a module.
ROOT = Path(str(workflow.current_basedir)).absolute()
if (ROOT / "scripts" / "fcvplan").is_dir():
    # A checkout runs its own library, even if another is installed.
    sys.path.insert(0, str(ROOT / "scripts"))

from fcvplan.errors import FcvplanError
from fcvplan.workflow.config import check_nothing_is_dropped, load_config, named_study
from fcvplan.workflow.handlers import Handlers, refuse
from fcvplan.workflow.jobs import Jobs
from fcvplan.workflow.layout import Study
from fcvplan.workflow.sources import folder_of

# A module's handlers would not run, or would displace those of the workflow that uses it.
STANDALONE = ROOT == Path(str(workflow.basedir)).absolute()
ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
RUN = "{params.job:q} {log:q}"

fault = study = None
try:
    check_nothing_is_dropped(workflow.configfiles, sys.argv)
    settings = load_config(config, ROOT)
    OUT = folder_of(settings["study"])
    # The study's jobs cannot be listed until it has a case.
    if Path(settings["case"]).exists() or not settings["pypsa"]["network"]:
        study = Study.planned(settings)
except (FcvplanError, OSError) as error:
    fault, OUT = error, folder_of(named_study(config, ROOT) or "no study")

LOGS = f"{OUT}/logs"
jobs = Jobs(ROOT, OUT, ancient, speak=not (STANDALONE and study))


if study:

    include: "rules/common.smk"
    include: "rules/prepare.smk"
    include: "rules/solve.smk"
    include: "rules/sensitivity.smk"
    include: "rules/robust.smk"
    include: "rules/trust.smk"
    include: "rules/replay.smk"
    include: "rules/joint.smk"
    include: "rules/recommend.smk"
    include: "rules/report.smk"
    include: "rules/targets.smk"


include: "rules/upkeep.smk"


rule all:
    default_target: True
    input:
        rules.report.output if study else jobs.stamp if fault else settings["case"],
    localrule: True
