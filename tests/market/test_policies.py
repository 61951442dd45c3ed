"""Policies, against arithmetic and against each other."""

import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fcvplan
from fcvplan.analyses.appraisal import policy_costs
from fcvplan.analyses.joint.outcomes import outcomes
from fcvplan.analyses.joint.recommend import candidate
from fcvplan.analyses.replay.years import on_hours, run_years
from fcvplan.analyses.sensitivity.draws import solve_factors
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.hours import hours_of
from fcvplan.plan.audit import audit
from fcvplan.plan.on_hours import run_year
from fcvplan.plan.refine import solve_refined
from fcvplan.plan.solve import solve
from fcvplan.solver.settings import Settings
from helpers import CASES, EXACT, ROOT
from towns import UNIT, rows, town

HEADER = "policy,year,quantity,of,zone,per,per_of,at_least,at_most,price,every"
DISCOUNT, KG_PER_MWH = 1 / 1.05, 700 / 39.45
CLOSE = Settings(gap=1, gap_share=0, node_limit=None)


def policies(*lines):
    return pd.read_csv(io.StringIO("\n".join([HEADER, *lines])), dtype=str, keep_default_na=False)


def gas_town(*lines, steps=0, years=(2030,), hours=240):
    """Its 100 MW of gas emit 438,000 t a year. A MWh of hydrogen earns 40.8 and costs 5."""
    values = {"urban_co2_cost_per_t": 100, "plant_min_load": 0, "steps_per_year": steps}
    units = rows(UNIT, ("Town", "gas", 2030, 900, 0, 0.5, 5))
    case = town(values, generation=units, policies=policies(*lines))
    wave = 1 + 0.2 * np.sin(np.arange(hours) * np.pi / 12)
    times = [pd.date_range(f"{year}-01-01", periods=hours, freq="h", name="time") for year in years]
    demand = pd.concat(pd.DataFrame({"Town": wave * (1 + 0.1 * n)}, t) for n, t in enumerate(times))
    case = case.with_parameters(weather_years="+".join(map(str, years)))
    return prepare(replace(case, series_files={"demand": demand}))


GAIN_PER_T = (2.3 * KG_PER_MWH - 5) / 0.5
CAP = "Cap,2031,co2_t,,,,,,450000,,"


@pytest.mark.parametrize("steps", [0, 30, pytest.param(240, marks=pytest.mark.slow)])
@pytest.mark.slow
def test_a_cap_on_co2_leaves_the_electrolysers_just_what_is_under_it(steps):
    plan = solve(gas_town(CAP, steps=steps), EXACT)
    (row,) = plan.tables["policies"].itertuples()
    assert (row.value, row.at_most, row.missed, row.paid) == pytest.approx((45e4, 45e4, 0, 0))
    assert row.shadow_price == pytest.approx(GAIN_PER_T)
    assert plan.headline.net_benefit == pytest.approx(DISCOUNT * 12_000 * GAIN_PER_T)


@pytest.mark.slow
@pytest.mark.parametrize("fine", ["", "50", "100"])
def test_a_cap_holds_in_pieces_on_the_hours_and_in_the_draws(fine, gradually, monkeypatch):
    gradually()
    monkeypatch.setattr("fcvplan.inputs.prepare.points._RUN_PIECE_SIZES", range(60, 61))
    inputs = gas_town(f"Cap,2031,co2_t,,,,,,450000,{fine},", steps=120, years=(2030, 2032))
    plan = solve(inputs, Settings(gap=10, gap_share=0, node_limit=None))
    over_t = 4e6 / KG_PER_MWH / 2 - 12_000 if fine == "50" else 0
    gain = DISCOUNT * (12_000 * GAIN_PER_T + over_t * (GAIN_PER_T - 50))
    assert plan.headline.net_benefit == pytest.approx(gain, abs=25)
    assert plan.headline.transfers == pytest.approx(DISCOUNT * 50 * over_t, abs=100)
    found = on_hours([run_years(inputs, inputs.series, plan)], inputs, plan)
    assert found.holds_on_hours
    assert found.net_benefit_on_hours == pytest.approx(gain, rel=0.01)
    # With 1 % more demand, 4,380 t less are left for the electrolysers.
    drawn = outcomes(inputs, {"p": plan}, pd.DataFrame({"demand_level": [1, 1.01]}))
    assert drawn.net_benefit[0] == pytest.approx(gain, rel=1e-4)
    lost = 4380 * (float(fine) if fine else GAIN_PER_T)
    assert drawn.net_benefit[1] == pytest.approx(gain - DISCOUNT * lost, rel=1e-3)


@pytest.mark.slow
def test_a_plan_that_misses_a_strict_policy_on_the_hours_is_refined_until_it_does_not(monkeypatch):
    inputs = gas_town("Peak,2031,generation_mwh,,,,,,122,,hour", steps=1)
    coarse = solve(inputs, EXACT)
    runs = run_year(inputs, hours_of(inputs.weather, inputs, 2031, 2030), coarse).totals
    assert runs["policy_missed_share"] == 0  # the electrolysers give way first
    tight = gas_town("Peak,2031,demand_mwh,,,,,,110,,hour", steps=1)
    found = on_hours([run_years(tight, tight.series, plan := solve(tight, EXACT))], tight, plan)
    assert not found.holds_on_hours and found.years.policy_missed_share.max() > 0.01
    monkeypatch.setattr("fcvplan.inputs.prepare.steps.FIRST_STEPS", 1)
    monkeypatch.setattr("fcvplan.inputs.prepare.steps._FEW_ZONE_HOURS", 0)
    with pytest.raises(fcvplan.InfeasibleError, match="The policy 'Peak' cannot be met"):
        solve_refined(gas_town("Peak,2031,demand_mwh,,,,,,110,,hour", steps="auto"), EXACT)


@pytest.mark.slow
def test_a_subsidy_steers_the_plan_and_is_no_cost_to_society():
    inputs = gas_town("Credit,2030,hydrogen_kg,electrolysis,,,,,,-1,").with_urban_co2_cost(0)
    said, per_kg = (plan := solve(inputs, EXACT)).headline, 5 / KG_PER_MWH
    assert said.transfers == pytest.approx(-DISCOUNT * 4e6)
    assert said.net_benefit == pytest.approx(DISCOUNT * 4e6 * (1 - per_kg))
    assert said.net_benefit_without_transfers == pytest.approx(-DISCOUNT * 4e6 * per_kg)
    assert said.cost_per_kg == pytest.approx(per_kg)
    (row,) = policy_costs(inputs, plan, EXACT).itertuples()
    assert (row.cost, row.paid) == pytest.approx((DISCOUNT * 4e6 * per_kg, said.transfers))
    assert row.vehicles_added == pytest.approx(20_000)
    assert row.co2_saved_t == pytest.approx(92_000 - 4e6 / KG_PER_MWH / 2)


def fleet_town(*lines):
    """Of 10,000 new cars a year, each FCV loses 1,000 in its one year."""
    return prepare(
        town(
            {"urban_co2_cost_per_t": 0},
            generation=rows(UNIT, ("Town", "hydro", 2030, 900, 0, 0, 0)),
            zones=town().zones.assign(vehicles=1e4),
            vehicles=rows("type year share km_per_litre life_years", ("car", 2030, 1, 10, 1)),
            drivetrains=rows(
                "type drivetrain year extra_cost km_per_kg", ("car", "fuel cell", 2030, 1000, 100)
            ),
            policies=policies(*lines),
        )
    )


@pytest.mark.parametrize(
    ("fine", "fcvs", "each"), [("", 1000, 1000), (1200, 1000, 1000), (300, 0, 300)]
)
@pytest.mark.slow
def test_a_mandate_on_fcvs_binds_only_the_plan_that_has_them(fine, fcvs, each):
    inputs = fleet_town(f"Mandate,2031,fuel_cell_sales,,,sales,,10%,,{fine},")
    said = (plan := solve(inputs, EXACT)).headline
    assert (said.vehicles, said.net_benefit) == pytest.approx((fcvs, -DISCOUNT * 1000 * each))
    assert plan.tables["policies"].shadow_price.item() == pytest.approx(each)
    same = pd.DataFrame({"extra_cost.fuel cell": [1.0]})
    assert outcomes(inputs, {"p": plan}, same).net_benefit[0] == pytest.approx(said.net_benefit)
    drawn = solve_factors(inputs, "extra_cost.fuel cell", np.array([[1.0]]), EXACT)
    assert drawn.estimated[0] == pytest.approx(said.objective)
    if not fine:
        assert candidate(inputs, plan, np.inf, EXACT).headline.vehicles == pytest.approx(fcvs)


@pytest.mark.slow
def test_a_mandate_on_clean_sales_that_only_fcvs_can_meet_leaves_no_plan_without_them():
    said = solve(fleet_town("Clean,2031,clean_sales,,,sales,,0.1,,,"), EXACT).headline
    assert (said.vehicles, said.net_benefit) == (pytest.approx(1000), None)


@pytest.mark.slow
def test_policies_that_cannot_all_be_met_are_named_and_no_others():
    lines = CAP, "Target,2031,hydrogen_kg,,,,,1000000,,,", "Size,2031,plant_mw,,,,,1,,,"
    with pytest.raises(
        fcvplan.InfeasibleError, match=r"The policies '(Cap|Target)', '(Cap|Target)' cannot all"
    ):
        solve(gas_town(*lines), EXACT)


@pytest.mark.slow
def test_a_grid_that_is_short_anyway_is_not_blamed_on_a_policy():
    inputs = gas_town(CAP)
    with pytest.raises(fcvplan.InfeasibleError, match="Town is short of"):
        solve(replace(inputs, generation=inputs.generation.assign(capacity_mw=50.0)), EXACT)


@pytest.mark.slow
def test_the_audit_catches_a_plan_that_breaks_a_policy():
    plan = solve(gas_town(CAP), EXACT)
    with pytest.raises(fcvplan.SolveError, match="policy Cap: off by 1000 "):
        audit(plan.detail, plan.headline.objective, gas_town(CAP.replace("450000", "449000")))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("P,2031,co2,,,,,,5,,", "column quantity: 'co2' is not known"),
        ("P,2031,co2_t,gass,,,,,5,,", "column of: .* Did you mean 'gas'"),
        ("P,2031,co2_t,,Town + City,,,,5,,", "column zone: the case has no zone 'City'"),
        ("P,2031,co2_t,,,,,,5,,hour", "column every: co2_t is counted by the year"),
        ("P,2031,co2_t,,,,,,5,-1,", "column price: a fine cannot be negative"),
        ("P,2031,co2_t,,,,,9,5,,", "column at_least: 9 is above at_most"),
        ("P,2031,co2_t,,,plant_mwh,,,,5,", "column per: it applies only to a bound"),
        ("P,2031,clean_sales,,,sales,,90,,,", "For 90%, write 0.9"),
        ("P,2031,clean_sales,,,sales,,0.9,,,", "the table drivetrains has no row"),
        ("P,2031,co2_t,,,,,,,,", "it does nothing"),
    ],
)
def test_a_mistake_is_named(line, message):
    with pytest.raises(fcvplan.CaseError, match=message):
        gas_town(line)


def test_a_fine_whose_bound_is_forgotten_is_warned_of():
    inputs = gas_town("Cap,2031,co2_t,,,,,,450000,80,", "Cap,2032,co2_t,,,,,,,80,")
    assert any("column price: 'Cap' has a bound in another row" in w for w in inputs.warnings)


def market(*lines, **parameters):
    case = fcvplan.load_case(CASES / "market", parameters=parameters)
    return prepare(case.with_tables(policies=policies(*lines)))


@pytest.mark.slow
def test_a_tax_at_a_caps_shadow_price_gives_the_capped_plans_cost():
    capped = solve(market("Cap,2034,co2_t,,,,,,1260000,,"), CLOSE)
    (price,) = capped.tables["policies"].shadow_price
    taxed = solve(market(f"Tax,2034,co2_t,,,,,,,{price},"), CLOSE).headline
    assert price > 10
    assert taxed.objective - price * 1260000 / 1.08**4 == pytest.approx(
        capped.headline.objective, abs=5
    )


@pytest.mark.slow
def test_stages_keep_a_policys_date_and_bound():
    lines = "Cap,2035,co2_t,,,,,,1250000,2000,", "Cap,2037,co2_t,,,,,,,,"
    staged, single = (
        solve(market(*lines, last_year=2040, years_per_stage=n), Settings()) for n in (5, 1)
    )
    assert {2034, 2035, 2036, 2037} <= set(staged.tables["steps"].year)
    assert staged.tables["policies"].value.tolist() == pytest.approx(
        single.tables["policies"].value.tolist(), rel=0.01
    )


@pytest.mark.slow
def test_all_the_worked_policies_are_worth_the_same_on_the_hours_and_in_the_draws():
    case = fcvplan.load_case(
        CASES / "market", tables={"policies": CASES / "market/policies/all.csv"}
    )
    said = (plan := solve(inputs := prepare(case), CLOSE)).headline
    found = on_hours([run_years(inputs, inputs.series, plan)], inputs, plan)
    assert found.holds_on_hours
    assert found.net_benefit_on_hours == pytest.approx(said.net_benefit, rel=0.01)
    same = pd.DataFrame({"urban_co2_cost_per_t": [1.0]})
    assert outcomes(inputs, {"p": plan}, same).net_benefit[0] == pytest.approx(
        said.net_benefit, rel=1e-3
    )


EXAMPLES = re.findall(
    r"```\n(.*?)```", (ROOT / "docs" / "policies.md").read_text("utf-8"), re.DOTALL
)


@pytest.mark.slow
@pytest.mark.parametrize(
    "example", EXAMPLES, ids=lambda text: text.splitlines()[1].partition(",")[0]
)
def test_each_row_of_the_manual_changes_the_worked_market(example):
    header, *lines = example.splitlines()
    plan = solve(market(*lines), Settings())
    table = plan.tables["policies"]
    assert header == HEADER
    assert abs(plan.headline.objective - 1381638221) > 1e5
    assert table.paid.any() or table.shadow_price.max() > 0
    assert not (table.value + table.missed < table.at_least - 0.01).any()
    assert not (table.value - table.missed > table.at_most + 0.01).any()
