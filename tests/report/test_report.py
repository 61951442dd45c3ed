"""A whole study on zones with awkward names, read as a person would: in a browser."""

import html
import re
import shutil
from contextlib import contextmanager

import openpyxl
import pandas as pd
import pytest

import fcvplan
from fcvplan.benchmark.generated import generated_case
from fcvplan.inputs.sheets.write_xlsx import write_workbook
from helpers import CASES, SMALL_STUDY, rules_in, run_snakemake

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


@contextmanager
def opened(browser, report, width=1200, **options):
    """Any error, and any request but for the page itself, fails the test."""
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True, **options)
    address, troubles = report.as_uri(), []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", troubles.append)
    page.on("request", lambda r: r.url == address or r.url[:5] == "data:" or troubles.append(r.url))
    page.goto(address)
    yield page
    assert not troubles


def downloaded(page, view):
    page.evaluate(f"document.querySelector('#explore-{view} details').open = true")
    with page.expect_download() as waiting:
        page.click(f"#explore-{view} button")
    names = dict.fromkeys(["zone", "to_zone", "name", "source", "type"], str)
    return pd.read_csv(waiting.value.path(), dtype=names, keep_default_na=False, na_values=[""])


def drawn(page, view):
    return page.evaluate(f"document.querySelector('#explore-{view} .chart').data")


def recommended(results):
    budget = pd.read_csv(results / "tables" / "robust_sweep.csv").query("recommended").budget
    return fcvplan.read_plan(results / f"plans/base/with_emissions/budget_{budget.item():g}")


def test_the_headline_numbers_are_the_tables(results):
    page = (results / "report.html").read_text(encoding="utf-8").replace("\u00a0", " ")
    tiles = dict(re.findall(r'<dd id="([\w-]+)">(.*?)</dd>', page))
    plan = recommended(results).summary
    risk = pd.read_csv(results / "tables" / "programme_risk.csv", index_col="plan")
    assert not risk.chance_of_loss.any()
    assert tiles == {
        "vehicles": f"About {round(plan['vehicles'], -2):,.0f}",
        "chance": f"Over {int(100 - 100 * risk.chance_of_loss_ci_high['recommended'])} %",
        "net-co2": f"Saves {float(format(plan['net_co2_t'], '.2g')):,.0f} t",
    }
    answer = (results / "answer.txt").read_text(encoding="utf-8")
    assert all(text.lower() in " ".join(answer.lower().split()) for text in tiles.values())
    assert f"<h1>{answer.splitlines()[0]}</h1>" in page and len(answer.split()) <= 150
    assert not re.search(r"Γ|\bADI\b|determinis|robust|\bgaps?\b|budget", answer)
    assert f"is {plan['objective'] / 1e6:.2f} million" in page


@pytest.mark.parametrize(("width", "scripts"), [(1200, True), (360, True), (800, False)])
def test_the_page_is_whole_at_any_width_and_without_scripts(results, browser, width, scripts):
    assert (results / "report.html").stat().st_size < 15e6
    with opened(browser, results / "report.html", width, java_script_enabled=scripts) as page:
        assert page.locator("#explore-views").is_visible() == scripts
        assert ("needs scripts" in page.inner_text("#explore")) != scripts
        page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
        shown = page.evaluate(
            "[...document.images].filter(i => i.naturalWidth).map(i => i.dataset.name)"
        )
        # No plan loses in any draw.
        assert {*shown, "benefit_by_loss"} == {path.stem for path in results.glob("figures/*.svg")}
        assert len(shown) == len(set(shown))
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("[...document.links].every(to => document.querySelector(to.hash))")
        assert set(NAMES) <= set(page.locator("#plan td.text").all_inner_texts())
        assert page.locator(".kicker").inner_text().startswith("<i>Names</i>")
        assert not page.locator("#paper, #hydrogen, #scenarios").count()
        assert not re.search(r"\b(nan|NaN|None|inf|null|undefined)\b", page.inner_text("body"))


def test_the_explorer_shows_the_tables_of_the_plan_and_year_that_are_chosen(results, browser):
    other = fcvplan.read_plan(results / "plans/base/with_emissions/deterministic")
    choices = [("Recommended", recommended(results), 2032), ("Deterministic", other, 2032)]
    totals = set()
    with opened(browser, results / "report.html") as page:
        for name, plan, year in [*choices, ("Deterministic", other, 2031)]:
            page.select_option("#explore-plan", label=f"{name} plan")
            page.select_option("#explore-year", label=str(year))
            rows = {key: own[own.year == year] for key, own in plan.tables.items()}
            plants = rows["plants"].query("plant_mw > 0.005").set_index("zone").plant_mw
            table = downloaded(page, "map").replace("'=1+1", "=1+1")
            shown = table[table.kind == "Electrolysers"].set_index("zone").amount
            assert shown.to_dict() == pytest.approx(plants.to_dict(), abs=0.006)
            cells = page.locator("#explore-map tbody tr:first-child td").all_inner_texts()
            assert float(cells[4]) == pytest.approx(plants.iloc[0], abs=0.006)

            fcvs, fleet = rows["vehicles"][["vehicles", "fleet"]].sum()
            assert drawn(page, "fleet")[0]["x"] == pytest.approx([100 * fcvs / fleet], rel=1e-3)
            assert downloaded(page, "fleet").vehicles.tolist() == pytest.approx(
                [fleet - fcvs, fcvs], abs=0.5
            )
            sign = rows["energy"].kind.map({"export": -1}).fillna(1)
            added_gwh = sign @ (rows["energy"].mwh - rows["energy"].mwh_without_fcvs) / 1000
            assert sum(drawn(page, "energy")[0]["x"]) == pytest.approx(added_gwh, abs=0.05)
            loads = rows["plant_loads"].groupby("period", sort=False).load_mw.sum()
            assert drawn(page, "hours")[0]["x"] == pytest.approx(loads.tolist(), abs=0.006)
            totals.add(round(fcvs))
        assert len(totals) == 3

        assert set(NAMES) <= set(page.locator("#explore-map .textpoint").all_text_contents())
        label = page.locator("#explore-map .trace:last-child .point").nth(NAMES.index("<b>x</b>"))
        label.hover(force=True)
        tip = page.locator("#explore-map .hovertext").text_content()
        assert tip.startswith("<b>x</b>") and f"{round(plants['<b>x</b>'], 2):g} MW" in tip
        assert "'=1+1" in set(downloaded(page, "map").zone)


def test_the_explorer_shows_a_scenarios_week_on_steps(browser, tmp_path):
    """The study also skips every analysis that can be skipped."""
    config = {"study": "small", "case": str(CASES / "drivetrains"), "emission_costs": []}
    config |= {name: {"enabled": False} for name in ("sensitivity", "binding", "ranges", "replay")}
    config["parameters"] = {"steps_per_year": 12, "years_per_stage": 4, "urban_co2_cost_per_t": 0}
    config["recommend"] = {"by": "benefit", "margins": [], "most_chance_of_loss": 1}
    config["joint"] = {"samples": 8, "sobol_samples": 8, "parameters": ["extra_cost"]}
    config["scenarios"] = {"</script>": {"parameters": {"urban_co2_cost_per_t": 900}}}
    run = run_snakemake(tmp_path, config=config)
    assert not {"solve_draws", "solve_robust", "solve_emission_cost"} & set(rules_in(run.stderr))
    results = tmp_path / "results" / "small"
    plan = fcvplan.read_plan(next(results.glob("plans/script*/with_emissions/recommended")))
    last = {name: own[own.year == plan.summary["last_year"]] for name, own in plan.tables.items()}
    with opened(browser, results / "report.html") as page:
        page.select_option("#explore-plan", label="</script>: recommended plan")
        week, steps = downloaded(page, "hours"), last["steps"].set_index("step").hours
        load_mw = last["step_plant_loads"].groupby("step").load_mw.sum()
        assert load_mw.max() > 1
        assert week.load_mw.tolist() == pytest.approx(load_mw.repeat(steps).tolist(), abs=0.006)
        level_t = last["step_tanks"].groupby("step").level_kg.sum() / 1000
        assert week.tank_t[steps.cumsum() - 1].tolist() == pytest.approx(list(level_t), abs=0.011)
        stock = last["drivetrains"].groupby(["type", "drivetrain"]).stock.sum()
        shown = downloaded(page, "fleet").set_index(["type", "drivetrain"]).vehicles
        for (kind, drivetrain), count in stock.items():
            assert shown[kind, drivetrain.capitalize()] == round(count)


def test_names_stay_text_in_figures_tables_and_file_names(results):
    svg = (results / "figures" / "adi.svg").read_text(encoding="utf-8")
    assert all(f", {html.escape(name)}</text>" in svg for name in NAMES[3:])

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
