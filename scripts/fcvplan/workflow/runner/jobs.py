"""Read a study's jobs from Snakemake's rules, and tell which of their results are current."""

import hashlib
import json
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.exceptions import RuleException, WorkflowError
from snakemake.jobs import Job as SnakemakeJob

from fcvplan.workflow.code import digest
from fcvplan.workflow.receipts import Job, Receipts


class Jobs:
    def __init__(self, dag: Any, rules: Collection[Any], receipts: Receipts) -> None:
        self.dag, self.rules, self.receipts = dag, rules, receipts
        # As it was when the run began, which is what the workers have imported.
        self._code = cache(digest)

    def describe(self, rule: Any, input: Any, output: Any, params: Any, wildcards: Any) -> Job:
        settings = [list(params), list(params.keys()), dict(wildcards.items()), list(output.keys())]
        return Job(
            self._code(script_of(rule)),
            hashlib.sha256(json.dumps(settings, sort_keys=True, default=repr).encode()).hexdigest(),
            [
                (role or "", str(path))
                for role, paths in input._allitems()
                for path in ([paths] if isinstance(paths, str) else paths)
            ],
            [str(path) for path in output],
        )

    def of(self, job: Any) -> Job:
        return self.describe(job.rule, job.input, job.output, job.params, job.wildcards)

    def outdated(self, rerun: Iterable[Job] = ()) -> list[str]:
        """The names of the receipts that no longer hold, whatever the run's targets are."""
        replaced = {path for job in rerun for path in job.outputs}

        @cache
        def is_outdated(path: str) -> bool:
            if path in replaced or (job := self._maker(path)) is None:
                return True
            made = [path for _, path in job.inputs if self._rule(path)]
            return any(map(is_outdated, made)) or bool(self.receipts.change(job))

        folder = self.receipts.folder
        return [name for name in self.receipts.names() if is_outdated((folder / name).as_posix())]

    def _rule(self, path: str) -> Any:
        return next((rule for rule in self.rules if rule.is_producer(path)), None)

    def _maker(self, path: str) -> Job | None:
        if (rule := self._rule(path)) is None:
            return None
        try:
            return self.of(SnakemakeJob(rule, self.dag, rule.get_wildcards(path)))
        except (RuleException, WorkflowError):
            return None  # its scenario or parameter has left the config


def script_of(rule: Any) -> Path:
    return Path(str(rule.basedir), rule.script).resolve()
