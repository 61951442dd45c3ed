"""The plan that is recommended by its benefit, and what the joint draws move, by arithmetic."""

import numpy as np
import pandas as pd
import pytest

import fcvplan
from fcvplan.analyses.joint.outcomes import BuiltPlans, outcomes
from fcvplan.analyses.joint.recommend import margin_per_kg, recommendation
from fcvplan.analyses.joint.sampling import factors, joint_ranges, middles
from fcvplan.analyses.joint.sobol import crossed, joint_sensitivity, that_matter
from fcvplan.analyses.joint.weather import weather_effects
from fcvplan.analyses.sensitivity.intervals import with_settled_ranks
from fcvplan.analyses.sensitivity.worst_case import worst_case
from fcvplan.analyses.trust.binding import what_binds
from fcvplan.analyses.trust.ranges import vehicle_ranges
from fcvplan.errors import ConfigError
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.plan.solve import solve
from fcvplan.report.wording import about
from fcvplan.solver.settings import Settings
from fcvplan.storage import write_csv
from fcvplan.workflow.config import load_config
from fcvplan.workflow.layout import Study
from helpers import CASES, EXACT, ROOT, SMALL_STUDY, run_snakemake

CREDIT = "urban_co2_cost_per_t"
WIDE = {CREDIT: {"low": 0.25, "high": 1.75}}
# A vehicle takes 10 MWh a year and earns 1,000, so a MW fuels 876 and earns 100 a MWh.
PER_MW = 876


def two_supplies():
    """10 MW are spare at 40 and 10 more at 90. So the first gains 60 a MWh, and the second 10."""
    case = fcvplan.load_case(CASES / "one-zone")
    row = {"zone": case.zones.zone[0], "year": 2030}
    units = [
        row | {"technology": name, "capacity_mw": mw, "cost_per_mwh": cost}
        for name, mw, cost in (("cheap", 110, 40), ("dear", 10, 90))
    ]
    case = case.with_parameters(
        **{"first_year": 2030, "last_year": 2031, "discount_rate": 0, "annual_mileage_km": 2e4},
        **{"plant_efficiency": 0.8, "plant_efficiency_gain": 0, "hydrogen_hhv_kwh_per_kg": 40},
        **{CREDIT: 250, "gasoline_co2_kg_per_litre": 2, "fcv_km_per_kg": 100},
    )
    limits = {"max_build_mw_per_year": np.nan, "max_plant_mw": np.nan}
    return case.with_tables(
        zones=case.zones.assign(vehicles=1e5, vehicle_growth=0, demand_growth=0, **limits),
        periods=pd.DataFrame([{"period": "all", "hours_per_day": 24, "days_per_year": 365}]),
        demand=pd.DataFrame([row | {"period": "all", "demand_mw": 100}]),
        generation=pd.DataFrame(units).assign(minimum_mw=0, co2_t_per_mwh=0),
        prices=case.prices[:0],
        interties=case.interties[:0],
        transition=case.transition.assign(max_penetration=1),
        vehicles=pd.DataFrame([{"type": "car", "year": 2030, "share": 1, "km_per_litre": 10}]),
    )


def candidates(inputs, settings=EXACT):
    boldest = solve(inputs, settings)
    margins = {f"margin {n}": margin_per_kg(inputs, boldest, n) for n in (0.25, 1, 2, np.inf)}
    plans = {name: solve(inputs, settings, margin_per_kg=each) for name, each in margins.items()}
    return {"deterministic": boldest, **plans}


def choice(case, plans, limit, count=256, **keys):
    ranges = joint_ranges(case, **keys)
    _, draws = factors(ranges, range(count), 0, 0)
    found = outcomes(case, plans, draws, middles(ranges))
    return recommendation(found, {name: plan.headline for name, plan in plans.items()}, limit)


@pytest.fixture(scope="module")
def inputs():
    return prepare(two_supplies())


@pytest.fixture(scope="module")
def plans(inputs):
    return candidates(inputs)


@pytest.mark.slow
def test_a_margin_drops_the_kilograms_that_gain_less_and_is_no_part_of_the_cost(plans):
    """A mean MWh gains 35, which is 1.75 a kilogram. The dear ones gain 0.50, and the cheap 3."""
    found = [plan.headline for plan in plans.values()]
    assert [plan.margin_per_kg for plan in found] == [
        0,
        0.44,
        pytest.approx(1.75, abs=0.051),
        3.5,
        None,
    ]
    assert [plan.vehicles / PER_MW for plan in found] == pytest.approx([20, 20, 10, 0, 0])
    assert [plan.net_benefit / 87_600 for plan in found] == pytest.approx([70, 70, 60, 0, 0])


@pytest.mark.parametrize(("limit", "mw", "gain"), [(0.3, 20, 70), (0.2, 10, 60), (0.05, 0, 0)])
def test_the_choice_matches_arithmetic(inputs, plans, limit, mw, gain):
    """Both supplies lose if the credit is under 0.65 of its value, and the cheap one under 0.4."""
    table = choice(inputs, plans, limit, parameters=[CREDIT], inputs=WIDE)
    assert table.chance_of_loss.tolist() == pytest.approx([0.4 / 1.5] * 2 + [0.1, 0, 0], abs=0.005)
    (chosen,) = table[table.chosen].itertuples()
    assert chosen.vehicles == pytest.approx(mw * PER_MW)
    assert chosen.mean_net_benefit == pytest.approx(gain * 87_600, rel=0.005)


@pytest.mark.slow
def test_a_price_in_a_year_with_no_fcvs_does_not_move_the_recommendation():
    """Under the paper's rule, this very change moved the forward case's fleet by a twentieth."""
    case, found = fcvplan.load_case(ROOT / "tests" / "releases" / "1.1" / "forward"), []
    prices = prepare(case).prices
    then = (prices.year == 2034) & prices.period.str.contains("summer")
    assert then.any()
    for factor in (1, 1.05):
        dearer = prices.assign(import_per_mwh=prices.import_per_mwh * np.where(then, factor, 1))
        inputs = prepare(case.with_tables(prices=dearer))
        plans = candidates(inputs, Settings())
        assert plans["deterministic"].detail.vehicles.query("year <= 2034").vehicles.sum() == 0
        found.append(choice(inputs, plans, 0.45, count=32))
    assert found[0].vehicles[found[0].chosen].item() > 0
    assert found[1].chosen.equals(found[0].chosen)
    assert found[1].vehicles.tolist() == pytest.approx(found[0].vehicles.tolist(), rel=1e-3)


def test_the_analyses_of_a_cautious_plan_keep_its_margin(inputs, plans):
    limits = what_binds(inputs, plans["margin 1"], 1, Settings())["limits"].iloc[0]
    assert (limits.technology, limits.vehicles_gained) == ("cheap", pytest.approx(PER_MW))
    assert limits.resolved_worth == pytest.approx(limits.worth)


def test_every_study_has_the_fleets_that_keep_nine_tenths_of_the_net_benefit(inputs, plans):
    """A tenth of 70 is what 7 of the dear MW gain."""
    table = vehicle_ranges(inputs, {"deterministic": plans["deterministic"]}, {}, Settings())
    assert table[["fewest", "most"]].iloc[0].tolist() == pytest.approx(
        [13 * PER_MW, 20 * PER_MW], 5e-3
    )


@pytest.mark.parametrize(
    ("name", "factor", "gain", "mw"),
    [
        ("demand_level", 1.05, 5 * 60 + 10 * 10, 15),
        ("supply.dear", 0.5, 650, 15),
        ("supply.cheap", 12 / 11, 1200, 20),
    ],
)
def test_the_draws_move_demand_and_supply(inputs, plans, name, factor, gain, mw):
    draws = pd.DataFrame({name: [factor]}).rename_axis("draw")
    (found,) = outcomes(inputs, {"p": plans["deterministic"]}, draws).itertuples()
    assert (found.net_benefit, found.vehicles) == pytest.approx((gain * 8760, mw * PER_MW))


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.7, 1.5])
def test_a_corridors_limit_is_drawn_as_if_the_case_had_it(factor):
    case = fcvplan.load_case(CASES / "trucks", parameters={"loss_blocks": 0})
    line, lines = (
        case.corridors.corridor[0],
        case.corridors.assign(forward_mw=200.0, reverse_mw=200.0),
    )
    plans = {"p": solve(inputs := prepare(case), Settings())}
    inputs, name = prepare(case.with_tables(corridors=lines)), f"corridor_limit.{line}"
    found = outcomes(inputs, plans, pd.DataFrame({name: [1, factor]}).rename_axis("draw"))
    lines.loc[lines.corridor == line, ["forward_mw", "reverse_mw"]] *= factor
    same = pd.DataFrame({CREDIT: [1.0]}).rename_axis("draw")
    by_hand = outcomes(prepare(case.with_tables(corridors=lines)), plans, same).net_benefit[0]
    assert found.net_benefit[1] == pytest.approx(by_hand)
    assert found.net_benefit[1] != pytest.approx(found.net_benefit[0])


@pytest.mark.slow
def test_the_year_of_weather_is_drawn_where_there_are_several():
    """In 2030 the cheap supply is steady. In 2028 it gives 100 MW by night and 120 by day."""
    case = two_supplies().with_parameters(steps_per_year=2, plant_min_load=0, weather_years=2030)
    days = [pd.date_range(f"{year}-01-01", periods=24, freq="h") for year in (2028, 2030)]
    shape = [100.0] * 12 + [120.0] * 12 + [110.0] * 24
    series = pd.DataFrame({f"{case.zones.zone[0]}/cheap": shape}, days[0].append(days[1]))
    inputs = prepare(case, {"generation": series.rename_axis("time")})
    ranges = joint_ranges(inputs, ["weather_year"])
    plan, (draws, _) = solve(inputs, EXACT), factors(ranges, range(16), 0, 0)
    found = outcomes(inputs, {"p": plan}, draws, weather={"p": weather_effects(inputs, plan)})
    # By night 10 MW gain 10, and by day the plants' 20 MW gain 60.
    gains = (found.net_benefit / 8760).round(3).value_counts().to_dict()
    assert gains == {700: 8, (10 * 10 + 20 * 60) / 2: 8}
    assert found.vehicles.min() == pytest.approx(15 * PER_MW)
    with pytest.raises(ConfigError, match="needs steps_per_year, and series of several years"):
        joint_ranges(prepare(two_supplies()), ["weather_year"])


@pytest.mark.slow
def test_a_plan_that_saw_all_the_weather_is_run_in_the_year_that_is_drawn():
    """The cheap supply is 105 MW in 2028 and 115 in 2030, so electrolysers draw 15 MW in both."""
    case = two_supplies().with_parameters(steps_per_year=2, plant_min_load=0)
    days = [pd.date_range(f"{year}-01-01", periods=24, freq="h") for year in (2028, 2030)]
    shape = {f"{case.zones.zone[0]}/cheap": np.repeat([105.0, 115], 24)}
    series = pd.DataFrame(shape, days[0].append(days[1])).rename_axis("time")
    inputs = prepare(case, {"generation": series})
    draws, _ = factors(joint_ranges(inputs, ["weather_year"]), range(16), 0, 0)
    found = outcomes(inputs, {"p": solve(inputs, EXACT)}, draws)
    expected = np.where(draws.weather_year < 2029, 5 * 60 + 10 * 10, 15 * 60)
    assert (found.net_benefit / 8760).tolist() == pytest.approx(expected)


def test_tied_inputs_take_the_same_place_in_their_ranges(inputs):
    ranges = joint_ranges(inputs, inputs=WIDE, together=[[CREDIT, "supply"]])
    for draws in factors(ranges, range(32), 0, 0.5):
        assert np.allclose((draws[CREDIT] - 1) / 0.75, (draws["supply.dear"] - 1) / 0.1)
        assert abs(draws[CREDIT].corr(draws.annual_mileage)) < 0.6
    assert (ranges.group == f"with {CREDIT}").sum() == 3
    with pytest.raises(ConfigError, match="supply.dear is in two lists"):
        joint_ranges(inputs, together=[[CREDIT, "supply"], ["supply.dear", "demand_level"]])
    with pytest.raises(ConfigError, match="joint.together: .* Did you mean 'demand_level'"):
        joint_ranges(inputs, together=[["demand_levle"]])


def test_sobols_design_leaves_out_what_cannot_matter_and_draws_more_of_what_is_cheap(inputs, plans):
    """The gain is 2,000 x the credit + 50 x the cheap supply's 110 MW, while that is little."""
    own = {CREDIT: {"low": 0.95, "high": 1.05}, "supply.cheap": {"low": 1, "high": 1 + 1 / 55}}
    ranges = joint_ranges(inputs, [*own, "cab_cost", "vehicle_growth"], own)
    built = BuiltPlans(inputs, {"p": plans["deterministic"]}, {})
    groups = that_matter(ranges, 0, lambda some: built.outcomes(some).net_benefit.to_numpy())
    assert groups == list(own)
    design = crossed(ranges, range(32), 0, 0, groups, built.on_grid(ranges.parameter))
    assert design.loc["A", list(own)].nunique().tolist() == [512, 32]
    found = joint_sensitivity(built.outcomes(design), ranges.group, 0)
    assert found.first_order.tolist() == pytest.approx([0.8, 0.2, 0, 0], abs=0.03)
    assert found.settled[2:].all()


@pytest.mark.slow
def test_the_worst_case_is_the_worst_mix_and_not_each_worst_end():
    """A vehicle that goes further saves more, and takes more of the little power that there is.

    At its own economy it always pays, so the higher mileage is the worse. At the lower economy it
    pays only at the higher mileage.
    """
    case = two_supplies().with_parameters(vehicle_cost_per_year=520)
    found = worst_case(prepare(case), ["annual_mileage", "fcv_fuel_economy"], 0.1, EXACT)
    alone = worst_case(prepare(case), ["annual_mileage"], 0.1, EXACT)
    assert alone.factor.tolist() == [1.1]
    assert found.factor.tolist() == [0.9, 0.9] and not found.vehicles.any()
    assert found.vehicles_at_other_end[0] == pytest.approx(10 * PER_MW * 0.9 / 1.1)


def test_a_rank_has_settled_if_its_interval_meets_no_other():
    ends = {"ci_low": [9, 4, 3, 0], "ci_high": [12, 6, 5, 1], "draws": 40}
    found = with_settled_ranks(pd.DataFrame(ends))
    assert list(zip(found.best_rank, found.worst_rank, strict=True)) == [
        (1, 1),
        (2, 3),
        (2, 3),
        (4, 4),
    ]
    assert found.settled.tolist() == [True, False, False, False]


@pytest.mark.parametrize(
    ("count", "spread", "text"),
    [
        (183_227, 0.2, "180,000"),
        (183_227, 0.7, "200,000"),
        (183_227, 0, "183,000"),
        (46.6, 0.1, "47"),
        (0, 0.1, "0"),
    ],
)
def test_a_count_keeps_the_figures_that_its_range_supports(count, spread, text):
    assert about(count, spread) == text


@pytest.mark.slow
def test_a_study_recommends_by_benefit_and_a_new_limit_solves_nothing(tmp_path):
    for name, table in two_supplies().tables().items():
        write_csv(table, tmp_path / "case" / f"{name}.csv")
    config = SMALL_STUDY | {"case": "case", "emission_costs": [100]}
    config["sensitivity"] = {"draws": 4, "parameters": ["annual_mileage"]}
    config["joint"] = {"samples": 64, "sobol_samples": 8, "parameters": [CREDIT], "inputs": WIDE}
    config["scenarios"] = {"rich": {"parameters": {CREDIT: 1000}}}
    results = tmp_path / "results" / "small"
    for limit, mw, words in ((0.2, 10, "(FCVs) pay in"), (0.05, 0, "too uncertainly")):
        config["recommend"] = {"by": "benefit", "most_chance_of_loss": limit, "margins": [1]}
        done = run_snakemake(tmp_path, config=config)
        table = pd.read_parquet(results / "tables" / "recommendation.parquet")
        assert table.plan.tolist() == ["deterministic", "margin 1", "no FCVs"]
        assert table.vehicles[table.chosen].item() == pytest.approx(mw * PER_MW)
        fleets = pd.read_parquet(results / "tables" / "scenarios.parquet").vehicles / PER_MW
        assert fleets.tolist() == pytest.approx([20, mw, 20, 20])
        assert words in " ".join((results / "answer.txt").read_text().split())
    assert "rule solve_margin" not in done.stderr and "rule draw_candidates" not in done.stderr
    fresh = pd.read_parquet(results / "tables" / "programme_risk.parquet").set_index("plan")
    assert 0 < abs(fresh.mean_net_benefit["deterministic"] / table.mean_net_benefit[0] - 1) < 0.02


@pytest.mark.parametrize("wanted", [True, False])
def test_scenarios_may_go_without_a_recommended_plan(wanted):
    given = {"case": str(CASES / "trucks"), "recommend": {"scenarios": wanted}}
    given["scenarios"] = {"dear": {"parameters": {"cab_cost": 1e6}}}
    plans = Study.planned(load_config(given, ROOT)).scenario_plans
    assert list(plans["base"]) == ["deterministic", "recommended"]
    assert ("recommended" in plans["dear"]) == wanted
