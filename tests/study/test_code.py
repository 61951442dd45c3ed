"""A job's code is every file that its script imports, however it does."""

import pytest

from fcvplan.workflow import jobs

FILES = ("__init__", "a/__init__", "a/near", "b/__init__", "b/far", "b/unused")


@pytest.mark.parametrize(
    ("statement", "used"),
    [
        ("from . import near", "a/near"),
        ("from .near import x", "a/near"),
        ("from ..b.far import x", "b/far"),
        ("from ..b import far as other", "b/far"),
        ("from ..b import x", "b/__init__"),
        ("import fcvplan.b.far", "b/__init__"),
        ("def later():\n    from fcvplan.b import far", "b/far"),
        ("from fcvplan import solve", "__init__"),
    ],
)
def test_an_import_is_followed(statement, used, tmp_path, monkeypatch):
    package = tmp_path / "fcvplan"
    monkeypatch.setattr(jobs, "PACKAGE", package)
    for name in FILES:
        (package / name).parent.mkdir(exist_ok=True)
        (package / f"{name}.py").write_text("import numpy.linalg\n")
    (package / "a/start.py").write_text(statement)
    (tmp_path / "script.py").write_text("from fcvplan.a.start import x\nimport beside")
    (tmp_path / "beside.py").touch()
    files, packages = jobs.code_of(tmp_path / "script.py")
    assert {package / f"{used}.py", tmp_path / "beside.py"} <= set(files)
    assert package / "b/unused.py" not in files
    assert "numpy" in packages
