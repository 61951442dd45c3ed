"""A whole study on zones with awkward names, read as a person would: in a browser."""

import re
import shutil

import openpyxl
import pandas as pd
import pytest

import fcvplan
from fcvplan.benchmark.generated import generated_case
from fcvplan.inputs.sheets.write_xlsx import write_workbook
from helpers import CASES, SMALL_STUDY, run_snakemake

pytestmark = pytest.mark.slow
NAMES = ["NA", "01", "Sept-Îles", "a/b", "<b>x</b>", "$x$", "=1+1"]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    like = fcvplan.load_case(CASES / "trucks", parameters={"last_year": 2032})
    names = {f"Zone {number}": name for number, name in enumerate(NAMES, start=1)}
    tables = {n: t.replace(names) for n, t in generated_case(like, len(NAMES)).tables().items()}
    write_workbook(tables, folder / "région.xlsx")
    drawn = ["annual_mileage", *(f"vehicle_growth.{name}" for name in NAMES[3:])]
    config = SMALL_STUDY | {
        "case": "région.xlsx",
        "title": "<i>Names</i> {x}",
        "emission_costs": [125],
    }
    run_snakemake(folder, config=config | {"sensitivity": {"draws": 3, "parameters": drawn}})
    return folder / "results" / "small"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


def test_the_headline_numbers_are_the_tables(results):
    page = (results / "report.html").read_text(encoding="utf-8").replace("\u00a0", " ")
    tiles = dict(re.findall(r'<dd id="([\w-]+)">(.*?)</dd>', page))
    sweep = pd.read_csv(results / "tables" / "robust_sweep.csv").query("generation_emissions")
    (deterministic,) = sweep[sweep.budget.isna()].itertuples()
    recommended = next(sweep[sweep.violation_probability <= 0.05].itertuples())
    assert 0 < recommended.vehicles < deterministic.vehicles
    plan = fcvplan.read_plan(results / f"plans/base/with_emissions/budget_{recommended.budget:g}")
    net_t = plan.tables["co2"].net_co2_t.iloc[-1]
    risk = pd.read_csv(results / "tables" / "programme_risk.csv", index_col="plan").loc[
        "recommended"
    ]
    paying = 1 - (risk.chance_of_loss or risk.chance_of_loss_ci_high)
    assert tiles == {
        "net-co2": f"Saves {net_t:,.0f} t",
        "cost-per-kg": f"{plan.summary['cost_per_kg']:.2f} CAD",
        "vehicles": f"{round(recommended.vehicles, -2):,.0f}",
        "expected-vehicles": f"{round(deterministic.vehicles, -2):,.0f}",
        "chance-of-paying": f"{paying * 100:.0f} %"
        if risk.chance_of_loss
        else f"Over {int(paying * 100)} %",
        "promised-vehicles": f"{risk.vehicles_p05 // 100 * 100:,.0f}",
    }
    answer = " ".join((results / "answer.txt").read_text(encoding="utf-8").split())
    assert all(text.lower() in answer.lower() for text in tiles.values())
    assert f"{100 * recommended.penetration:.2f} % of the fleet" in answer
    for text in (answer, page):
        assert f"is {recommended.objective / 1e6:.2f} million" in text
        assert f"at most about {100 * recommended.violation_probability:.1f} %" in text


@pytest.mark.parametrize("width", [1200, 360])
def test_the_page_has_no_errors_outside_requests_or_broken_figures(results, browser, width):
    page, troubles = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []
    address = (results / "report.html").as_uri()
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", troubles.append)
    page.on("request", lambda r: r.url == address or r.url[:5] == "data:" or troubles.append(r.url))
    page.goto(address)
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")

    assert not troubles
    shown = page.evaluate(
        "[...document.images].filter(i => i.naturalWidth).map(i => i.dataset.name)"
    )
    drawn = {path.stem for path in results.glob("figures/*.svg")}
    # No plant turns down, no tank is used, and no plan loses in any draw.
    assert not pd.read_csv(results / "tables" / "programme_risk.csv").chance_of_loss.any()
    assert sorted(shown) == sorted(drawn - {"plant_loads", "tank_levels", "benefit_by_loss"})
    assert len(drawn) == len(list(results.glob("figures/*.png"))) == 22
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")
    assert set(NAMES) <= set(page.locator("#plan td.text").all_inner_texts())
    assert page.locator(".kicker").inner_text().startswith("<i>Names</i>")
    assert not page.locator("#operation, #paper, #hydrogen, #scenarios").count()
    assert not re.search(r"\b(nan|None|inf)\b", page.inner_text("body"))


def test_names_stay_text_in_figures_tables_and_file_names(results):
    svg = (results / "figures" / "build_out.svg").read_text(encoding="utf-8")
    assert all(f">{name.replace('<', '&lt;').replace('>', '&gt;')}</text>" in svg for name in NAMES)

    sheet = openpyxl.load_workbook(results / "tables.xlsx")["power_prices"]
    assert {(cell.value, cell.data_type) for cell in sheet["B"][1:]} == {(n, "s") for n in NAMES}
    assert set(pd.read_parquet(results / "tables" / "power_prices.parquet").zone) == set(NAMES)
    csv = pd.read_csv(results / "tables" / "power_prices.csv", dtype=str, keep_default_na=False)
    assert set(csv.zone) == {*NAMES[:-1], "'=1+1"}

    assert all(re.fullmatch(r"[\w.-]+", path.name, re.ASCII) for path in results.rglob("*"))
    assert len(list(results.glob("draws/*/*.parquet"))) == 5


def test_snakemakes_own_report_works(results):
    folder = results.parents[1]
    run_snakemake(folder, "--report", "workflow.html")
    assert "cost_by_budget.png" in (folder / "workflow.html").read_text(encoding="utf-8")
