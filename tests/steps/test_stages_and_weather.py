"""Stages and the choice of weather save time, and must not move the answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fcvplan
from fcvplan.analyses.replay.years import on_hours, run_years
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.weather import Weather
from fcvplan.plan.solve import solve
from helpers import CASES, EXACT
from random_cases import hourly_case, made_up_series, with_drivetrains, with_projects
from towns import UNIT, rows, town


def cars(life_years, **parameters):
    """Batteries may take four fifths of the sales, and FCVs pay for the rest."""
    return town(
        {"last_year": 2050, "plant_min_load": 0, "urban_co2_cost_per_t": 200} | parameters,
        transition=town().transition.assign(max_penetration=1),
        vehicles=town().vehicles.assign(life_years=life_years),
        drivetrains=rows(
            "type drivetrain year extra_cost km_per_kg kwh_per_km max_sales_share",
            ("car", "battery", 2030, 1000, None, 0.18, 0.8),
            ("car", "fuel cell", 2030, 2000, 100, None, 1),
        ),
    )


@pytest.mark.slow
@pytest.mark.parametrize("life_years", [8, 14])
def test_a_cap_on_sales_holds_at_any_stage_length(life_years):
    yearly, staged = (fcvplan.solve(cars(life_years, years_per_stage=n)).headline for n in (1, 5))
    assert (staged.vehicles, staged.battery_fleet) == pytest.approx((20_000, 80_000))
    assert staged.net_benefit == pytest.approx(yearly.net_benefit, rel=1e-6)


@pytest.mark.slow
def test_stages_open_no_gap_for_fcvs_where_batteries_win_and_their_charging_levels_off():
    case = cars(14, years_per_stage=5)
    batteries = [("car", "battery", 2030 + n, 1000, None, 0.2 - 0.002 * n, 1) for n in range(20)]
    offers = rows(
        list(case.drivetrains)[:7], *batteries, ("car", "fuel cell", 2030, 2000, 100, None, 1)
    )
    case = case.with_tables(drivetrains=offers)
    staged, yearly = (fcvplan.solve(case.with_parameters(years_per_stage=n)) for n in (5, 1))
    assert staged.detail.drivetrains.groupby("drivetrain").bought.sum().to_dict() == pytest.approx(
        {"battery": 20 * 100_000 / 14, "fuel cell": 0}, abs=1e-3
    )
    # A slight bend in the charging does not call for every year after the first wear out.
    assert not prepare(case).years.set_index("year").operated.loc[2045:].all()
    power = [plan.detail.costs.query("part == 'generation'").cost for plan in (staged, yearly)]
    assert power[0].tolist() == pytest.approx(power[1].tolist(), rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("end", [2037, 2038])
def test_a_rebate_ends_in_its_own_year(end):
    trend = rows("name year factor", *(("power_charge_per_mwh", end + n, 1 - n) for n in (0, 1)))
    case = cars(14, years_per_stage=5, power_charge_per_mwh=-10).with_tables(trends=trend)
    costs = fcvplan.solve(case).detail.costs
    assert costs.query("part == 'power_charges' and cost < -1").year.max() == end


@pytest.mark.slow
@pytest.mark.parametrize("year", [2036, 2037, 2039])
def test_a_generator_closes_in_its_own_year(year):
    """However small it is. It saves 10 MW x 8,760 h x 20 a year while it runs."""
    units = [("Town", "old", 2030, 10, 0, 0, 0), ("Town", "old", year, 0, 0, 0, 0)]
    case = town({"last_year": 2045, "years_per_stage": 5, "urban_co2_cost_per_t": 0})
    case = case.with_tables(generation=pd.concat([case.generation, rows(UNIT, *units)]))
    paid = fcvplan.solve(case).detail.costs.query("part == 'generation'").set_index("year").cost
    assert paid.tolist() == pytest.approx(np.where(paid.index < year, 90, 100) * 8760 * 20)


def unchanging(seed, **parameters):
    """A random case on steps in which every row is of its first year, and building has no limit."""
    case = with_projects(hourly_case(seed, steps_per_year=8, loss_blocks=0), seed)

    def first_rows(table, *key):
        return table.drop_duplicates(list(key)).assign(year=2030)

    return case.with_tables(
        zones=case.zones.assign(vehicle_growth=0, demand_growth=0, max_build_mw_per_year=np.nan),
        demand=first_rows(case.demand, "zone", "period"),
        generation=first_rows(case.generation, "zone", "technology", "period"),
        corridors=first_rows(case.corridors, "corridor"),
        interties=first_rows(case.interties, "zone"),
        prices=first_rows(case.prices, "period"),
        vehicles=first_rows(case.vehicles, "type"),
        batteries=case.batteries.assign(year=2030),
        projects=first_rows(case.projects, "name").assign(max_build_mw_per_year=np.nan),
        transition=case.transition[:1].assign(max_penetration=0.2),
        trends=case.trends[:0],
        routes=case.routes[:0],
    ).with_parameters(
        **{"plant_efficiency_gain": 0, "last_year": 2040, "salvage_method": "annuity"} | parameters
    )


def plan_of(case, seed):
    return solve(prepare(case, made_up_series(case, seed)), EXACT)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_where_nothing_changes_the_stage_length_changes_nothing(seed):
    yearly, staged = (plan_of(unchanging(seed, years_per_stage=n), seed) for n in (1, 2 + seed % 4))
    assert staged.detail.steps.year.nunique() < 11
    assert yearly.headline.net_benefit > 1000
    for name in ("objective", "net_benefit", "vehicles"):
        assert staged.summary[name] == pytest.approx(yearly.summary[name], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_with_constant_inputs_a_longer_horizon_does_not_change_the_earlier_purchases(seed):
    short, long = (plan_of(unchanging(seed, last_year=y), seed).detail for y in (2033, 2036 + seed))
    assert short.plants.built_mw.max() > 1
    for table in ("plants", "projects"):
        earlier = getattr(long, table).query("year <= 2033").built_mw
        assert earlier.tolist() == pytest.approx(getattr(short, table).built_mw.tolist(), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_two_equal_years_of_weather_cost_what_one_does(seed):
    case = with_projects(hourly_case(seed, last_year=2032), seed)
    case = case.with_tables(routes=case.routes[:0])
    one, later = (made_up_series(case, seed, start=f"{year}-03-04") for year in (2020, 2021))
    both = {kind: pd.concat([table, later[kind]]) for kind, table in one.items()}
    twice = prepare(case.with_parameters(weather_years="2020+2021"), both)
    plans = [solve(inputs, EXACT, 2.5 * (seed % 2)) for inputs in (prepare(case, one), twice)]
    assert plans[1].summary["weather_years"] == [2020, 2021]
    assert plans[1].headline.objective == pytest.approx(plans[0].headline.objective, rel=1e-8)


def yearly_series(levels):
    times = pd.date_range("2011", str(2011 + len(levels)), freq="D", inclusive="left", name="time")
    return {"generation": pd.DataFrame({"Town/hydro": np.take(levels, times.year - 2011)}, times)}


def test_of_many_years_five_span_the_range_from_scarce_to_plentiful():
    weather = Weather(yearly_series([95, 80, 110, 100, 85, 105, 90, 115, 98]), town().parameters)
    assert weather.planned(2031) == [2012, 2016, 2017, 2018, 2019]


def test_in_hindsight_each_year_has_its_own_hours():
    parameters = replace(town().parameters, first_year=2012, last_year=2013)
    assert Weather(yearly_series([1, 2, 3]), parameters).planned(2012) == [2012]


@pytest.mark.parametrize(
    ("text", "message"), [("2011+2020", "names 2020.*only in 2011, 2012"), ("windy", "like 2030")]
)
def test_a_mistake_in_the_years_of_weather_is_named(text, message):
    with pytest.raises(fcvplan.CaseError, match=message):
        prepare(town({"weather_years": text}), yearly_series([1, 1]))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["drivetrains", "projects"])
@pytest.mark.parametrize(
    "length", [pytest.param(n, marks=pytest.mark.slow) for n in (2, 3, 4)] + [5]
)
def test_stages_stay_near_single_years_where_much_changes(name, length):
    case = fcvplan.load_case(CASES / name, parameters={"last_year": 2046, "steps_per_year": 12})
    yearly, staged = (fcvplan.solve(case.with_parameters(years_per_stage=n)) for n in (1, length))
    for key, share in (("vehicles", 0.07), ("battery_fleet", 0.07), ("net_benefit", 0.1)):
        assert staged.summary[key] == pytest.approx(yearly.summary[key], rel=share)


@pytest.mark.slow
def test_the_check_on_the_hours_runs_every_year_and_shows_the_error_of_a_stage():
    case = with_drivetrains(hourly_case(0, years_per_stage=9), 0)
    case = case.with_tables(routes=case.routes[:0], zones=case.zones.assign(demand_growth=0.03))
    case = case.with_parameters(last_year=2042, unserved_cost_per_mwh=4000, loss_blocks=0)
    series = made_up_series(case, 0)
    plan = solve(inputs := prepare(case, series), EXACT)
    found = on_hours([run_years(inputs, series, plan)], inputs, plan)
    assert plan.detail.steps.year.nunique() < 13
    assert found.years.year.tolist() == list(range(2030, 2043))
    assert found.net_benefit_on_hours != pytest.approx(plan.headline.net_benefit, rel=1e-4)
