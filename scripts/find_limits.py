"""Find what binds the headline plans."""

from fcvplan.analyses.trust.binding import binding_tables
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.plan.plan import read_plan
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    plans = {name: read_plan(job.input[name]) for name in ("deterministic", "recommended")}
    inputs = read_inputs(job.input.inputs)
    tables = binding_tables(
        inputs, plans, job.settings["confirm"], Settings(**job.settings["solver"])
    )
    for name, table in tables.items():
        write_table(table, job.output[name])
