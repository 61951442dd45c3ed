import shutil

import pandas as pd
import pytest

from helpers import CASES, run_snakemake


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
