"""What a case leaves blank or out is taken from its set, and what it gives always stays."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fcvplan import CaseError, load_case, solve
from fcvplan.analyses.joint.sampling import joint_ranges
from fcvplan.inputs.case.defaults.figures import CURRENCIES, file_of, names_in
from fcvplan.inputs.case.defaults.taking import Taker
from fcvplan.inputs.prepare.expand import prepare_years
from fcvplan.inputs.prepare.hours import hours_of
from fcvplan.inputs.prepare.inputs import salvage
from helpers import ROOT

DAY_AND_NIGHT = (
    'period,hours_per_day,days_per_year,hours\nday,12,365,7-18\nnight,12,365,"19-24,1-6"'
)


def cell(rows, column, **where):
    (value,) = rows.loc[(rows[list(where)] == pd.Series(where)).all(axis=1), column]
    return value


def test_the_levels_are_the_series_own(region):
    case = load_case(region())
    assert case.warnings == ()
    assert case.periods.hours_per_day @ case.periods.days_per_year == 8760
    assert cell(case.demand, "demand_mw", zone="Town", year=2030) == 300
    assert cell(case.generation, "capacity_mw", technology="wind") == approx(400 * 0.35)
    assert cell(case.generation, "available_share", technology="wind") == approx(0.35)
    assert cell(case.generation, "capacity_mw", technology="gas", year=2030) == approx(450)


@pytest.mark.parametrize("periods", [None, DAY_AND_NIGHT])
def test_each_hour_has_the_rating_times_the_series(region, hours, periods):
    inputs = prepare_years(load_case(region(periods=periods)))
    series = hours_of(inputs.weather, inputs, 2033, 2023).series
    shares = hours["generation"]["Cape/wind"].to_numpy()
    assert series["generation"]["Cape/wind"].to_numpy() == approx(400 * shares)
    assert series["projects"]["Cape/wind"].to_numpy() == approx(shares)


def test_figures_are_those_that_were_published(region):
    """From technology-data's files for 2030 and 2035, by hand."""
    case = load_case(region())
    assert case.parameters.plant_cost_per_mw == approx(1_886_000, rel=1e-3)
    # It takes 33.33 kWh at the lower heating value, over an efficiency of 0.6217.
    assert 39.4 / case.parameters.plant_efficiency == approx(53.6, rel=1e-3)
    gas = cell(case.generation, "cost_per_mwh", technology="gas", year=2035)
    assert gas == approx(27.0013 / 0.585 + 5.5436, rel=1e-3)
    between = cell(case.projects, "cost_per_mw", name="wind", year=2032)
    assert between == approx(0.6 * 1_383_000 + 0.4 * 1_344_570, rel=1e-3)
    assert cell(case.stations, "least_count", zone="Town", year=2030) == 3


def test_what_the_user_gives_always_stays(region):
    units = (
        "zone,technology,year,nameplate_mw,cost_per_mwh\nTown,Gas,2030,500,0\nCape,wind,2030,400,"
    )
    own = "type,drivetrain,year,max_sales_share\nlong-haul truck,battery,2033,0.25"
    given = "plant_cost_per_mw,900000\nplant_efficiency,0.6\ndelivery_cost_per_kg,2"
    case = load_case(region(given, generation=units, drivetrains=own))
    assert (case.generation.cost_per_mwh == 0).all()
    assert case.generation.co2_t_per_mwh.max() == approx(0.34, abs=0.01)
    trucks = case.drivetrains.query("type != 'car' and drivetrain == 'battery'")
    assert trucks.year.min() == 2033 and set(trucks.max_sales_share) == {0.25}
    assert len(case.drivetrains.groupby(["type", "drivetrain"])) == 4
    assert (case.parameters.plant_cost_per_mw, case.parameters.plant_efficiency_gain) == (9e5, 0)
    assert "plant_cost_per_mw" not in {*case.trends.name, *case.from_defaults.column}
    assert case.stations.empty  # they would be paid for twice


def test_a_table_with_no_rows_stays_empty(region):
    case = load_case(region(drivetrains="type,drivetrain,year", stations="zone,year,cost"))
    assert case.drivetrains.empty and case.stations.empty


def test_a_row_for_one_period_outlasts_the_yearly_costs(region):
    units = "zone,technology,year,nameplate_mw,period\nTown,gas,2030,500,\nTown,gas,2030,100,night"
    units += "\nTown,gas,2034,600,\nCape,wind,2030,400,"
    rows = prepare_years(load_case(region(generation=units, periods=DAY_AND_NIGHT))).generation
    at_night = rows.query("technology == 'gas' and period == 'night'").capacity_mw
    assert at_night.tolist() == approx([90] * 4 + [540] * 3)


@pytest.mark.slow
def test_a_battery_of_more_hours_costs_more(region):
    def price(hours):
        own = f"zone,battery,year,power_mw,hours\nTown,battery,2030,0,{hours}"
        return cell(
            load_case(region(batteries=own)).projects, "cost_per_mw", kind="battery", year=2035
        )

    assert price(6) - price(2) == approx(4 * 157_772, rel=1e-3)


@pytest.mark.slow
def test_the_exchange_rate_multiplies_all_the_money_and_nothing_else(region):
    def cost(more):
        plan = solve(
            load_case(region(f"steps_per_year,12\nlast_year,2032\n{more}", parameters=head))
        )
        return plan.summary["objective"]

    head = "name,value\nfirst_year,2030\ndefaults,europe"
    assert cost("currency,SEK\nexchange_rate,11") == approx(11 * cost(""), rel=1e-4)


@pytest.mark.slow
def test_a_changed_case_is_filled_in_afresh(region, hours):
    case = load_case(folder := region())
    for changes in ({"last_year": 2040}, {"defaults": "north america"}, {"discount_rate": 0.03}):
        changed, loaded = case.with_parameters(**changes), load_case(folder, parameters=changes)
        assert changed.parameters == loaded.parameters != case.parameters
        pd.testing.assert_frame_equal(changed.drivetrains, loaded.drivetrains)
    windier = case.with_series(generation=hours["generation"] * 600)  # in MW
    assert cell(windier.generation, "capacity_mw", technology="wind") == approx(0.35 * 600)


@pytest.mark.parametrize("kind", ["demand", "generation"])
def test_a_part_year_gives_no_level_unless_that_is_allowed(region, hours, kind):
    case, january = load_case(region()), {kind: hours[kind][:744] / 2}
    with pytest.raises(CaseError, match=r"(?s)part year.*allow_part_years=True"):
        case.with_series(**january)
    allowed = case.with_series(**january, allow_part_years=True)
    assert any("is the mean of only 744 hours" in warning for warning in allowed.warnings)


@pytest.mark.slow
def test_a_part_year_keeps_the_levels_that_the_case_gives(region, hours):
    demand = "zone,period,year,demand_mw\nTown,all year,2030,310\nCape,all year,2030,25"
    shaped = load_case(region(demand=demand)).with_series(demand=hours["demand"][:744])
    assert shaped.demand.demand_mw.tolist() == [310, 25]


@pytest.mark.slow
def test_a_shared_column_gives_a_level_only_as_a_capacity_factor(region, hours):
    units = "zone,technology,year,nameplate_mw\nTown,wind,2030,500\nCape,wind,2030,400"
    case, factors = load_case(region(generation=units)), hours["generation"]
    with pytest.raises(CaseError, match="no level of demand for Cape"):
        case.with_series(demand=hours["demand"][["Town"]], column={"Town": "Town + Cape"})
    both = {"Cape/wind": "Town/wind + Cape/wind"}
    with pytest.raises(CaseError, match="capacity factor of Cape/wind is not known"):
        case.with_series(generation=factors * 700, column=both)
    with pytest.raises(CaseError, match="part year"):
        case.with_series(generation=factors[:744], column=both)
    shared = case.with_series(generation=factors, column=both)
    assert cell(shared.generation, "capacity_mw", zone="Town") == approx(0.35 * 500)


def test_storage_pays_the_same_annuity_as_a_purchase(region):
    """A purchase in the last year pays one year's annuity."""
    par = load_case(region()).parameters
    tank = {c: f.at(2030) for c, f in Taker("europe", 1, range(0)).figures("storage").items()}
    annuity = 1 - salvage(par, par.last_year, round(float(tank["life_years"])))
    rent = tank["cost_per_kg"] * (annuity + tank["upkeep_share"])
    assert par.storage_cost_per_kg_year == approx(rent, rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        (
            {"more": "currency,GBP"},
            "row 5, column value .currency.: .*Add the parameter exchange_rate",
        ),
        ({"more": "exchange_rate,2"}, "currency is not given"),
        ({"parameters": "name,value\nfirst_year,2030\nlast_year,2031\ndefaults,asia"}, "1 fault"),
        ({"series": False}, "zones.csv, row 2, column zone: 'Town' has no demand"),
        ({"vehicles": "type,year,share\ncars,2030,1"}, "row 2, column km_per_litre.*mean 'car'"),
        ({"vehicles": "type,year,share\ncar,2030,0.5\nvan,2030,0.4"}, r"1 fault(?s:.*)rows 2, 3\)"),
        ({"projects": "kind,name,zone,year\ngenerator,wnd,Cape,2032"}, "cost_per_mw.*mean 'wind'"),
        ({"projects": "kind,name,zone,year\ncorridor,Line,,2032"}, "depends on its length"),
        ({"generation": "zone,technology,year,nameplate_mw\nTown,peat,2030,9"}, "no 'peat'"),
        ({"generation": "zone,technology,year,nameplate_mw\nTown,gas,2030,"}, "so is capacity_mw"),
        ({"generation": "zone,technology,year,nameplate_mw\nTwon,gas,2030,9"}, "mean 'Town'"),
        (
            {"generation": "zone,technology,year,nameplate_mw,minimum_mw\nTown,gas,2030,100,95"},
            "1 fault(?s:.*)row 2, column minimum_mw: 95 is above",
        ),
    ],
)
def test_a_mistake_is_named_where_it_was_typed(region, changes, told):
    with pytest.raises(CaseError, match=told):
        load_case(region(**changes))


def test_a_series_in_mw_is_not_taken_for_a_share(region, hours):
    hours["generation"] *= 400
    with pytest.raises(CaseError, match="row 3, column nameplate_mw: .* from 0 to 1"):
        load_case(region())


def test_the_joint_draws_take_the_sets_ranges_unless_the_config_has_its_own(region):
    inputs = prepare_years(load_case(region()))
    ranges = joint_ranges(inputs, inputs={"fuel_price": {"high": 3}}).set_index("parameter")
    assert ranges.loc["plant_cost_per_mw", ["low", "high"]].tolist() == approx([0.4, 1.6])
    assert ranges.loc["fuel_price.gas", ["low", "high"]].tolist() == approx([0.4, 3])
    assert ranges.tied_to["generation_co2_cost_per_t"] == "urban_co2_cost_per_t"
    assert set(joint_ranges(inputs, spread=0.25).low) == {0.75}


@pytest.mark.parametrize("name", CURRENCIES)
@pytest.mark.slow
def test_all_that_a_set_knows_makes_a_case_with_no_warnings(region, name):
    plants = names_in(name, "generation")
    assert {"gas", "coal", "nuclear", "hydro", "wind", "offshore wind", "solar"} <= set(plants)
    units = [f"Town,{plant},2030,200" for plant in plants if plant != "solar"]
    offers = [f"generator,{plant},Cape,2032" for plant in plants]
    offers += ["source,reformer,Town,2032", "source,capture,Town,2032", "battery,battery,Town,2032"]
    folder = region(
        generation="\n".join(["zone,technology,year,nameplate_mw", *units]),
        projects="\n".join(["kind,name,zone,year", *offers]),
        vehicles=None,
    )
    case = load_case(folder, parameters={"defaults": name, "last_year": 2055})
    assert case.warnings == ()
    assert len(case.drivetrains.groupby(["type", "drivetrain"])) == 10
    assert case.hydrogen_sources.groupby("source").co2_kg_per_kg.max().round().tolist() == [1, 9]


@pytest.mark.parametrize("name", CURRENCIES)
def test_every_figure_says_where_it_is_from(name):
    rows = pd.read_csv(file_of(name), dtype=str, keep_default_na=False)
    assert rows.source.str.match("(public|derived|assumed): ").all()
    assert (rows.unit.str.contains(CURRENCIES[name]) == (rows.money_of != "")).all()
    by_energy = (rows.column == "plant_efficiency") | rows.name.str.match("source ") & (
        rows.column == "cost_per_mw"
    )
    assert set(rows.heating_value[by_energy]) == {"higher"}


def test_the_manuals_comparisons_are_the_sets_own():
    def annuity(life):
        return 0.07 / (1 - 1.07 ** -np.floor(life + 0.5))

    def figures(name, year, table, *names):
        own = Taker(name, 1, range(0)).figures(table, *names)
        return SimpleNamespace(
            **{c: f.at(year) for c, f in own.items() if f.values[0][-1].isdigit()}
        )

    def electrolysed(name, year):
        own = figures(name, year, "parameters")
        a_year = own.plant_cost_per_mw * (annuity(own.plant_life_years) + own.plant_upkeep_share)
        return (50 + a_year / 4000) * 0.0394 / own.plant_efficiency

    def reformed(name, year):
        plant = figures(name, year, "projects", "source", "reformer")
        a_year = plant.cost_per_mw * (annuity(plant.life_years) + plant.upkeep_share)
        return (
            figures(name, year, "hydrogen_sources", "reformer").cost_per_kg + a_year * 0.0394 / 8760
        )

    def a_km(name, drivetrain, price):
        truck = figures(name, 2030, "vehicles", "long-haul truck")
        own = figures(name, 2030, "drivetrains", "long-haul truck", drivetrain)
        energy = price * own.kwh_per_km if drivetrain == "battery" else price / own.km_per_kg
        capital = own.extra_cost * annuity(truck.life_years) / truck.annual_mileage_km
        return capital + own.extra_cost_per_km + energy

    america, station = "north america", figures("north america", 2030, "stations")
    sold = station.cost * (annuity(station.life_years) + station.upkeep_share) / 365
    sold = sold / station.kg_per_day + figures(america, 2030, "parameters").delivery_cost_per_kg
    diesel = figures("europe", 2030, "vehicles", "long-haul truck")
    ours = [electrolysed("europe", 2025), reformed("europe", 2025)]
    ours += [reformed(america, 2030) + sold, electrolysed(america, 2030) + sold]
    ours += [a_km("europe", "fuel cell", 4), diesel.fuel_price_per_litre / diesel.km_per_litre]
    for kg, kwh in ((3, 0.15), (6.5, 0.3)):
        ours += [a_km(america, "fuel cell", kg), a_km(america, "battery", kwh)]
    page = (ROOT / "docs" / "defaults.md").read_text(encoding="utf-8")
    assert re.findall(r"(?<=\| )(\d\.\d\d) (?:EUR|USD) \|", page) == [f"{n:.2f}" for n in ours]


@pytest.mark.slow
def test_the_first_row_of_a_frame_is_checked_too(region):
    pumped = pd.DataFrame({"zone": ["Town"], "battery": "pumped", "year": 2030, "power_mw": 50})
    with pytest.raises(CaseError, match="row 0, column hours: it is empty, and the set europe"):
        load_case(region()).with_tables(batteries=pumped)


def test_a_blank_parameter_is_left_to_the_set(region):
    par = load_case(region("currency,\nsalvage_method,\ndiscount_rate,")).parameters
    assert (par.currency, par.salvage_method, par.discount_rate) == ("EUR", "annuity", 0.07)


def test_unreadable_parameters_do_not_make_faults_of_the_blanks(region):
    with pytest.raises(CaseError, match=r"1 fault:\n  - parameters.csv: it has a header but no"):
        load_case(region(parameters="name,value"))
