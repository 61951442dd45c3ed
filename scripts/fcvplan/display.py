"""How a case or a plan shows itself: in a few lines of text, or as a table in a notebook."""

import math
from collections.abc import Mapping, Sequence
from html import escape
from textwrap import shorten
from typing import NamedTuple


class Card(NamedTuple):
    title: str
    rows: Mapping[str, str]
    warnings: Sequence[str] = ()

    def text(self) -> str:
        """Warnings are long, so only the start of the first is shown."""
        rows = dict(self.rows)
        if self.warnings:
            rows[f"Warning 1 of {len(self.warnings)}"] = shorten(self.warnings[0], 70)
        width = max(map(len, rows))
        return "\n".join([self.title, *(f"  {name:{width}}  {row}" for name, row in rows.items())])

    def html(self) -> str:
        left = 'style="text-align: left"'
        rows = [*self.rows.items(), *(("Warning", warning) for warning in self.warnings)]
        body = "".join(
            f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(row)}</td></tr>"
            for name, row in rows
        )
        # Without these classes, Jupyter takes text between two dollar signs for a formula.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption {left}>{escape(self.title)}</caption><tbody>{body}</tbody></table>"
        )


def figure(value: float | None) -> str:
    """Whole numbers from 100 up, and two decimals below."""
    if value is None or math.isnan(value):
        return "not known"
    digits = 0 if abs(value) >= 100 or value == round(value) else 2
    return f"{round(value, digits) + 0:,.{digits}f}"
