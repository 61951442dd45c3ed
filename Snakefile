# The whole study: case -> inputs -> plans -> sensitivity -> robust sweep -> trust, replay,
# joint draws -> report.

import sys
from pathlib import Path

# This folder, also when the workflow is used as a module.
ROOT = Path(str(workflow.current_basedir)).absolute()
if (ROOT / "scripts" / "fcvplan").is_dir():
    # A checkout runs its own library, even if another is installed.
    sys.path.insert(0, str(ROOT / "scripts"))


include: "rules/network.smk"


# The study's jobs cannot be listed until it has a case.
if not TO_IMPORT:

    include: "rules/common.smk"
    include: "rules/prepare.smk"
    include: "rules/solve.smk"
    include: "rules/sensitivity.smk"
    include: "rules/robust.smk"
    include: "rules/trust.smk"
    include: "rules/replay.smk"
    include: "rules/joint.smk"
    include: "rules/report.smk"

    rule all:
        default_target: True
        input:
            rules.report.output,
        localrule: True

    rule check:
        input:
            expand(rules.check_case.output, variant=study.sources),
        localrule: True

    rule prepare:
        input:
            [study.inputs(variant) for variant in study.sources],
        localrule: True

    rule solve:
        input:
            [study.plan(charged) for charged in EMISSIONS],
            study.table("emission_cost_sweep"),
            figures("solve"),
            rules.record.output,
        localrule: True

    rule sensitivity:
        input:
            study.table("adi"),
            study.table("worst_case"),
            figures("sensitivity"),
            rules.record.output,
        localrule: True

    rule robust:
        input:
            study.table("robust_sweep"),
            figures("robust"),
            rules.record.output,
        localrule: True

    rule trust:
        input:
            [study.table(name) for name in study.trust_tables],
            figures("trust"),
            rules.record.output,
        localrule: True

    rule replay:
        input:
            [study.table(name) for name in study.replay_tables],
            figures("replay"),
            rules.record.output,
        localrule: True

    rule joint:
        input:
            [study.table(name) for name in study.joint_tables],
            figures("joint"),
            rules.record.output,
        localrule: True

    rule scenarios:
        input:
            study.table("scenarios"),
            rules.record.output,
        localrule: True

    rule tables:
        input:
            rules.workbook.output,
            rules.record.output,
        localrule: True
