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
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.sheets.write_xlsx import write_workbook
from fcvplan.report.explorer import explorer_json
from fcvplan.report.results import Results
from helpers import CASES, SMALL_STUDY, rules_in, run_snakemake

pytestmark = pytest.mark.slow
NAMES = ["NA", "01", "Sept-Îles", "a/b", "<b>x</b>", "$x$", "=1+1"]
# Each control is scrolled to the top of the window, where the menus stick, and is then focused.
HIDDEN_FOCUS = """() => [...document.querySelectorAll('.views summary')].filter(own => {
    scrollBy(0, own.getBoundingClientRect().top - 5);
    own.focus();
    const box = own.getBoundingClientRect();
    return document.elementFromPoint(box.x + 5, box.y + 5) !== own;
}).length"""
CUT_OFF = """() => [...document.querySelectorAll('.chart text, table')]
    .filter(own => own.getBoundingClientRect().right > document.body.getBoundingClientRect().right)
    .map(own => own.textContent.slice(0, 80))"""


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
def opened(browser, report, width=1200, height=800, **options):
    """Any error, and any request but for the page itself, fails the test."""
    page = browser.new_page(viewport={"width": width, "height": height}, offline=True, **options)
    address, troubles = report.as_uri(), []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", troubles.append)
    page.on("request", lambda r: r.url == address or r.url[:5] == "data:" or troubles.append(r.url))
    page.goto(address)
    yield page
    page.close()
    assert not troubles


def as_number(text):
    figures, _, word = text.replace(",", "").replace("−", "-").partition("\u00a0")
    return float(figures) * {"": 1, "million": 1e6}[word]


def downloaded(page, view, stem):
    """The file must say whose figures it has, and have the cells of the table on screen."""
    page.evaluate(f"document.querySelector('#explore-{view} details').open = true")
    with page.expect_download() as waiting:
        page.get_by_text("Download as CSV").and_(page.locator(f"#explore-{view} *")).click()
    assert waiting.value.suggested_filename == f"{view}-{stem}.csv"
    names = dict.fromkeys(["zone", "to_zone", "name", "source", "type"], str)
    table = pd.read_csv(waiting.value.path(), dtype=names, keep_default_na=False, na_values=[""])
    assert "=1+1" not in table.to_numpy()
    table = table.replace("'=1+1", "=1+1")
    on_screen = page.locator(f"#explore-{view} tbody").evaluate(
        "body => [...body.rows].map(row => [...row.cells].map(cell => cell.textContent))"
    )
    for cells, values in zip(on_screen, table.itertuples(index=False), strict=True):
        for cell, value in zip(cells, values, strict=True):
            if isinstance(value, str) or pd.isna(value):
                assert cell == ("" if pd.isna(value) else value)
            else:
                assert as_number(cell) == pytest.approx(value, abs=0.5 * (abs(value) >= 100))
    return table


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
    assert not risk.chance_of_loss.any()  # but the ranges are the default, so no chance is given
    assert tiles == {
        "vehicles": f"About {round(plan['vehicles'], -2):,.0f}",
        "gain": f"{round(plan['net_benefit'], -3):,.0f} CAD",
        "net-co2": f"Saves {float(format(plan['net_co2_t'], '.3g')):,.0f} t",
    }
    answer = (results / "answer.txt").read_text(encoding="utf-8")
    assert all(text.lower() in " ".join(answer.lower().split()) for text in tiles.values())
    assert f"<h1>{answer.splitlines()[0]}</h1>" in page and len(answer.split()) <= 150
    assert not re.search(r"Γ|\bADI\b|determinis|robust|\bgaps?\b|budget", answer)
    assert re.search(f'alt="[^"]*net benefit is {tiles["gain"]}', page.partition("</section>")[0])
    assert f"hydrogen costs {plan['cost_per_kg']:.2f} CAD a kilogram" in page
    assert f"is {plan['objective'] / 1e6:.2f} million" in page


@pytest.mark.parametrize(("width", "scripts"), [(360, True), (800, False)])
def test_the_page_is_whole_at_any_width_and_without_scripts(results, browser, width, scripts):
    assert (results / "report.html").stat().st_size < 15e6
    with opened(browser, results / "report.html", width, java_script_enabled=scripts) as page:
        assert page.locator("#explore-views").is_visible() == scripts
        assert ("needs scripts" in page.inner_text("#explore")) != scripts
        page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
        shown = page.evaluate(
            "[...document.images].filter(i => i.naturalWidth).map(i => i.dataset.name)"
        )
        # No plan loses in any draw, and the explorer has its own fleet, projects and map.
        left_out = {path.stem for path in results.glob("figures/*.svg")} - set(shown)
        assert left_out - {"fleet", "build", "map"} == {"benefit_by_loss"}
        assert len(shown) == len(set(shown))
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        links = set(page.evaluate("[...document.links].map(to => to.getAttribute('href'))"))
        assert all(page.locator(link).count() for link in links if link[0] == "#")
        assert {link for link in links if link[0] != "#"} == {"tables.xlsx"}
        order = [page.locator(f"#answer {part}").bounding_box() for part in (".tiles", "figure")]
        assert scripts == (order[0]["y"] < order[1]["y"])
        assert set(NAMES) <= set(page.locator("#plan td.text").all_inner_texts())
        assert page.locator(".kicker").inner_text().startswith("<i>Names</i>")
        assert not page.locator("#paper, #hydrogen, #scenarios").count()
        faults = r"\b(nan|NaN|None|inf|null|undefined)\b|[a-z]\.[A-Z]"
        assert not re.search(faults, page.inner_text("body"))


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
            stem = f"{name.lower()}-plan-{year}"
            table = downloaded(page, "map", stem)
            shown = table[table.kind == "Electrolysers"].set_index("zone").amount
            assert shown.to_dict() == pytest.approx(plants.to_dict(), abs=0.006)

            fcvs, fleet = rows["vehicles"][["vehicles", "fleet"]].sum()
            assert drawn(page, "fleet")[0]["x"] == pytest.approx([100 * fcvs / fleet], rel=1e-3)
            assert downloaded(page, "fleet", stem).vehicles.tolist() == pytest.approx(
                [fleet - fcvs, fcvs], abs=0.5
            )
            sign = rows["energy"].kind.map({"export": -1}).fillna(1)
            added_gwh = sign @ (rows["energy"].mwh - rows["energy"].mwh_without_fcvs) / 1000
            assert sum(drawn(page, "energy")[0]["x"]) == pytest.approx(added_gwh, abs=0.05)
            shown_gwh = downloaded(page, "energy", stem).change_gwh.sum()
            assert shown_gwh == pytest.approx(added_gwh, abs=0.05)
            loads = rows["plant_loads"].groupby("period", sort=False).load_mw.sum()
            assert drawn(page, "hours")[0]["x"] == pytest.approx(loads.tolist(), abs=0.006)
            assert downloaded(page, "hours", stem).load_mw.tolist() == drawn(page, "hours")[0]["x"]
            totals.add(round(fcvs))
        assert len(totals) == 3

        assert set(NAMES) <= set(page.locator("#explore-map .textpoint").all_text_contents())
        label = page.locator("#explore-map .trace:last-child .point").nth(NAMES.index("<b>x</b>"))
        label.hover(force=True)
        tip = page.locator("#explore-map .hovertext").text_content()
        assert tip.startswith("<b>x</b>") and f"{round(plants['<b>x</b>'], 2):g} MW" in tip

        saved = []
        page.on("download", lambda download: saved.append(download))
        page.locator("#explore-map .modebar-btn").first.click()
        downloaded(page, "fleet", stem)
        assert len(saved) == 1


def test_back_finds_the_menus_and_the_charts_as_they_were(results, browser):
    with opened(browser, results / "report.html") as page:
        first = drawn(page, "fleet")
        page.select_option("#explore-plan", label="Deterministic plan")
        page.select_option("#explore-year", label="2031")
        chosen = drawn(page, "fleet")
        page.goto("about:blank")
        page.go_back()
        assert page.locator("#explore-views option:checked").all_inner_texts()[:2] == [
            "Deterministic plan",
            "2031",
        ]
        assert drawn(page, "fleet") == chosen != first


def test_the_focus_is_never_hidden_and_print_cuts_nothing(results, browser):
    with opened(browser, results / "report.html", 1280) as page:
        page.evaluate("document.querySelector('#explore-map details').open = true")
        for width, height in ((640, 360), (1280, 720)):  # the first is a zoom of 200 %
            page.set_viewport_size({"width": width, "height": height})
            assert not page.evaluate(HIDDEN_FOCUS)
        page.wait_for_function("document.querySelector('#explore-map svg').clientWidth > 1000")
        page.emulate_media(media="print")
        page.add_style_tag(content="body { width: 700px }")
        assert not page.evaluate(CUT_OFF)
        table = page.locator("#explore-map .table")
        assert table.is_visible() and table.evaluate("own => own.scrollHeight <= own.clientHeight")


def test_a_week_has_the_chosen_years_dates_and_shows_the_grid(results, browser, tmp_path):
    """The study's page, with the data of a case whose periods have a calendar."""
    case = fcvplan.load_case(CASES / "one-zone", parameters={"generation_co2_cost_per_t": 0})
    periods = case.periods.assign(days=["mon-fri", "sat-sun"], hours=["24,1-7", "24,1-13"])
    plan = fcvplan.solve(case := case.with_tables(periods=periods))
    data = explorer_json({"base": Results(prepare(case), {}, {"deterministic": plan}, True)})
    text = (results / "report.html").read_text(encoding="utf-8")
    report = tmp_path / "report.html"
    report.write_text(re.sub('(?<=id="explorer-data">)[^<]*', lambda _: data, text), "utf-8")
    with opened(browser, report) as page:
        page.select_option("#explore-year", "2030")  # which has no electrolysers yet
        page.fill("#explore-week", "2")
        week = downloaded(page, "hours", "deterministic-plan-2030-week-2").set_index("time")
        assert week.index[0] == "2030-01-08 00:00" and not week.load_mw.any()
        assert week.generation_mw.dropna().index[-1] == "2030-01-14 23:00"
        made_mw = plan.detail.dispatch.query("year == 2030").groupby("period").generation_mw.sum()
        assert week.generation_mw["2030-01-12 10:00"] == pytest.approx(made_mw["weekend"], abs=0.1)
        assert [line["name"] for line in drawn(page, "hours")] == ["Generation"]
        page.fill("#explore-week", "53")
        days = page.locator("#explore-hours .xtick").all_text_contents()
        days = [day.replace(" ", "") for day in days if day.strip()]
        assert days[0] == "Tue31" and len(set(days)) == len(days) == 7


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
    (plans,) = results.glob("plans/script*/with_emissions")
    plan = fcvplan.read_plan(
        folder := max([*plans.glob("deterministic"), *plans.glob("recommended")])
    )
    last = {name: own[own.year == plan.summary["last_year"]] for name, own in plan.tables.items()}
    with opened(browser, results / "report.html") as page:
        page.select_option("#explore-plan", index=1)
        assert page.inner_text("#explore-plan option:checked").startswith("</script>: ")
        stem = f"script-{folder.name}-plan-{plan.summary['last_year']}"
        week, steps = (
            downloaded(page, "hours", f"{stem}-week-1"),
            last["steps"].set_index("step").hours,
        )
        load_mw = last["step_plant_loads"].groupby("step").load_mw.sum()
        assert load_mw.max() > 1
        assert week.load_mw.tolist() == pytest.approx(load_mw.repeat(steps).tolist(), abs=0.006)
        level_t = last["step_tanks"].groupby("step").level_kg.sum() / 1000
        assert week.tank_t[steps.cumsum() - 1].tolist() == pytest.approx(list(level_t), abs=0.011)
        stock = last["drivetrains"].groupby(["type", "drivetrain"]).stock.sum()
        shown = downloaded(page, "fleet", stem).set_index(["type", "drivetrain"]).vehicles
        for (kind, drivetrain), count in stock.items():
            assert shown[kind, drivetrain.capitalize()] == round(count)
        made_mw = last["step_dispatch"].groupby("step").generation_mw.sum().repeat(steps)
        assert week.generation_mw.tolist() == pytest.approx(made_mw.tolist(), abs=0.06)
        assert "plan of the base scenario" in page.inner_text("#contest .about")

        headers = page.locator("#scenarios thead th").all_inner_texts()
        cells = page.locator("#scenarios tbody tr:last-child > *").all_inner_texts()
        row, said = dict(zip(headers, cells, strict=True)), plan.headline
        stored = pd.read_parquet(results / "tables" / "scenarios.parquet").iloc[-1]
        for header, key, value in [
            ("FCVs", "vehicles", said.vehicles),
            ("Electrolysers, MW", "plant_mw", last["plants"].plant_mw.sum()),
            ("Levelised cost of hydrogen, CAD/kg", "cost_per_kg", said.cost_per_kg),
            ("Cost of CO₂ avoided, CAD/t", "cost_per_t_avoided", said.cost_per_t_avoided),
            ("Net CO₂ saved in the last year, t", "net_co2_t", said.net_co2_t),
        ]:
            assert as_number(row[header]) == pytest.approx(value, rel=0.01)
            assert stored[key] == pytest.approx(value)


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
