"""Rank the parameters by their average deviation index."""

from fcvplan.analyses.sensitivity.adi import COLUMNS, caveats, rank, read_draws
from fcvplan.plan.plan import read_headline
from fcvplan.storage import write_table
from fcvplan.workflow.job import Job, log


def main(job: Job) -> None:
    draws = read_draws(dict(job.settings["shards"]), job.settings["draws"], COLUMNS)
    nominal = read_headline(job.input.nominal)
    ranking, convergence = (
        table.assign(generation_emissions=nominal.charges_generation)
        for table in rank(draws, nominal.gap)
    )
    for caveat in caveats(ranking):
        log.warning("Warning: %s", caveat)
    write_table(ranking, job.output.adi)
    write_table(convergence, job.output.adi_convergence)
