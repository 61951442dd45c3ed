"""Draw one stage's figures, as SVG and PNG."""

from fcvplan.report.draw import draw
from fcvplan.report.results import read_results
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    results = read_results(job.input.inputs, job.input.tables, **job.settings)
    draw(results, job.output.svg)
