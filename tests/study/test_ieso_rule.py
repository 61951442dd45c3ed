import shutil

import pandas as pd
import pytest

from fcvplan.errors import ConfigError
from fcvplan.workflow.config import load_config
from fcvplan.workflow.layout import Study
from helpers import CASES, ROOT, run_snakemake


@pytest.mark.slow
def test_hourly_reports_take_the_place_of_the_cases_prices(tmp_path):
    hours = pd.date_range("2030-01-01", "2030-12-31 23:00", freq="h")
    rows = [f"{h:%Y-%m-%d},{h.hour + 1},{20 if h.weekday() < 5 else 30}" for h in hours]
    title = ["\\\\Yearly HOEP OR Predispatch Report,,", "\\\\For 2030,,", "Date,Hour,HOEP"]
    (tmp_path / "PUB_PriceHOEPPredispOR_2030.csv").write_text("\n".join(title + rows))
    shutil.copytree(CASES / "one-zone", tmp_path / "town")
    (tmp_path / "town" / "prices.csv").unlink()

    run_snakemake(
        tmp_path, "prepare", config={"case": "town", "ieso": {"price_reports": ["PUB_*"]}}
    )

    prices = pd.read_parquet(tmp_path / "results/town/inputs/base/prices.parquet")
    assert prices.internal_per_mwh.tolist() == [20, 20, 30, 30]


def test_a_scenario_with_other_hours_cannot_have_the_means_of_the_studys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "PUB_2030.csv").touch()
    periods = pd.read_csv(CASES / "one-zone" / "periods.csv")
    periods.assign(hours=["17-24", "11-24"]).to_csv("evening.csv", index=False)
    periods.assign(days_per_year=100).to_csv("fewer-days.csv", index=False)

    def variants(**tables):
        config = {"case": str(CASES / "one-zone"), "ieso": {"price_reports": ["PUB_*"]}}
        config["scenarios"] = {"other": {"tables": tables}}
        return list(Study.planned(load_config(config, ROOT)).sources)

    with pytest.raises(ConfigError, match="scenarios.other: .* its own table of prices"):
        variants(periods="evening.csv")
    own = str(CASES / "one-zone" / "prices.csv")
    assert variants(periods="evening.csv", prices=own) == ["base", "other"]
    assert variants(periods="fewer-days.csv") == ["base", "other"]
