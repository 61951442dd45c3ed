"""Stress each plan of the robust sweep."""

from fcvplan.analyses.trust.stress import Stress, stress_test
from fcvplan.plan.plan import read_plan
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    settings = job.settings
    plans = {
        False: [read_plan(plan) for plan in job.input.free],
        True: [read_plan(plan) for plan in job.input.charged],
    }
    stress = Stress(**settings["stress"], seed=settings["seed"])
    write_table(stress_test(plans, stress, settings["risk"]), job.output.stress_test)
