"""Set the scenarios side by side."""

from typing import TYPE_CHECKING

from fcvplan.analyses.sweeps import compare_scenarios
from fcvplan.plan.plan import read_headline
from fcvplan.storage import write_table
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    summaries = {
        scenario: [read_headline(plan) for plan in plans.values()]
        for scenario, plans in settings["plans"]
    }
    write_table(compare_scenarios(summaries), snakemake.output.scenarios)
