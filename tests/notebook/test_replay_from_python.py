"""`fcvplan.replay`, against the command and against the plan's own figure."""

import shutil

import pandas as pd
import pytest

import fcvplan
from fcvplan.cli.main import main
from helpers import CASES


@pytest.mark.slow
def test_it_gives_what_the_command_stores(tmp_path, caplog):
    folder = shutil.copytree(CASES / "one-zone", tmp_path / "case")
    periods = "period,hours_per_day,days_per_year,hours\nweekday,8,365,1-8\nweekend,2,365,9-10\n"
    (folder / "periods.csv").write_text(periods)
    (folder / "hourly").mkdir()
    times = pd.date_range("2030-01-01", periods=168, freq="h")
    pd.DataFrame({"time": times, "Town": 1.0}).to_parquet(folder / "hourly/demand.parquet")
    case = fcvplan.load_case(folder, parameters={"steps_per_year": 0})
    plan = fcvplan.solve(case.with_parameters(urban_co2_cost_per_t=300, plant_efficiency=0.6))

    found = fcvplan.replay(case, plan, year=2030)
    assert "plant_efficiency=0.6" in caplog.text
    # Flat hours hide nothing from a plan on their means.
    benefit = plan.summary["net_benefit"]
    assert found.summary["net_benefit_on_hours"] == pytest.approx(benefit, rel=1e-4) != 0
    assert f"{benefit:,.0f}" in repr(found) and "<table" in found._repr_html_()

    plan.write(tmp_path / "plan")
    paths = [str(folder), str(tmp_path / "plan"), "--out", str(tmp_path / "out")]
    assert main(["replay", *paths, "--all-years", "--year", "2030"]) == 0
    stored = fcvplan.read_plan(tmp_path / "out")
    assert found.summary == stored.summary and found.tables.keys() == stored.tables.keys()
    pd.testing.assert_frame_equal(found.tables["years"], stored.tables["years"])
    for wrong in (lambda: found.plot("map"), lambda: fcvplan.replay(case, found)):
        with pytest.raises(fcvplan.FcvplanError, match="is a replay"):
            wrong()


def test_what_is_missing_is_named(town, with_fcvs):
    with pytest.raises(fcvplan.CaseError, match=r"no hourly series\. Add them with"):
        fcvplan.replay(town, with_fcvs)
    with pytest.raises(fcvplan.FcvplanError, match="other zones than this case"):
        fcvplan.replay(fcvplan.load_case(CASES / "hours"), with_fcvs)
    with pytest.raises(fcvplan.FcvplanError, match="case is a Plan"):
        fcvplan.replay(with_fcvs, town)
    with pytest.raises(fcvplan.FcvplanError, match="plan is a str"):
        fcvplan.replay(town, "plan")
