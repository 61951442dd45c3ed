"""Write the reference tables of docs/case-format.md from the inputs' declarations.

Run `python tests/reference_tables.py` after changing a declaration.
"""

import re
from pathlib import Path

from fcvplan.inputs.case.declaration import YEARS
from fcvplan.inputs.case.parameters import SCALARS
from fcvplan.inputs.case.schema import DECLARATIONS, PARAMETERS, SPECS
from fcvplan.inputs.prepare.uncertain import UNCERTAIN
from fcvplan.inputs.sheets.spec import LARGEST_NUMBER

PAGE = Path(__file__).parents[1] / "docs" / "case-format.md"
BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def tables():
    yield "Table", "Columns", "Most rows", "What it holds"
    for name, spec in SPECS.items():
        optional = ", ".join(column.name for column in spec.columns if column.optional)
        columns = f"{spec.needed}, *{optional}*" if optional else spec.needed
        meaning = f"Optional. {spec.meaning}" if spec.optional else spec.meaning
        yield f"`{name}`", columns, f"{spec.max_rows:,}", meaning


def columns():
    yield "Table", "Column", "Unit", "Range", "Meaning"
    for table in (name for name in SPECS if name != PARAMETERS.name):
        for column in (c for c in DECLARATIONS[table] if c.meaning):
            blank = "" if column.default is None else f" A blank is {_number(column.default)}."
            meaning = column.meaning + blank
            yield f"`{table}`", f"`{column.name}`", column.unit, _range(column), meaning


def required():
    yield "Name", "Unit", "Range", "Trend", "Meaning"
    for scalar in (s for s in SCALARS.values() if not s.optional):
        yield f"`{scalar.name}`", scalar.unit, _range(scalar), _yes(scalar.trend), scalar.meaning


def optional():
    yield "Name", "Default", "Unit", "Range", "Trend", "Meaning"
    for s in (scalar for scalar in SCALARS.values() if scalar.optional):
        default = "none" if s.default is None else _number(s.default)
        yield f"`{s.name}`", default, s.unit, _range(s), _yes(s.trend), s.meaning


def uncertain():
    yield "Uncertain input", "What its factor multiplies", "Ranked", "In the budget"
    for name, (table, item, how) in UNCERTAIN.items():
        what = f"`{item.name}`" + ("" if table == PARAMETERS.name else f" in `{table}`")
        member = f".<{how.each}>" if how.each else ""
        yield f"`{name}{member}`", what, _yes(how.ranked), _yes(how.yearly)


def _yes(holds):
    return "yes" if holds else ""


def _number(value):
    return f"{value:,f}".rstrip("0").rstrip(".")


def _range(item):
    if not item.is_numeric:
        return ""
    if item.high == LARGEST_NUMBER:
        return "any" if item.low == -LARGEST_NUMBER else f"{_number(item.low)} or more"
    shown = str if item.low in YEARS else _number  # a year has no comma
    return f"{shown(item.low)} to {shown(item.high)}"


def _markdown(rows):
    header, *body = (f"| {' | '.join(row)} |\n" for row in rows)
    return "".join([header, "|---" * (header.count("|") - 1) + "|\n", *body])


def regenerated(page):
    """The page, with each marked table made afresh."""
    makers = {make.__name__: make for make in (tables, columns, required, optional, uncertain)}
    return BLOCK.sub(lambda block: f"{block[1]}\n{_markdown(makers[block[2]]())}\n{block[3]}", page)


if __name__ == "__main__":
    PAGE.write_text(regenerated(PAGE.read_text("utf-8")), "utf-8", newline="\n")
