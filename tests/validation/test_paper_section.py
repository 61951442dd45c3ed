"""A study of one town beside a made-up paper: its four tables, its figures and its workbook."""

import math
import shutil

import pandas as pd
import pytest

from fcvplan.analyses.validation.paper_tables import paper_tables
from fcvplan.analyses.validation.published import compare, read_published
from fcvplan.report.catalogue import FIGURES, figures_of
from fcvplan.report.draw import figure_of
from fcvplan.report.results import read_results
from helpers import append, elm, run_study

# The study does not run a CO2 cost of 35, nor a budget of 9.
PUBLISHED = """table,row,quantity,value,fitted
Table 1,200,penetration,0.0295,true
Table 1,35,penetration,0,false
Table 2,annual_mileage,rank,2,false
Table 2,annual_mileage,adi,12345,true
Table 2,<b>x</b>,rank,1,false
Table 3,deterministic,objective,7000000,true
Table 3,deterministic,vehicles,9000,false
Table 3,1,violation_probability,6e-06,false
Table 3,1,objective,7500000,false
Table 3,1,change,0.07,true
Table 3,9,objective,8000000,false
Table 4,1,violation_probability,0.4,false
Table 4,1,objective,7700000,false
Table 4,1,change,0.1,false
Table 4,1,penetration,0.08,false
Table 4,1,vehicles,8000,true
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = elm(tmp_path_factory.mktemp("paper"))
    (folder / "case/published.csv").write_text(PUBLISHED)
    config = folder / "config/config.yaml"
    config.write_text(config.read_text().replace("budgets: []", "budgets: [1]"))
    append(config, "parameters: {generation_co2_cost_per_t: 5}\n")
    run_study(folder)
    return folder / "results/s"


def stored(results, name):
    return pd.read_csv(results / f"tables/{name}.csv").fillna({"fitted": ""})


@pytest.mark.slow
def test_the_files_have_the_papers_rows_and_units(results):
    first, second, third, fourth = (stored(results, f"paper_table_{n}") for n in range(1, 5))
    assert first.urban_co2_cost_per_t.tolist() == [35, 200]
    assert first.paper_penetration_percent.tolist() == [0, 2.95]
    assert first.penetration_percent[1] == pytest.approx(100 * 10_000 / 100_000)
    assert first.status.tolist() == ["not run", "optimal"]
    assert second.label.tolist() == ["<b>x</b>", "Annual mileage"]
    assert second.adi[1] == stored(results, "adi").adi.item()
    assert third.model.tolist() == ["DM", "RM", "RM"]
    assert third.fitted.tolist() == ["objective", "change_percent", ""]
    rise = 100 * (third.objective[1] / third.objective[0] - 1)
    assert abs(third.change_percent[1]) == pytest.approx(abs(rise))
    sweep = stored(results, "robust_sweep").query("generation_emissions and budget == 1")
    assert fourth.vehicles.item() == sweep.vehicles.item()
    assert fourth.penetration_percent.item() == pytest.approx(fourth.vehicles.item() / 1000)


def test_a_table_that_is_not_published_has_no_rows(tmp_path):
    case = elm(tmp_path) / "case"
    (case / "published.csv").write_text("".join(PUBLISHED.splitlines(keepends=True)[:3]))
    assert [len(table) for table in paper_tables(compare(case, {}), {}).values()] == [2, 0, 0, 0]


def agrees(text, value):
    """To the last digit that the page shows."""
    text = text.rstrip("†*").replace(",", "").replace("−", "-")
    if text == "–" or math.isnan(value):
        return text == "–" and math.isnan(value)
    if "e" in text:
        return float(text) == pytest.approx(value, rel=1e-4)
    return abs(float(text) - value) <= 0.5001 * 10 ** -len(text.partition(".")[2])


@pytest.mark.slow
def test_the_four_tables_on_the_page_are_their_files(results):
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText))"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(viewport={"width": 390, "height": 720})
        page.goto((results / "report.html").as_uri())
        shown = [page.locator(f"#paper-table-{n} tr").evaluate_all(cells) for n in range(1, 5)]
        assert all(page.is_visible(f"#paper-table-{n}") for n in range(1, 5))
        assert page.is_visible('nav a[href="#paper"]')
        assert all(page.is_visible(f'#paper img[alt^="Figure {n}"]') for n in (6, 7))
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

    # Table 1 runs across the page, as in the paper. The others have two rows of headings.
    bodies = [list(zip(*shown[0], strict=True))[1:], *(rows[2:] for rows in shown[1:])]
    for place, body in enumerate(bodies, start=1):
        table = stored(results, f"paper_table_{place}")
        columns = [column for column in table if column not in ("fitted", "status", "parameter")]
        for texts, row in zip(body, table.to_dict("records"), strict=True):
            fitted = [f"paper_{name}" for name in row["fitted"].split()]
            for text, column in zip(texts, columns, strict=True):
                assert text.endswith("†") == (column in fitted)
                if isinstance(row[column], str):
                    assert text == row[column]
                else:
                    assert agrees(text, row[column]), (place, column, text)


@pytest.fixture(scope="module")
def drawn(results):
    budget = stored(results, "robust_sweep").query("recommended").budget.item()
    plans = {"deterministic": "deterministic", "recommended": f"budget_{budget:g}"}
    plans = {name: results / "plans/base/with_emissions" / own for name, own in plans.items()}
    read = read_results(results / "inputs/base", [*results.glob("tables/*.parquet")], plans, False)
    read.tables["published"] = read_published(results.parents[1] / "case")
    names = [name for stage in FIGURES for name in figures_of(stage, read.tables)]
    return {name: figure_of(read, name) for name in names}


@pytest.mark.slow
def test_figures_6_and_7_are_named_and_have_the_papers_points(results, drawn):
    def points(name, table):
        lines = {line.get_label(): line for line in drawn[name].axes[0].lines}
        return lines[f"The paper's Table {table}"].get_xydata()

    for place, name in ((6, "cost_by_budget"), (7, "cost_by_risk")):
        svg = (results / f"figures/{name}.svg").read_text(encoding="utf-8")
        assert f"Figure {place}. " in svg and "The paper's Table 4" in svg
    unit = 1e6 if "million" in drawn["cost_by_budget"].axes[0].get_ylabel() else 1e3
    assert points("cost_by_budget", 3).tolist() == [[1, 7.5e6 / unit], [9, 8e6 / unit]]
    assert points("cost_by_risk", 4).tolist() == [[40, 10]]


@pytest.mark.slow
def test_a_line_style_means_one_thing(drawn):
    lines = [line for figure in drawn.values() for axes in figure.axes for line in axes.lines]
    dashed = {line.get_label() for line in lines if line.get_linestyle() == "--"}
    assert dashed == {"Deterministic"}
    hollow = [line for line in lines if line.get_markerfacecolor() == "none"]
    assert hollow and all(line.get_label().startswith("The paper") for line in hollow)


@pytest.mark.slow
def test_the_workbook_has_the_plans_tables(results):
    book = pd.read_excel(results / "tables.xlsx", sheet_name=None)
    assert {path.stem for path in results.glob("tables/*.csv")} <= set(book)
    assert book["plans"].set_index("figure").loc["FCVs", "deterministic"] == pytest.approx(10_000)
    for name in ("plants", "vehicles", "costs", "co2"):
        own = book[f"plan_{name}"]
        assert set(own.plan) == {"deterministic", "recommended"}
        own = own[own.plan == "deterministic"].drop(columns="plan")
        file = results / f"plans/base/with_emissions/deterministic/{name}.csv"
        pd.testing.assert_frame_equal(own, pd.read_csv(file), check_dtype=False, check_exact=False)
