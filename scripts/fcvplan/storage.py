"""Write files whole or not at all, and keep users' names as text in them."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

PathLike = str | os.PathLike[str]

# Of stored results. Raise it only with a migration that opens the earlier ones.
FORMAT_VERSION = 1

# A spreadsheet runs a CSV cell that starts with one of these as a formula.
FORMULA_STARTS = ("=", "+", "-", "@")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a draft path that takes the place of `path` only if the block succeeds."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        yield draft
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(text: str, path: PathLike) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def write_json(content: Any, path: PathLike) -> None:
    write_text(json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n", path)


def read_json(path: PathLike) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def write_parquet(table: pd.DataFrame, path: PathLike) -> None:
    with replacing(path) as draft:
        table.to_parquet(draft, index=False)


def write_csv(table: pd.DataFrame, path: PathLike) -> None:
    with replacing(path) as draft:
        table.astype(object).map(protected).to_csv(draft, index=False, lineterminator="\n")


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a result as Parquet at `path`, and as CSV beside it."""
    write_parquet(table, path)
    write_csv(table, Path(path).with_suffix(".csv"))


def file_name(name: str) -> str:
    """A name that is safe on every file system and shell, and distinct for distinct names."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_.-]{0,58}[a-z0-9]|[a-z0-9]", name):
        return name
    readable = re.sub(r"[^a-z0-9_.]+", "-", name.lower()).strip("-.")[:48]
    return f"{readable or 'name'}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def read_tables(folder: PathLike) -> dict[str, pd.DataFrame]:
    """Every Parquet file in a folder, by its name."""
    return read_files(sorted(Path(folder).glob("[!.]*.parquet")))


def read_files(paths: Iterable[PathLike]) -> dict[str, pd.DataFrame]:
    return {Path(path).stem: _read_parquet(path) for path in paths}


def _read_parquet(path: PathLike) -> pd.DataFrame:
    """Jobs read many small files, and pandas' own reader takes twice as long over each."""
    with pq.ParquetFile(path) as file:
        return file.read(use_threads=False).to_pandas(use_threads=False)


def write_tables(tables: Mapping[str, pd.DataFrame], folder: PathLike) -> None:
    for name, table in tables.items():
        write_table(table, Path(folder) / f"{name}.parquet")


def protected(cell: Any) -> Any:
    """A cell for a CSV file, with an apostrophe before text that looks like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell
