"""Figures and words when there is almost nothing to show, and when there is a great deal."""

from itertools import combinations

import pytest

import fcvplan
from fcvplan.benchmark.generated import generated_case
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.report import wording
from fcvplan.report.figures import headline_plans, maps
from fcvplan.report.results import Results
from fcvplan.report.style import house_style
from helpers import CASES, SMALL_STUDY, run_snakemake


@pytest.mark.slow
def test_one_zone_one_year_and_so_no_vehicles(tmp_path):
    config = SMALL_STUDY | {"case": str(CASES / "one-zone"), "parameters": {"last_year": 2030}}
    config |= {"emission_costs": [50], "sensitivity": {"draws": 2, "parameters": ["cab_cost"]}}
    done = run_snakemake(tmp_path, config=config)
    assert "fuels no fuel-cell vehicles" in done.stdout
    assert "No single input" in " ".join(done.stdout.split())
    assert "Warning" not in done.stderr
    figures = tmp_path / "results" / "small" / "figures"
    assert "No plants are built" in (figures / "build_out.svg").read_text(encoding="utf-8")


@pytest.mark.slow
def test_100_zones_with_no_coordinates_stay_readable():
    like = fcvplan.load_case(CASES / "trucks", parameters={"last_year": 2031, "loss_blocks": 0})
    case = generated_case(like.with_parameters(truck_cost_per_km=5), 100)
    plan = fcvplan.solve(case)
    results = Results(prepare(case), {}, {"recommended": plan, "deterministic": plan}, True)
    with house_style():
        chart, build_out = maps.map_recommended(results), headline_plans.build_out(results)
        boxes = [text.get_window_extent() for text in chart.axes[0].texts]
    assert len(boxes) == 14
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert [text.get_text() for text in build_out.legends[0].texts][6:] == ["94 other zones"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (wording.number(-0.3), "0"),
        (wording.number(-1234.56, 1), "−1,234.6"),
        (wording.amount(12_344_000_000), "12.34 billion"),
        (wording.percent(3e-6), "< 0.01 %"),
        (wording.percent(float("nan")), "–"),
        (wording.joined(["a", "b", "c"]), "a, b and c"),
    ],
)
def test_wording(text, expected):
    assert text.replace("\u00a0", " ") == expected
