"""The report when there is almost nothing to show, and how numbers are worded."""

import pytest

from fcvplan.report import wording
from helpers import CASES, SMALL_STUDY, run_snakemake


@pytest.mark.slow
def test_one_zone_one_year_and_so_no_vehicles(tmp_path):
    config = SMALL_STUDY | {"case": str(CASES / "one-zone"), "parameters": {"last_year": 2030}}
    config |= {"emission_costs": [50], "sensitivity": {"draws": 2, "parameters": ["cab_cost"]}}
    done = run_snakemake(tmp_path, config=config)
    assert "No fuel-cell vehicles" in done.stdout and "The horizon is one year" in done.stdout
    assert "Warning" not in done.stderr
    report = tmp_path / "results" / "small" / "report.html"
    assert "No single input" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (wording.number(-0.3), "0"),
        (wording.number(-1234.56, 1), "−1,234.6"),
        (wording.amount(12_344_000_000), "12.34 billion"),
        (wording.percent(3e-6), "< 0.01 %"),
        (wording.percent(float("nan")), "–"),
        (wording.roughly(7_928_404), "7.9 million"),
        (wording.roughly(999_600), "1 million"),
        (wording.signed(0.04, 1), "0.0"),
        (wording.joined(["a", "b", "c"]), "a, b and c"),
    ],
)
def test_wording(text, expected):
    assert text.replace("\u00a0", " ") == expected
