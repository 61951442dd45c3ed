"""The code that a script runs, so that editing one reruns just the jobs that use it."""

import ast
import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def digest(script: Path, *folders: str) -> str:
    """Of the script's source files, and of every file in the library's `folders`."""
    files = source_files(script)
    files |= {path for name in folders for path in (PACKAGE / name).rglob("*") if path.is_file()}
    contents = sorted(hashlib.sha256(path.read_bytes()).digest() for path in files)
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


def source_files(script: Path) -> set[Path]:
    """The script, and every module of the library that it imports, however indirectly."""
    found, waiting = set(), [script]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported_by(path)
    return found


@cache
def _imported_by(path: Path) -> list[Path]:
    names = []
    for node in ast.walk(ast.parse(path.read_bytes(), filename=path)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    ours = [name.split(".")[1:] for name in names if name.startswith(f"{PACKAGE.name}.")]
    return [
        file for parts in ours if (file := PACKAGE.joinpath(*parts).with_suffix(".py")).is_file()
    ]
