"""Set the scenarios side by side."""

from fcvplan.analyses.sweeps import compare_scenarios
from fcvplan.plan.plan import read_headline
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    summaries = {
        scenario: [read_headline(plan) for plan in plans.values()]
        for scenario, plans in job.settings["plans"]
    }
    write_table(compare_scenarios(summaries), job.output.scenarios)
