"""Write the report, and the answer that the run prints."""

from pathlib import Path

import yaml

from fcvplan.inputs.case.load import load_case
from fcvplan.report.answer import as_text, sources_of
from fcvplan.report.page import render
from fcvplan.report.results import read_results
from fcvplan.storage import read_json, write_text
from fcvplan.workflow.job import Job


def main(job: Job) -> None:
    config = yaml.safe_load(Path(job.input.config).read_bytes())
    results = read_results(
        job.input.inputs,
        job.input.tables,
        job.settings["plans"],
        config["sensitivity"]["generation_emissions"],
    )
    case, record = load_case(**job.settings["case"]), read_json(job.input.record)
    page = render(results, case, job.input.figures, config, record)
    write_text(page, job.output.page)
    write_text(as_text(results, sources_of(case).source), job.output.answer)
