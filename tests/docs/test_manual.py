"""The manual agrees with the product."""

import re

import pytest
import yaml

import fcvplan
from fcvplan.inputs.case.schema import SPECS
from helpers import CASES, ROOT
from reference_tables import BLOCK, blocks, regenerated

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def text(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_reference_tables_are_those_of_the_declarations():
    page = text("case-format")
    assert sorted(name for _, name, _ in BLOCK.findall(page)) == sorted(blocks())
    assert regenerated(page) == page, "Run python tests/reference_tables.py"


def test_every_column_of_a_case_is_described():
    for name, spec in SPECS.items():
        page = text("policies" if name == "policies" else "case-format")
        assert {column.name for column in spec.columns} <= set(re.findall(r"\w+", page))


def test_every_config_key_is_described():
    schema = yaml.safe_load((ROOT / "config" / "config.schema.yaml").read_text())
    for name, part in schema["properties"].items():
        for key in [f"{name}.{member}" for member in part.get("properties", [])] or [name]:
            assert f"`{key}`" in text("configuration")


def test_every_public_name_and_plan_column_is_described():
    assert all(re.search(rf"`{name}[`(]", text("python")) for name in fcvplan.__all__)
    plan = fcvplan.solve(fcvplan.load_case(CASES / "one-zone"))
    assert all(f"`{key}`" in text("results") for key in plan.summary)
    of_a_plan = text("results").partition("\n## A plan\n")[2]
    for name, table in plan.tables.items():
        (row,) = re.findall(rf"^- (?:`\w+`, )?`{name}`(.*)", of_a_plan, re.MULTILINE)
        assert set(table.columns) <= set(re.findall(r"\w+", row))


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(re.findall(r"```python\n(.*?)```", text("python"), re.DOTALL)[0], {})
    assert capsys.readouterr().out.startswith("optimal")
