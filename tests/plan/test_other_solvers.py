import shutil
from dataclasses import replace

import highspy
import numpy as np
import pytest

import fcvplan
from fcvplan.cli.main import main
from fcvplan.sensitivity.shard import solve_factors
from helpers import CASES, EXACT, inputs_of, renamed

needs_cbc = pytest.mark.skipif(not shutil.which("cbc"), reason="CBC is not installed")


@needs_cbc
@pytest.mark.parametrize(
    ("name", "parameters", "budget", "objective"),
    [
        ("trucks", {"urban_co2_cost_per_t": 300}, None, 975_310_547),
        ("trucks", {}, 5, 1_074_663_824),
        ("negative-price", {}, None, -6_111_713),
    ],
)
def test_cbc_gives_the_worked_answers(name, parameters, budget, objective):
    case = fcvplan.load_case(CASES / name, parameters=parameters)
    summary = fcvplan.solve(case, budget=budget, gap=1, solver="cbc").summary
    assert summary["objective"] == pytest.approx(objective, rel=1e-7, abs=5)


@needs_cbc
def test_cbc_solves_draws():
    inputs, factors = inputs_of("trucks"), np.array([[0.8], [1.4]])
    cbc, highs = (
        solve_factors(inputs, "fcv_fuel_economy", factors, replace(EXACT, name=name))
        for name in ("cbc", "highs")
    )
    assert cbc.method.tolist() == ["plain", "plain"]
    assert cbc.actual.tolist() == pytest.approx(highs.actual.tolist(), rel=1e-7)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    ("name", "objective"), [("trucks", 1_029_234_676), ("negative-price", -6_111_713)]
)
def test_an_exported_model_solves_to_the_worked_answer(name, objective, suffix, tmp_path):
    case = renamed(
        CASES / name, tmp_path / "case", {"Lake": "a/b", "North": "a-b", "Port": "Sept-Îles"}
    )
    path = tmp_path / f"model.{suffix}"
    assert main(["export", str(case), "--out", str(path)]) == 0
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(objective, rel=1e-7, abs=5)
    assert {"plant_mw(City_2031)", "plant_mw(Sept_Iles_2031)"} & set(highs.getLp().col_names_)
