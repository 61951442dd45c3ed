import shutil
from pathlib import Path

import pandas as pd
import pytest

from fcvplan.analyses.validation.published import (
    compare,
    middle_rank_correlation,
    read_published,
    scorecard,
)
from fcvplan.errors import CaseError

ONTARIO = Path(__file__).parents[2] / "resources" / "ontario"


@pytest.fixture
def tables():
    """The result tables of a study that agrees with the paper in every cell."""
    cells = read_published(ONTARIO)

    def wide(*names):
        rows = cells[cells["table"].isin(names)]
        return rows.pivot(index="row", columns="quantity", values="value").reset_index()

    sweep = wide("Table 1", "Section 5.2")
    robust = pd.concat(
        [
            wide("Table 3").assign(generation_emissions=False),
            wide("Table 4").assign(generation_emissions=True),
        ],
        ignore_index=True,
    )
    return {
        "emission_cost_sweep": sweep.assign(urban_co2_cost_per_t=sweep["row"].astype(float)),
        "adi": wide("Table 2").rename(columns={"row": "parameter"}),
        "robust_sweep": robust.assign(budget=pd.to_numeric(robust["row"], errors="coerce")),
        "economics": wide("Section 5.1").rename(columns={"row": "quantity"}),
    }


def scores(tables):
    return scorecard(compare(ONTARIO, tables)).set_index("measure")


def test_the_paper_agrees_with_itself_in_every_cell(tables):
    comparison = compare(ONTARIO, tables)
    counts = comparison["table"].value_counts()
    assert counts[["Table 1", "Table 2", "Table 4"]].tolist() == [14, 23 * 2, 4 + 9 * 5]
    assert (comparison["difference"] == 0).all()
    assert scorecard(comparison)["met"].tolist() == [True] * 9


def test_no_measure_counts_as_a_firm_test(tables):
    assert set(read_published(ONTARIO).query("fitted and table == 'Table 2'").quantity) == {"adi"}
    evidence = scores(tables)["evidence"]
    assert "a test" not in set(evidence)
    weak = evidence.index[evidence == "a weak check"].tolist()
    assert weak == ["Table 2, top two shared", "Table 2, rank correlation"]
    assert evidence["Table 4, worst error in change"] == "not blind"


def test_each_miss_is_measured_where_it_is(tables):
    robust = tables["robust_sweep"]
    row = robust["generation_emissions"] & (robust["budget"] == 20)
    robust.loc[row, "vehicles"] *= 0.85
    robust.loc[row, "change"] -= 0.006
    tables["emission_cost_sweep"].loc[0, "penetration"] += 0.014
    card = scores(tables)
    assert card.loc[~card["met"], "value"].to_dict() == pytest.approx(
        {"Table 4, worst error in change": 0.6, "Table 4, vehicles at a budget of 20": -15}
    )
    assert card.loc["Table 1, mean error", "value"] == pytest.approx(0.1)
    mean_error = card.loc["Tables 3 and 4, mean error in vehicles", "value"]
    assert mean_error == pytest.approx(0.15 * 176_795 / 18)


def test_a_reversed_ranking_fails(tables):
    tables["adi"] = tables["adi"].assign(adi=lambda t: -t["adi"], rank=lambda t: 24 - t["rank"])
    card = scores(tables).filter(like="Table 2", axis=0)
    assert card["value"].tolist() == pytest.approx([0, -1])
    assert not card["met"].any()


def test_the_middle_ranks_can_be_reversed_while_the_whole_order_scores_well(tables):
    adi = tables["adi"].sort_values("rank", ignore_index=True)
    adi.loc[2:10, "adi"] = adi.adi[2:11].to_numpy()[::-1]
    comparison = compare(ONTARIO, tables | {"adi": adi})
    assert middle_rank_correlation(comparison) == pytest.approx(-1)
    assert scorecard(comparison).value[4] == pytest.approx(1 - 6 * 240 / (23 * 528), abs=0.001)
    assert pd.isna(middle_rank_correlation(compare(ONTARIO, tables | {"adi": adi[:5]})))


def test_a_row_that_was_not_run_is_neither_met_nor_missed(tables):
    tables["robust_sweep"] = tables["robust_sweep"].query("budget != 30")
    del tables["adi"]
    card = scores(tables)
    assert card["met"].isna().tolist() == [False] * 3 + [True] * 4 + [False, True]


@pytest.mark.parametrize(
    ("cell", "column"),
    [
        ("Table 9,10,penetration", "table"),
        ("Table 1,10,rank", "quantity"),
        ("Table 1,ten,penetration", "row"),
        ("Table 3,DM,objective", "row"),
    ],
)
def test_a_faulty_cell_is_named(tmp_path, cell, column):
    shutil.copy(ONTARIO / "zones.csv", tmp_path)
    (tmp_path / "published.csv").write_text(f"table,row,quantity,value,fitted\n{cell},1,false\n")
    with pytest.raises(CaseError, match=f"published.csv.*column {column}"):
        compare(tmp_path, {})
