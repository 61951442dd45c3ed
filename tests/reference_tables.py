"""Write the reference tables of docs/case-format.md from the inputs' declarations.

Run `python tests/reference_tables.py` after changing a declaration.
"""

import re
from pathlib import Path

from fcvplan.inputs.case.parameters import SCALARS
from fcvplan.inputs.case.schema import DECLARATIONS, PARAMETERS, SPECS
from fcvplan.inputs.prepare.uncertain import UNCERTAIN

PAGE = Path(__file__).parents[1] / "docs" / "case-format.md"
BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
# The other tables have so few columns that the page describes them in prose.
DESCRIBED = [
    name for name in SPECS if name != PARAMETERS.name and any(c.meaning for c in DECLARATIONS[name])
]


def tables():
    rows = [
        (f"`{name}`", f"Optional. {spec.meaning}" if spec.optional else spec.meaning)
        for name, spec in SPECS.items()
    ]
    return _markdown(("Table", "What it holds"), rows)


def columns(table):
    plain = ", ".join(_column(column) for column in DECLARATIONS[table] if not column.meaning)
    rows = [
        (_column(c), c.meaning + ("" if c.default is None else f" A blank is {_shown(c.default)}."))
        for c in DECLARATIONS[table]
        if c.meaning
    ]
    lead = f"Besides {' and '.join(plain.rsplit(', ', 1))}, the table `{table}` has these columns:"
    return f"{lead}\n\n{_markdown(('Column', 'Meaning'), rows)}"


def required():
    rows = [(_parameter(s), s.meaning) for s in SCALARS.values() if not s.optional]
    return _markdown(("Name", "Meaning"), rows)


def optional():
    rows = [(_parameter(s), _shown(s.default), s.meaning) for s in SCALARS.values() if s.optional]
    return _markdown(("Name", "Default", "Meaning"), rows)


def uncertain():
    kinds = {}
    for name, (_, item, how) in UNCERTAIN.items():
        text = f"`{name}.<{how.each}>`" if how.each else f"`{name}`"
        text += "" if item.name == name else f" (`{item.name}`)"
        kinds.setdefault(_use(how), []).append(text)
    rows = [(kind, ", ".join(names)) for kind, names in kinds.items()]
    return _markdown(("Used in", "Inputs"), rows)


def _use(how):
    if not how.drawn:
        return "Break-evens only"
    if how.yearly:
        return "The joint draws, the ranking and a robust plan's budget"
    return "The joint draws and the ranking" if how.ranked else "The joint draws"


def _column(column):
    return f"*`{column.name}`*" if column.optional else f"`{column.name}`"


def _parameter(scalar):
    return f"`{scalar.name}`†" if scalar.trend else f"`{scalar.name}`"


def _shown(default):
    if default is None:
        return "none"
    if isinstance(default, str):
        return f"`{default}`"
    return f"{default:,f}".rstrip("0").rstrip(".")


def _markdown(header, rows):
    title, *body = (f"| {' | '.join(row)} |\n" for row in (header, *rows))
    return "".join([title, "|---" * len(header) + "|\n", *body])


def blocks():
    """The text of each generated part of the page, by its name."""
    made = {make.__name__: make() for make in (tables, required, optional, uncertain)}
    return made | {table: columns(table) for table in DESCRIBED}


def regenerated(page):
    made = blocks()
    return BLOCK.sub(lambda block: f"{block[1]}\n{made[block[2]]}\n{block[3]}", page)


if __name__ == "__main__":
    PAGE.write_text(regenerated(PAGE.read_text("utf-8")), "utf-8", newline="\n")
