"""List the inputs that are drawn together, with their ranges."""

from fcvplan.analyses.joint.sampling import joint_ranges
from fcvplan.inputs.prepare.inputs import read_inputs
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    write_table(
        joint_ranges(read_inputs(job.input.inputs), **job.settings), job.output.joint_inputs
    )
