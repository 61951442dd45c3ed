"""The code that a script runs, so that editing it reruns just the jobs that use it."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]


@cache
def code_of(script: Path) -> tuple[list[Path], set[str]]:
    """The files of ours that the script uses, however indirectly, and the others' packages."""
    files: set[Path] = set()
    packages: set[str] = set()
    waiting = [script]
    while waiting:
        if (path := waiting.pop()) not in files:
            files.add(path)
            if path.suffix == ".py":
                ours, theirs = _used_by(path)
                waiting += ours
                packages |= theirs
    return list(files), packages


@cache
def _used_by(path: Path) -> tuple[list[Path], set[str]]:
    """What a file imports, and the data beside it that it names, such as templates."""
    source = path.read_bytes()
    files, packages = [], set()
    for node in _statements(ast.parse(source, filename=path)):
        level = node.level if isinstance(node, ast.ImportFrom) else 0
        for first, *rest in _imported(node):
            if level:
                files += _modules(path.parents[level - 1], first, *rest)
            elif first == PACKAGE.name:
                files += _modules(PACKAGE, *rest)
            else:
                packages.add(first)
    if not path.is_relative_to(PACKAGE):  # a script may import another
        files += [file for name in packages for file in _modules(path.parent, name)]
    for data in path.parent.iterdir():
        if f'"{data.name}"'.encode() in source and not (data / "__init__.py").exists():
            files += [file for file in (data, *data.rglob("[!.]*")) if file.is_file()]
    return files, packages


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """No expression holds an import, and to leave them out is several times as fast."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


def _imported(node: ast.AST) -> list[list[str]]:
    if isinstance(node, ast.Import):
        return [alias.name.split(".") for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        module = node.module.split(".") if node.module else []
        return [[*module, alias.name] for alias in node.names]
    return []


@cache
def _modules(folder: Path, *parts: str) -> list[Path]:
    """Every file that an import may run. The library's own `__init__` loads names on demand."""
    if not parts:
        return [file] if (file := folder / "__init__.py").is_file() else []
    if (file := folder / f"{parts[0]}.py").is_file():
        return [file]
    if (folder / parts[0]).is_dir():
        return _modules(folder / parts[0]) + _modules(folder / parts[0], *parts[1:])
    return _modules(folder)
