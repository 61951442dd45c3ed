"""A plan's plots, read back from their bars, markers and words."""

import pandas as pd
import pytest
from matplotlib.text import Text

import fcvplan
from helpers import ROOT

NAMES = ("fleet", "build", "hydrogen_cost", "map")


def words(figure):
    return " ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text))


def heights(axes):
    """By the label of each series of bars, and by year."""
    return pd.DataFrame(
        {
            bars.get_label().strip(): {round(b.get_center()[0]): b.get_height() for b in bars}
            for bars in axes.containers
        }
    )


def test_a_towns_bars_are_those_of_arithmetic(with_fcvs):
    fleet, build, cost = (heights(with_fcvs.plot(name).axes[0]) for name in NAMES[:3])
    assert fleet.Town[2031] == pytest.approx(with_fcvs.summary["vehicles"])
    mwh_per_kg = 39.45 / 0.7 / 1000
    mwh = fleet.Town * 20_000 / 100 * mwh_per_kg
    assert build.Town.tolist() == pytest.approx((mwh / (8 * 261 + 14 * 104)).tolist())
    paid = with_fcvs.tables["costs"].query("part == 'generation' and year == 2031").iloc[0]
    added = paid.cost * (1 - paid.present_value_without_fcvs / paid.present_value)
    assert list(cost) == ["Power"]
    assert cost.Power[2031] == pytest.approx(added / mwh[2031] * mwh_per_kg)


def test_a_plan_with_no_fcvs_says_so(with_none):
    said = ("There are none", "There are none", "There are no FCVs", "makes none")
    assert all(own in words(with_none.plot(n)) for n, own in zip(NAMES, said, strict=True))


@pytest.mark.slow
def test_plans_of_earlier_releases_are_drawn(stored):
    for plan in stored.values():
        figures = {name: plan.plot(name) for name in NAMES}
        assert "Solve it again" in words(figures["hydrogen_cost"])
        assert "schematic" in words(figures["map"])
        assert figures["map"]._repr_png_().startswith(b"\x89PNG")
    rows = pd.read_csv(ROOT / "tests/releases/1.2/plan/drivetrains.csv")
    batteries = rows.query("drivetrain == 'battery'").groupby("year").stock.sum()
    assert heights(figures["fleet"].axes[1]).sum(axis=1).tolist() == pytest.approx(list(batteries))


def test_a_stored_plans_map_has_its_cases_geography(town, tmp_path):
    zones = town.zones.assign(longitude=10.0, latitude=60.0)
    fcvplan.solve(town.with_tables(zones=zones)).write(tmp_path)
    figure = fcvplan.read_plan(tmp_path).plot("map")
    assert figure.axes[0].collections[0].get_offsets()[0].tolist() == pytest.approx([10 / 2, 60])
    assert "schematic" not in words(figure)


def test_the_map_leaves_off_what_is_negligible_and_keeps_names_as_text(with_fcvs):
    zones, made = ["$a_$", "_b", "<c>"], [99.9, 0.1, 0]
    plants = pd.DataFrame({"zone": zones, "plant_mw": [250, 0.25, 0], "hydrogen_t_per_day": made})
    pipes = pd.DataFrame(
        {"zone": zones[1:], "to_zone": zones[0], "hydrogen_t_per_day": [0.01, -30]}
    )
    tables = {"plants": plants.assign(year=2031), "pipelines": pipes.assign(year=2031)}
    plan = fcvplan.Plan(with_fcvs.summary, with_fcvs.tables | tables)
    figure = plan.plot("map")
    axes, text = figure.axes[0], words(figure)
    assert "$a_$ 250 MW" in text and "0.25 MW" not in text and "is left off" in text
    (arrow,) = (own for own in axes.texts if not own.get_text())
    assert list(arrow.xy) == axes.collections[0].get_offsets()[2].tolist()
    assert "_b" in words(plan.plot("build").axes[0].get_legend())


@pytest.mark.parametrize("name", ["fleets", None, ["map"]])
def test_a_wrong_name_is_answered_with_the_right_ones(with_fcvs, name):
    with pytest.raises(fcvplan.FcvplanError, match="Use one of: fleet, build, hydrogen_cost, map"):
        with_fcvs.plot(name)
