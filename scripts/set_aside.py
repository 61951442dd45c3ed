"""Move stale results out of the way, and renew the stamp."""

import uuid

from fcvplan.errors import FcvplanError
from fcvplan.storage import write_text
from fcvplan.workflow.job import Job, log
from fcvplan.workflow.receipts import ResultsFolder


def main(job: Job) -> None:
    results = ResultsFolder(job.settings["folder"])
    try:
        notes = results.set_aside(**job.settings["work"])
    except OSError as error:
        raise FcvplanError(
            f"{results.folder} cannot be brought up to date, so do not use what it holds. "
            f"Is a file open in another program? {error}"
        ) from None
    for note in notes:
        log.warning(note)
    if job.settings["faulty"]:
        raise FcvplanError("The study cannot be run.")
    # Snakemake takes a file with the same checksum for the same file.
    write_text("\n".join([uuid.uuid4().hex, *notes]), job.output.stamp)
