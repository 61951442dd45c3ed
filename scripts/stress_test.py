"""Stress each plan of the robust sweep."""

from typing import TYPE_CHECKING

from fcvplan.analyses.trust.stress import Stress, stress_test
from fcvplan.plan.plan import read_plan
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    plans = {
        False: [read_plan(plan) for plan in snakemake.input.free],
        True: [read_plan(plan) for plan in snakemake.input.charged],
    }
    stress = Stress(**settings["stress"], seed=settings["seed"])
    write_table(stress_test(plans, stress, settings["risk"]), snakemake.output.stress_test)
