"""Put fitted values into a case's CSV files, and leave every other cell as it was typed."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from itertools import count
from pathlib import Path

import pandas as pd

from fcvplan.analyses.validation.fitted import FITTED, FittedInput
from fcvplan.analyses.validation.targets import TARGETS
from fcvplan.errors import CaseError
from fcvplan.inputs.case.files import BASED_ON, base_of, layers
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.storage import replacing

KEPT = "before-fit"


def read_texts(folder: Path, inputs: list[FittedInput]) -> dict[str, pd.DataFrame]:
    """The cells of the files to be rewritten. Their rows must be those that the reader saw."""
    texts = {FITTED.name: _read_text(folder / f"{FITTED.name}.csv", len(inputs), ["value"])}
    own = layers(folder, None, Faults())[0]
    for item in inputs:
        if item.table not in own:
            raise CaseError(
                f"fitted.csv, the row for {item.name}, column table: {item.table} comes from the "
                f"base, which a fit leaves alone. Copy {item.table}.csv into {folder}."
            )
        texts[item.table] = _read_text(folder / f"{item.table}.csv", len(item.rows), item.columns)
    return texts


def write_fit(
    folder: Path, out: Path, inputs: list[FittedInput], values: Mapping[str, float]
) -> Path | None:
    """Write the fitted case in `folder` to `out`, which may be the same folder.

    Gives the folder that keeps the files that were replaced, if any were.
    """
    texts = read_texts(folder, inputs)
    texts[FITTED.name]["value"] = [f"{values[item.name]:g}" for item in inputs]
    for item in inputs:
        text = texts[item.table]
        if "source" not in text:
            text["source"] = ""
        for column, cells in item.cells(values[item.name]):
            text.loc[cells.index, column] = cells.map("{:.12g}".format)
            text.loc[cells.index, "source"] = [
                _source(s, item) for s in text["source"][cells.index]
            ]
    contents = {} if out == folder else {f.name: f.read_bytes() for f in folder.glob("*.csv")}
    pointer = layers(folder, None, Faults())[0].get(BASED_ON.name)
    if pointer and out != folder:
        # The path of the base starts from the case's folder, and the copy has another.
        base = os.path.relpath(base_of(pointer, [folder]).resolve(), out.resolve())
        contents.pop(pointer.path.name, None)
        texts[BASED_ON.name] = pd.DataFrame({"case": [Path(base).as_posix()]})
    for name, text in texts.items():
        contents[f"{name}.csv"] = text.to_csv(index=False, lineterminator="\n").encode()
    kept = _keep_replaced(out, contents)
    # No file takes its place until all of them are written.
    with ExitStack() as drafts:
        for name, content in contents.items():
            drafts.enter_context(replacing(out / name)).write_bytes(content)
    return kept


def _keep_replaced(folder: Path, contents: Mapping[str, bytes]) -> Path | None:
    """Copy the files that would change into a new numbered folder, which no case reads."""
    old = {name: (folder / name).read_bytes() for name in contents if (folder / name).exists()}
    old = {name: content for name, content in old.items() if content != contents[name]}
    if not old:
        return None
    kept = next(path for n in count(1) if not (path := folder / KEPT / str(n)).exists())
    kept.mkdir(parents=True)
    for name, content in old.items():
        (kept / name).write_bytes(content)
    return kept


def _source(old: str, item: FittedInput) -> str:
    mark = f"fitted: {item.name},"
    kept = [clause for clause in old.split("; ") if clause and not clause.startswith(mark)]
    return "; ".join([f"{mark} to {TARGETS[item.target].label}", *kept])


def _read_text(file: Path, rows: int, columns: list[str]) -> pd.DataFrame:
    try:
        text = pd.read_csv(file, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    except (OSError, ValueError):
        text = pd.DataFrame()
    if len(text) != rows or set(columns) - set(text) or not isinstance(text.index, pd.RangeIndex):
        raise CaseError(
            f"{file} cannot be rewritten. Keep the case as a folder, and save this table as a "
            f"plain UTF-8 CSV file with commas, whose first row names {', '.join(columns)}."
        )
    return text
