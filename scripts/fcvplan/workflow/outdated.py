"""Move results that are not current out of the way, and back if they are wanted again.

`outdated/` holds each job's last result. What cannot be made again goes to a new folder in
`kept/`: files that the user edited or added, and results that came with no receipt.
"""

import shutil
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from pathlib import Path

from fcvplan.storage import PathLike
from fcvplan.workflow.receipts import Job, Receipt, Receipts, Recipe, checksum

# A study's results, to find them where there are no receipts, as release 1.0.0 gave none.
_SINGLES = "answer.txt report.html tables.xlsx config.yaml record.json checks/*.json inputs/*/"
_SINGLES += " plans/*/with*_emissions/*/ emission_cost_plans/*/ draws/*/*-*.parquet"
_SINGLES += " ieso/demand.csv ieso/prices.csv joint/*/*-*.parquet replay/*/*/"
_SINGLES += " hourly/*.csv hourly/*.parquet"
_TWINS = {"tables/*.parquet": ".csv", "ieso/findings.parquet": ".csv", "figures/*.svg": ".png"}


class Outdated:
    def __init__(self, folder: PathLike) -> None:
        self.current = Receipts(folder)
        self.last = Receipts(Path(folder, "outdated"))

    def set_aside(self, names: Iterable[str], outputs: Iterable[str] = ()) -> list[str]:
        """Move the files of these receipts, and anything else at `outputs`. Returns what to say."""
        numbered = (self.current.folder / "kept" / str(number) for number in count(1))
        kept = next(folder for folder in numbered if not folder.exists())
        unclaimed = [*outputs, *self._from_before_receipts()]
        moved = False
        for name in names:
            if receipt := self.current.read(name):
                moved |= self._shelve(receipt)
                self._clear(receipt.outputs, kept)
            else:
                unclaimed.append(name)
            self.current.remove(name)
        self._clear(unclaimed, kept)
        self.current.shelf.mkdir(parents=True, exist_ok=True)
        notes = [f"Results that are no longer current are now in {self.last.folder}."] * moved
        if kept.exists():
            notes.append(f"Results that were edited, or that had no receipt, are now in {kept}.")
        return notes

    def take_back(self, job: Job, recipe: Recipe) -> bool:
        """Restore the job's last result, if it was made from just the same."""
        outputs = [self.current.name(path) for path in job.outputs]
        receipt = self.last.read(outputs[0])
        if not receipt or (receipt.recipe, receipt.outputs) != (recipe, outputs):
            return False
        if not self.last.is_whole(receipt):
            return False
        _move(receipt.files, self.last.folder, self.current.folder)
        self.current.write(receipt)
        self.last.remove(outputs[0])
        return True

    def disown(self, name: str) -> None:
        """See that a job which is forced to run does not take its last result back."""
        if receipt := self.last.read(name):
            self.last.write(replace(receipt, recipe=None))

    def _shelve(self, receipt: Receipt) -> bool:
        folder = self.current.folder
        intact = [name for name, sha in receipt.files.items() if checksum(folder / name) == sha]
        if intact:
            _remove(self.last.folder, receipt.outputs)
            self.last.write(receipt)
            _move(intact, folder, self.last.folder)
        return bool(intact)

    def _clear(self, outputs: list[str], kept: Path) -> None:
        _move(set(self.current.files_in(outputs)), self.current.folder, kept)
        _remove(self.current.folder, outputs)

    def _from_before_receipts(self) -> list[str]:
        if self.current.shelf.exists():
            return []
        folder = self.current.folder
        paths = [path for pattern in _SINGLES.split() for path in folder.glob(pattern)]
        for pattern, suffix in _TWINS.items():
            for path in folder.glob(pattern):
                paths += [path, twin] if (twin := path.with_suffix(suffix)).exists() else []
        return [self.current.name(path) for path in paths]


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(source / name, target / name)


def _remove(folder: Path, names: Iterable[str]) -> None:
    for path in (folder / name for name in names):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
