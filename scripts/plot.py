"""Draw one stage's figures, as SVG and PNG."""

from fcvplan.analyses.validation.published import read_published
from fcvplan.report.draw import draw
from fcvplan.report.results import read_results
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    settings = dict(job.settings)
    case = settings.pop("published_in")
    results = read_results(job.input.inputs, job.input.tables, **settings)
    if case:
        results.tables["published"] = read_published(case)
    draw(results, job.output.svg)
