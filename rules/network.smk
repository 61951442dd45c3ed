# Make the case from a PyPSA network. It is then the user's own, and no rule writes it again.

from contextlib import suppress

from fcvplan.errors import FcvplanError
from fcvplan.workflow.runner.interpreter import make_python_safe_for_the_shell, put_first_for_jobs
from fcvplan.workflow.config import load_config
from fcvplan.workflow.sources import folder_of

TO_IMPORT = None
with suppress(FcvplanError, OSError):  # the study says what is wrong with its config
    asked = load_config(config, ROOT)
    if asked["pypsa"]["network"] and not Path(asked["case"]).exists():
        TO_IMPORT = asked


if TO_IMPORT:
    make_python_safe_for_the_shell()
    put_first_for_jobs(ROOT / "scripts")

    rule import_pypsa:
        """Turn a PyPSA network into the case, with placeholders for the vehicle side."""
        default_target: True
        output:
            directory(TO_IMPORT["case"]),
        log:
            f"{folder_of(TO_IMPORT['study'])}/logs/import_pypsa.log",
        localrule: True
        conda:
            str(ROOT / "envs" / "environment.yaml")
        resources:
            mem_mb=4000,
            runtime=30,
        params:
            settings=TO_IMPORT["pypsa"],
        script:
            "../scripts/import_pypsa.py"

else:

    # With no output, as Snakemake deletes a rule's outputs before it runs the rule again.
    rule import_pypsa:
        """The case is there, so there is nothing to import."""
        localrule: True
