"""What the Snakefile calls: plan the study, and join it to Snakemake."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from snakemake.exceptions import LockException

from fcvplan.errors import FcvplanError
from fcvplan.workflow.config import load_config, named_study
from fcvplan.workflow.layout import Study
from fcvplan.workflow.outdated import Outdated
from fcvplan.workflow.receipts import Receipts
from fcvplan.workflow.runner.interpreter import make_python_safe_for_the_shell, put_first_for_jobs
from fcvplan.workflow.runner.jobs import Jobs
from fcvplan.workflow.runner.reruns import follow_content
from fcvplan.workflow.runner.resume import is_in_use
from fcvplan.workflow.runner.run import Run
from fcvplan.workflow.sources import folder_of


def attach_study(workflow: Any, config: Mapping[str, Any], root: Path) -> Study:
    """Exits with a message if the config or the case is too faulty to list the jobs."""
    make_python_safe_for_the_shell()
    put_first_for_jobs(root / "scripts")
    dry = workflow.output_settings.dryrun
    try:
        # A dry run has no job to check the case.
        study = Study.planned(load_config(config, root), whole=dry)
    except (FcvplanError, OSError) as error:
        real = workflow.is_main_process and not dry
        notes = withdraw(named_study(config, root)) if real else []
        sys.exit("\n".join([str(error), *notes]))

    prepare_dag, standalone = workflow._prepare_dag, workflow.modifier.is_main_snakefile()

    # Unlike `onstart`, this is reached in a module too, and when no job has to run.
    def prepare_our_dag(*arguments: Any, **options: Any) -> None:
        prepare_dag(*arguments, **options)
        rules = {rule for rule in workflow.rules if _is_ours(rule, root, study.folder)}
        jobs = Jobs(workflow.dag, rules, Receipts(study.folder))
        follow_content(workflow.dag, jobs)
        if workflow.executor_plugin and not (workflow.dryrun or workflow.touch):
            _run_under_the_lock(workflow, Run(workflow, jobs), standalone)

    workflow._prepare_dag = prepare_our_dag
    return study


def withdraw(name: str | None) -> list[str]:
    """Set aside all the results of a study that cannot be run. Returns what to say."""
    if name and Path(folder_of(name)).is_dir() and not is_in_use(Path.cwd()):
        with suppress(OSError):
            outdated = Outdated(folder_of(name))
            return outdated.set_aside(outdated.current.names())
    return ["Whatever is in results/ is from an earlier run."] * Path("results").is_dir()


def _is_ours(rule: Any, root: Path, folder: str) -> bool:
    """A workflow that uses this one as a module has other rules, which we leave alone."""
    return bool(
        rule.script
        and Path(str(rule.basedir)).resolve().is_relative_to(root.resolve() / "rules")
        and all(path.startswith(f"{folder}/") for path in rule.output)
    )


def _run_under_the_lock(workflow: Any, run: Run, standalone: bool) -> None:
    lock = workflow.persistence.lock

    @contextmanager
    def locked() -> Iterator[None]:
        if not workflow.is_main_process:
            with lock(), run.working():
                yield
            return
        try:
            with run.leading(lock):
                yield
        except LockException:
            sys.exit(
                "Another run is working on these results. If it was killed on another machine, "
                "run this command once with --unlock."
            )
        answer = run.jobs.receipts.folder / "answer.txt"
        asked = any(answer.as_posix() in job.output for job in workflow.dag.jobs)
        if standalone and asked and answer.is_file():
            print(f"\n{answer.read_text(encoding='utf-8')}")
            print(f"The report: {answer.with_name('report.html').resolve()}")

    workflow.persistence.lock = locked
