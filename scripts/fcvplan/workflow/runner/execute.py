"""Run one job: take its last result back if that still holds, or run its script."""

import inspect
import logging
from collections.abc import Callable
from typing import Any

from snakemake.exceptions import SpawnedJobError
from snakemake.iocontainers import Snakemake

from fcvplan.storage import write_text
from fcvplan.workflow.code import digest
from fcvplan.workflow.logs import note_failure
from fcvplan.workflow.outdated import Outdated
from fcvplan.workflow.runner.jobs import Jobs, script_of
from fcvplan.workflow.runner.messages import Messages
from fcvplan.workflow.runner.pool import Pool

# Of the arguments that Snakemake calls a rule with, those that a script gets,
_FOR_SCRIPT = ("input", "output", "params", "wildcards", "threads", "resources", "log")
# and those that call for a process of Snakemake's own making.
_OWN_PROCESS = ("conda_env", "container_img", "env_modules", "bench_record")


def body_of(rule: Any, jobs: Jobs, pool: Pool, messages: Messages) -> Callable[..., None]:
    """What Snakemake is to call in place of the rule's `script:`."""
    usual, script = rule.run_func, script_of(rule)
    outdated = Outdated(jobs.receipts.folder)

    def run(arguments: dict[str, Any]) -> bool:
        job = jobs.describe(rule, *(arguments[name] for name in _FOR_SCRIPT[:4]))
        recipe = jobs.receipts.recipe(job)
        if outdated.take_back(job, recipe):
            write_text("Its last result still holds, and was taken back.\n", arguments["log"][0])
            return True
        warnings = []

        def hear(level: int, text: str) -> None:
            if level >= logging.WARNING:
                warnings.append(text)
            else:
                text = f"{' '.join([rule.name, *arguments['wildcards']])}: {text}"
            messages.say(level, text)

        if any(arguments[name] for name in _OWN_PROCESS):
            usual(**arguments)
        else:
            # With no config, a script cannot read a setting that its receipt leaves out.
            given = Snakemake(*(arguments[name] for name in _FOR_SCRIPT), {}, rule.name, None)
            if not pool.run(script, given, hear):
                return False
        # If a file was edited meanwhile, nobody can say which version the script read.
        steady = jobs.receipts.recipe(job) == recipe and digest(script) == job.code
        jobs.receipts.issue(job, recipe if steady else None, warnings)
        return True

    def body(*values: Any) -> None:
        arguments = inspect.signature(usual).bind(*values).arguments
        try:
            if run(arguments):
                return
        except OSError as error:
            note_failure(arguments["log"][0], error)
        raise SpawnedJobError  # the one failure that Snakemake prints no traceback for

    return body
