"""A case and a plan print in a few lines, and show as a table."""

from xml.etree import ElementTree

import pandas as pd

import fcvplan

HOSTILE = '<img src="x" onerror="alert(1)"> & $5 to $6'


def table_of(thing):
    table = ElementTree.fromstring(thing._repr_html_())
    assert {part.tag for part in table.iter()} == {"table", "caption", "tbody", "tr", "th", "td"}
    return {row[0].text: row[1].text for row in table.iter("tr")}


def test_they_print_in_a_few_lines(town, with_fcvs, with_none, stored):
    for thing in (town, with_fcvs, with_none, *stored.values()):
        assert 4 < len(repr(thing).splitlines()) <= 10 and len(repr(thing)) < 800
    assert "2030 to 2031" in repr(town) and "500,000" in repr(town)
    assert f"{with_fcvs.summary['net_benefit']:,.0f}" in repr(with_fcvs)


def test_a_plans_table_has_its_figures_or_its_reason(with_fcvs, with_none):
    assert table_of(with_fcvs)["FCVs"] == f"{with_fcvs.summary['vehicles']:,.0f}"
    rows = table_of(with_none)
    assert rows["Why no FCVs"] == with_none.summary["why_no_fcvs"]
    assert rows["Levelised cost of hydrogen (CAD/kg)"] == "not known"


def test_users_text_stays_text(town, with_fcvs):
    named = {
        n: getattr(town, n).replace("Town", HOSTILE) for n in ("zones", "demand", "generation")
    }
    case = town.with_tables(**named, caveats=pd.DataFrame({"caveat": [HOSTILE]}))
    assert table_of(case)["Zones"] == HOSTILE
    assert table_of(case)["Warning"] == f"Caution: {HOSTILE}"
    plan = fcvplan.Plan(with_fcvs.summary | {"currency": "<b>"}, with_fcvs.tables)
    assert "Net benefit (<b>)" in table_of(plan)
