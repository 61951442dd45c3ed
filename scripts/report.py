"""Write the report, and the answer that the run prints."""

from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from fcvplan.inputs.case.load import load_case
from fcvplan.report.answer import as_text
from fcvplan.report.cautions import sources_of
from fcvplan.report.page import render
from fcvplan.report.results import read_results
from fcvplan.storage import read_json, write_text
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    config = yaml.safe_load(Path(snakemake.input.config).read_bytes())
    results = read_results(
        snakemake.input.inputs,
        snakemake.input.tables,
        settings["plans"],
        config["sensitivity"]["generation_emissions"],
    )
    case, record = load_case(**settings["case"]), read_json(snakemake.input.record)
    page = render(results, case, snakemake.input.figures, config, record)
    write_text(page, snakemake.output.page)
    write_text(as_text(results, sources_of(case).source), snakemake.output.answer)
