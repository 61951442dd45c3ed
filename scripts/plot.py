"""Draw one stage's figures, as SVG and PNG."""

from typing import TYPE_CHECKING

from fcvplan.report.draw import draw
from fcvplan.report.results import read_results
from fcvplan.workflow.logs import logged

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with logged(snakemake.log[0]):
    settings = snakemake.params.settings
    results = read_results(snakemake.input.inputs, snakemake.input.tables, **settings)
    draw(results, snakemake.output.svg)
