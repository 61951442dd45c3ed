"""The code that a script runs, so that editing one reruns just the jobs that use it."""

import ast
import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def digest(script: Path) -> str:
    """Of the script, and of every file of the library that it uses, however indirectly."""
    sources: dict[Path, bytes] = {}
    waiting = [script]
    while waiting:
        if (path := waiting.pop()) not in sources:
            sources[path] = path.read_bytes()
            waiting += _used_by(path, sources[path]) if path.suffix == ".py" else []
    named = sorted((path.name, hashlib.sha256(text).hexdigest()) for path, text in sources.items())
    return hashlib.sha256(repr(named).encode()).hexdigest()


@cache
def _used_by(path: Path, source: bytes) -> list[Path]:
    """The modules that a file imports, and the data beside it that it names, such as templates."""
    names, texts = [], set()
    for node in ast.walk(ast.parse(source, filename=path)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            texts.add(node.value)
    ours = [name.split(".")[1:] for name in names if name.startswith(f"{PACKAGE.name}.")]
    files = [PACKAGE.joinpath(*parts).with_suffix(".py") for parts in ours]
    for data in path.parent.iterdir():
        if data.name in texts and not (data / "__init__.py").exists():
            files += [data, *data.rglob("[!.]*")]
    return [file for file in files if file.is_file()]
