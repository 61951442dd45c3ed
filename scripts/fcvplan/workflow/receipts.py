"""A receipt says what a job's files were made from, by content. It is kept with the results."""

import hashlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from fcvplan.storage import PathLike, read_json, write_json

Recipe = dict[str, Any]
_CHANGES = {
    "code": "Its code has changed",
    "inputs": "Its inputs have changed",
    "settings": "Its settings have changed",
}


@dataclass(frozen=True)
class Job:
    """`code` and `settings` are digests. Each input comes with its name in the rule."""

    code: str
    settings: str
    inputs: list[tuple[str, str]]
    outputs: list[str]


@dataclass(frozen=True)
class Receipt:
    """`files` holds the checksum of each file in `outputs`. With no recipe, none is used again."""

    recipe: Recipe | None
    outputs: list[str]
    files: dict[str, str | None]
    warnings: list[str]


class Receipts:
    """The receipts in one folder of results. Each goes by the name of its job's first output."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        self.shelf = self.folder / "receipts"

    def name(self, path: PathLike) -> str:
        """A result's path within the folder, which can then be moved."""
        inside = Path(path).is_relative_to(self.folder)
        return (Path(path).relative_to(self.folder) if inside else Path(path)).as_posix()

    def names(self) -> list[str]:
        paths = self.shelf.rglob("[!.]*.json")
        return sorted(path.relative_to(self.shelf).with_suffix("").as_posix() for path in paths)

    def read(self, name: str) -> Receipt | None:
        try:
            return Receipt(**read_json(self.shelf / f"{name}.json"))
        except (FileNotFoundError, TypeError, ValueError):
            return None

    def of(self, job: Job) -> Receipt | None:
        return self.read(self.name(job.outputs[0]))

    def write(self, receipt: Receipt) -> None:
        write_json(asdict(receipt), self.shelf / f"{receipt.outputs[0]}.json")

    def remove(self, name: str) -> None:
        (self.shelf / f"{name}.json").unlink(missing_ok=True)

    def issue(self, job: Job, recipe: Recipe | None, warnings: list[str]) -> None:
        """Vouch for the files that a job has just made."""
        outputs = [self.name(path) for path in job.outputs]
        files = {name: checksum(self.folder / name) for name in self.files_in(outputs)}
        self.write(Receipt(recipe, outputs, files, warnings))

    def recipe(self, job: Job) -> Recipe:
        """All that the job's results would follow from, if it ran now."""
        inputs = [[role, self.name(path), self._content(path)] for role, path in job.inputs]
        return {"code": job.code, "inputs": inputs, "settings": job.settings}

    def change(self, job: Job) -> str | None:
        """Why the job's files are not what it would make now, if they are not."""
        receipt = self.of(job)
        if receipt is None or receipt.recipe is None:
            return "No receipt says what its results were made from"
        if receipt.outputs != [self.name(path) for path in job.outputs]:
            return "Its outputs have changed"
        for part, value in self.recipe(job).items():
            if receipt.recipe.get(part) != value:
                return _CHANGES[part]
        return None if self.is_whole(receipt) else "Its results were edited or removed"

    def is_whole(self, receipt: Receipt) -> bool:
        return all(checksum(self.folder / name) == sha for name, sha in receipt.files.items())

    def files_in(self, outputs: list[str]) -> list[str]:
        """The files that are there, each output being a file or a folder."""
        paths = [self.folder / name for name in outputs]
        paths += [inner for path in paths for inner in path.rglob("*")]
        return sorted(
            self.name(path)
            for path in paths
            if path.is_file() and path.name != ".snakemake_timestamp"
        )

    def _content(self, path: str) -> str | None:
        if not Path(path).is_dir():
            return checksum(Path(path))
        # A note that the user leaves in a plan's folder is no part of the plan.
        if receipt := self.read(self.name(path)):
            listed = [(name, checksum(self.folder / name)) for name in receipt.files]
        else:
            files = (file for file in Path(path).rglob("[!.]*") if file.is_file())
            listed = [(self.name(file), checksum(file)) for file in files]
        return hashlib.sha256(repr(sorted(listed)).encode()).hexdigest()


def checksum(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
