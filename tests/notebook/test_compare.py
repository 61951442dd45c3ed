"""Plans side by side, against arithmetic and the stored CSV files."""

import pandas as pd
import pytest

import fcvplan
from helpers import ROOT


def test_a_towns_figures_are_those_of_arithmetic(with_fcvs, with_none):
    table = fcvplan.compare({"dear CO2": with_fcvs, "free CO2": with_none})
    assert list(table) == ["dear CO2", "free CO2"]
    own = table["dear CO2"]
    kg, fleet = own["FCVs"] * 20_000 / 100, 500_000
    assert own["FCVs' share of the fleet (%)"] == pytest.approx(100 * own["FCVs"] / fleet)
    assert own["Hydrogen for FCVs (t/day)"] == pytest.approx(kg / 365 / 1000)
    mwh = kg * 39.45 / 0.7 / 1000
    assert own["Electrolysers (MW)"] == pytest.approx(mwh / (8 * 261 + 14 * 104))
    litres = own["FCVs"] * 20_000 * (0.6 / 12.5 + 0.4 / 9.2)
    assert own["Net CO₂ saved in the last year (t)"] == pytest.approx(litres * 2.3 / 1000)
    assert own["Net benefit (CAD)"] == with_fcvs.summary["net_benefit"] > 0
    assert table.loc["FCVs", "free CO2"] == 0
    assert pd.isna(table.loc["Levelised cost of hydrogen (CAD/kg)", "free CO2"])
    assert not table.index.str.contains("Battery|pipelines|Budget").any()


def test_old_plans_in_two_currencies_share_no_row_of_money(stored):
    table = fcvplan.compare(stored)
    assert table.filter(like="Net benefit", axis=0).notna().to_numpy().tolist() == [
        [True, False],
        [False, True],
    ]
    projects = pd.read_csv(ROOT / "tests/releases/1.2/plan/projects.csv")
    batteries = projects.query("kind == 'battery' and year == 2034").size_mw.sum()
    assert table.loc["New batteries (MW)"].tolist() == pytest.approx([0, batteries])
    assert pd.isna(table.loc["Hydrogen storage (t)", "1.0"])  # which that release did not size


def test_what_is_not_a_dict_of_plans_is_refused(town, with_fcvs):
    for given in ({}, [with_fcvs], with_fcvs):
        with pytest.raises(fcvplan.FcvplanError, match="dict of plans by name"):
            fcvplan.compare(given)
    with pytest.raises(fcvplan.FcvplanError, match=r"'b' is a Case\. Give a plan"):
        fcvplan.compare({"a": with_fcvs, "b": town})
