"""PyPSA networks as cases. The slow tests have PyPSA itself write and dispatch them."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fcvplan import solve
from fcvplan.cli.main import main
from fcvplan.errors import CaseError, ConfigError
from fcvplan.inputs.case.load import load_case
from fcvplan.inputs.case.series import read_series, series_files
from fcvplan.inputs.case.suspects.placeholders import co2_is_placeholder
from fcvplan.inputs.importers.pypsa.conversion import (
    PLACEHOLDERS,
    Options,
    check_target,
    convert,
    write_case,
)
from fcvplan.inputs.importers.pypsa.network import Network, Notes, Parts
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.hours import hours_of
from helpers import SMALL_STUDY, run_snakemake

DAY = pd.date_range("2030-01-01", periods=24, freq="h")
LINE = {"bus0": "a", "bus1": "b", "s_nom": 100.0, "x_pu_eff": 1e-3, "r_pu_eff": 4e-4}
GAS = {"bus": "a", "p_nom": 200.0, "carrier": "gas", "marginal_cost": 50.0, "efficiency": 0.5}

DEFAULTS = {"marginal_cost": 0, "ramp_limit_up": np.nan, "start_up_cost": 0, "sign": 1, "new": 0}


def network(times=DAY, weights=1.0, **changes):
    """Two buses. A list in place of a number is a series."""
    kinds = {
        "buses": {"a": {"carrier": "AC"}, "b": {"carrier": "AC"}},
        "carriers": {"gas": {"co2_emissions": 0.2}},
        "generators": {"gas": GAS},
        "loads": {"town": {"bus": "b", "p_set": 60.0}},
        "lines": {"1": LINE},
    } | changes
    parts = {}
    for kind, members in kinds.items():
        static, varying = {name: {} for name in members}, {}
        for name, attributes in members.items():
            for attribute, value in attributes.items():
                if np.ndim(value):
                    varying.setdefault(attribute, pd.DataFrame())[name] = value
                else:
                    static[name][attribute] = value
        table = pd.DataFrame(list(static.values()), list(static))
        if members:
            parts[kind] = Parts(kind, table, len(times), varying, defaults=DEFAULTS)
    return Network("made.nc", pd.Series(weights, times), parts)


def converted(made, **options):
    return convert(made, Options(**options), Notes())


def case_of(made, folder, **options):
    return write_case(converted(made, **options), folder / "case")[0]


def notes_on(imported, name):
    return " ".join(imported.notes.table().query("name == @name").note)


def placeholder_warnings(case):
    return {text.partition(".csv")[0]: text for text in case.warnings if "placeholder" in text}


def test_a_year_is_averaged_over_off_peak_windows_and_kept_for_the_replay(tmp_path):
    times = pd.date_range("2030-01-01", periods=8760, freq="h")
    load, wind = np.random.default_rng(0).uniform(0.2, 0.9, (2, 8760))
    made = network(
        times,
        loads={"town": {"bus": "b", "p_set": 80 * load}},
        generators={
            "gas": GAS,
            "w": {"bus": "b", "p_nom": 10, "carrier": "wind", "p_max_pu": wind},
        },
    )
    case = case_of(made, tmp_path)
    inside = times.month.isin(range(4, 10)) & (times.day_of_week < 5) & ((times.hour + 1) % 24 < 8)
    assert len(case.periods) == 4
    demand = case.demand.set_index(["zone", "period"]).demand_mw
    assert demand["b", "apr-sep weekday"] == pytest.approx(80 * load[inside].mean())
    units = case.generation.set_index(["technology", "period"])
    assert units.capacity_mw["wind", "apr-sep weekday"] == pytest.approx(10 * wind[inside].mean())
    assert units.loc[("gas", ""), ["co2_t_per_mwh", "fuel"]].tolist() == [0.4, "gas"]
    series = read_series(series_files(tmp_path / "case"))
    assert series["demand"].index.equals(times)
    assert series["demand"].b.to_numpy() == pytest.approx(80 * load)
    assert series["generation"]["b/wind"].to_numpy() == pytest.approx(10 * wind)
    for file in (tmp_path / "case").glob("*.csv"):
        assert pd.read_csv(file).source.notna().all(), file


@pytest.mark.parametrize(
    ("step", "weight", "hourly"),
    [("3h", 3, [0, 0, 0, 1]), ("15min", 0.25, [1.5, 5.5, 9.5, 13.5]), ("h", 365, [0, 1, 2, 3])],
)
def test_snapshots_of_any_length_become_hours(step, weight, hourly):
    times = pd.date_range("2030-01-01", "2030-01-02", freq=step, inclusive="left")
    made = network(times, weight, loads={"town": {"bus": "b", "p_set": np.arange(len(times))}})
    demand = converted(made).series["demand"]
    assert demand.index.equals(DAY) and demand.b[:4].tolist() == pytest.approx(hourly)


def test_snapshots_keep_their_weights_and_are_periods_if_they_are_not_times():
    made = network(pd.Index(["low", "high", "unused"]), [8000.0, 760.0, 0.0])
    periods = converted(made).tables["periods"].set_index("period")
    assert dict(periods.hours_per_day * periods.days_per_year) == pytest.approx(
        {"low": 8000, "high": 760}
    )


def test_periods_may_come_from_a_file(tmp_path):
    file = tmp_path / "mine.csv"
    file.write_text("period,hours_per_day,days_per_year,hours\nnoon,2,365,12-13\n")
    made = network(loads={"town": {"bus": "b", "p_set": np.arange(24)}})
    demand = converted(made, periods=str(file)).tables["demand"]
    assert demand.query("zone == 'b'").demand_mw.tolist() == [11.5]


@pytest.mark.parametrize("x", [5.0, 2e-9])
def test_the_model_sees_pypsa_s_susceptance_and_loss(tmp_path, x):
    made = network(lines={"1": LINE | {"x_pu_eff": x, "r_pu_eff": 0.4 * x, "s_max_pu": 0.7}})
    line = prepare(case_of(made, tmp_path)).corridors.iloc[0]
    assert [line.mw_per_rad * x, line.loss_per_mw2 / x] == pytest.approx([1, 0.4])
    assert line.forward_mw == line.reverse_mw == 70


def test_a_link_is_one_way_and_has_its_efficiency_at_full_load(tmp_path):
    link = {"bus0": "a", "bus1": "b", "p_nom": 100.0, "efficiency": 0.9, "marginal_cost": 1.0}
    made = network(lines={}, links={"dc": link})
    row = prepare(case_of(made, tmp_path)).corridors.iloc[0]
    assert (row.forward_mw, row.reverse_mw) == (100, 0) and np.isnan(row.reactance_pu)
    assert row.loss_per_mw2 * 95**2 == pytest.approx(10)
    notes = notes_on(converted(made, losses=False), "dc")
    assert "efficiency is taken as 1" in notes and "marginal_cost is left out" in notes


def test_what_has_no_place_is_named():
    buses = {"a": {"carrier": "AC"}, "b": {"carrier": "AC"}, "tank": {"carrier": "H2"}}
    made = network(
        buses=buses,
        generators={
            "gas": GAS | {"committable": True, "p_min_pu": 0.5, "ramp_limit_up": 0.1},
            "shut": GAS | {"active": False},
            "new": GAS | {"bus": "b", "p_nom_extendable": True, "p_nom_opt": 7.0},
        },
        links={"cell": {"bus0": "tank", "bus1": "a", "p_nom": 5.0}},
        storage_units={"dam": {"bus": "a", "inflow": 3.0}},
        global_constraints={"cap": {"constant": 1.0}},
    )
    imported = converted(made)
    for name, words in {
        "tank": "'H2'",
        "gas": "ramp_limit_up is left out unit commitment is left out",
        "shut": "not active",
        "new": "p_nom_opt",
        "cell": "that it supplies",
        "dam": "it has an inflow",
        "cap": "no cap",
    }.items():
        assert words in notes_on(imported, name)
    units = imported.tables["generation"]
    assert units.capacity_mw.tolist() == [200, 7] and not units.minimum_mw.any()
    assert len(converted(made, carriers=["h2"]).tables["zones"]) == 3


@pytest.mark.parametrize(
    ("changes", "note", "warns"),
    [
        ({"new": 3}, "its new is left out", True),
        ({"new": [0] * 23 + [1], "ramp_limit_up": 0.5}, "its ramp_limit_up, new are left", True),
        ({"sign": [1] * 23 + [2]}, "its sign is left out", True),
        ({"start_up_cost": 9, "committable": True}, "its start_up_cost is left out", True),
        ({"start_up_cost": 9}, "its start_up_cost is left out, as in PyPSA's own dispatch", False),
        ({"marginal_cost": 5_000}, "costs what load shedding might", True),
    ],
)
def test_whatever_is_not_read_is_named_even_if_pypsa_has_yet_to_invent_it(
    tmp_path, changes, note, warns
):
    made = network(generators={"gas": GAS, "odd": GAS | changes})
    assert note in notes_on(converted(made), "odd") and not notes_on(converted(made), "gas")
    case = case_of(made, tmp_path).with_parameters(discount_rate=0.1)
    assert any("generators (odd)" in text and note in text for text in case.cautions) == warns


@pytest.mark.parametrize(
    ("name", "carrier", "mw"),
    [
        ("b load", "load", 200),
        ("b_VoLL", "", 200),
        ("b", "Load_Shedding", 200),
        ("unserved energy 1", "slack", 200),
        ("Watershed base load", "hydro", 300),
    ],
)
def test_load_shedding_is_not_supply(name, carrier, mw):
    unit = {"bus": "b", "carrier": carrier, "p_nom": 100, "marginal_cost": 900}
    imported = converted(network(generators={"gas": GAS, name: unit}))
    assert imported.tables["generation"].capacity_mw.sum() == mw
    assert ("load shedding is not supply" in notes_on(imported, name)) == (mw == 200)
    if mw == 200:
        parameters = imported.tables["parameters"].set_index("name").value
        assert parameters["unserved_cost_per_mwh"] == 900
        with pytest.raises(CaseError, match="load shedding is not supply"):
            converted(network(generators={name: unit}))


@pytest.mark.parametrize(
    ("kind", "odd", "why"),
    [
        ("generators", GAS | {"p_min_pu": 0.2}, "it has a least output"),
        ("generators", GAS | {"capital_cost": -1}, "its cost is negative"),
        ("links", {"bus0": "a", "bus1": "b", "p_nom": 5.0}, "its limits differ each way"),
        ("lines", LINE | {"s_max_pu": [1] * 23 + [0.5]}, "its limit varies"),
    ],
)
def test_what_no_project_could_stand_for_stays_fixed_and_is_named(kind, odd, why):
    odd = odd | {"p_nom_extendable": True, "s_nom_extendable": True}
    imported = converted(network(**{kind: {"odd": odd}}))
    assert "projects" not in imported.tables
    assert f"cannot be extended, as {why}" in notes_on(imported, "odd")


def test_sun_that_shines_in_no_period_is_not_taken_to_be_closed(tmp_path):
    sun = {"bus": "b", "p_nom": 40, "carrier": "solar", "p_max_pu": [0] * 9 + [1] * 6 + [0] * 9}
    inputs = prepare(case_of(network(generators={"gas": GAS, "sun": sun}), tmp_path))
    hours = hours_of(read_series(series_files(tmp_path / "case")), inputs, 2030)
    assert hours.series["generation"]["b/solar"].sum() == 6 * 40


def sunny(step, weight):
    times = pd.date_range("2030-01-01", "2031-01-01", freq=f"{step}h", inclusive="left")
    sun = {"bus": "a", "p_nom": 600, "carrier": "solar", "p_max_pu": times.month / 24}
    return network(times, weight, generators={"gas": GAS, "sun": sun})


@pytest.mark.parametrize(("step", "weight"), [(24, 24), (24, 1), (12, 12)])
def test_snapshots_that_cannot_tell_night_from_day_are_refused(step, weight):
    with pytest.raises(CaseError, match="too long to tell the period night"):
        converted(sunny(step, weight))
    steady = network(sunny(step, weight).weights.index, weight)
    assert len(converted(steady).tables["periods"]) == 4


def test_snapshots_that_reach_beyond_a_period_are_warned_of(tmp_path):
    # Of the hours from 23:00 to 07:00, the first and the last share a snapshot with the day.
    assert "up to 25% of a period's hours" in " ".join(case_of(sunny(3, 3), tmp_path).cautions)
    assert "beyond" not in notes_on(converted(sunny(3, 3), periods="all-hours"), "all")
    assert "beyond" not in notes_on(converted(sunny(1, 1)), "all")


@pytest.mark.parametrize(
    ("carrier", "carriers", "unknown"),
    [
        ("Brown Coal", {}, True),
        ("waste", {"gas": {"co2_emissions": 0.2}}, True),
        ("lignite", {"gas": {"co2_emissions": 0.2}, "lignite": {"co2_emissions": 0}}, True),
        ("biomass", {"gas": {"co2_emissions": 0.2}, "biomass": {"co2_emissions": 0}}, False),
        ("onwind", {}, False),
    ],
)
def test_co2_that_the_network_does_not_give_is_a_placeholder(tmp_path, carrier, carriers, unknown):
    units = {"free": {"bus": "a", "p_nom": 200, "carrier": carrier}}
    case = case_of(network(carriers=carriers, generators=units), tmp_path)
    assert co2_is_placeholder(case.warnings) == unknown
    mended = case.with_tables(generation=case.generation.assign(co2_t_per_mwh=1))
    assert not co2_is_placeholder(mended.warnings)


@pytest.mark.parametrize("how", ["land", "2", "file"])
def test_buses_are_grouped_and_the_lines_between_two_zones_merged(tmp_path, how):
    places = {"a": (5, "W"), "c": (5.1, "W"), "b": (9, "E")}
    made = network(
        buses={bus: {"x": x, "y": 50, "land": land} for bus, (x, land) in places.items()},
        generators={"gas": GAS, "twin": GAS | {"bus": "c"}},
        lines={"1": LINE, "2": LINE | {"bus0": "b", "bus1": "c"}, "3": LINE | {"bus1": "c"}},
    )
    (tmp_path / "file").write_text("bus,zone\na,W\nc,w\nb,E\n")
    imported = converted(made, zones=str(tmp_path / how) if how == "file" else how, losses=False)
    assert imported.tables["zones"].longitude.tolist() == pytest.approx([5.05, 9])
    assert imported.tables["generation"].capacity_mw.tolist() == [400]
    (line,) = imported.tables["corridors"].itertuples()
    assert (line.forward_mw, line.reactance_pu) == pytest.approx((200, 0.05))
    assert "one zone" in notes_on(imported, "3")


def test_names_stay_text_and_apart_and_a_negative_load_is_a_generator(tmp_path):
    made = network(
        buses={"a": {}, "b": {}, "A": {}, "=1+1": {}},
        loads={"town": {"bus": "b", "p_set": 60.0}, "roofs": {"bus": "=1+1", "p_set": -5.0}},
    )
    case = case_of(made, tmp_path)
    assert case.zones.zone.tolist() == ["a", "b", "A (2)", "=1+1"]
    assert "\n'=1+1," in (tmp_path / "case" / "zones.csv").read_text()
    fed = case.generation.set_index("zone").loc["=1+1"]
    assert (fed.minimum_mw, fed.capacity_mw, fed.cost_per_mwh) == (5, 5, 0)


def test_a_placeholder_is_flagged_until_its_figure_or_its_mark_is_changed(tmp_path):
    case = case_of(network(carriers={}), tmp_path)
    tables = {"parameters", "zones", "vehicles", "transition", "generation"}
    assert placeholder_warnings(case).keys() == tables
    case = case.with_tables(zones=case.zones.assign(vehicles=20_000))
    assert "for vehicle_growth, demand_growth, so" in " ".join(case.warnings)
    case = case.with_tables(
        zones=case.zones.assign(source="The census"),
        vehicles=case.vehicles.assign(km_per_litre=13),
        transition=case.transition.assign(max_penetration=[0, 0.1]),
        generation=case.generation.assign(co2_t_per_mwh=0.4),
    )
    assert len(placeholder_warnings(case)) == 1
    assert "annual_mileage_km" in case.warnings[-1]
    assert "annual_mileage_km" not in case.with_parameters(annual_mileage_km=12_000).warnings[-1]
    assert not placeholder_warnings(case.with_parameters(**PLACEHOLDERS))


def test_solve_quotes_no_co2_that_rests_on_a_placeholder(tmp_path, capsys):
    units = {"free": {"bus": "a", "p_nom": 200, "carrier": "Brown Coal"}}
    case_of(network(generators=units), tmp_path, years=2)
    capsys.readouterr()
    assert main(["solve", str(tmp_path / "case"), "--out", str(tmp_path / "plan")]) == 0
    said = capsys.readouterr().out
    assert "net CO2 is not known" in said and "t of CO2" not in said


def test_an_imported_case_is_planned_and_its_plan_keeps_the_flags(tmp_path):
    case = case_of(network(), tmp_path, years=2)
    assert main(["solve", str(tmp_path / "case"), "--out", str(tmp_path / "plan")]) == 0
    summary = json.loads((tmp_path / "plan" / "summary.json").read_text())
    assert summary["vehicles"] > 0
    assert len(flags := placeholder_warnings(case)) == 4
    assert set(flags.values()) <= set(summary["warnings"])


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"loads": {"town": {"bus": "nowhere"}}}, {}, "loads town: its bus is not"),
        ({"loads": {"town": {"bus": "b", "p_set": [1] * 23 + [np.nan]}}}, {}, "p_set has gaps"),
        ({"lines": {"1": LINE | {"x_pu_eff": 1e4}}}, {}, "v_nom in kV"),
        ({"generators": {"gas": GAS | {"efficiency": 0.001}}}, {}, "Nothing was written"),
        ({"generators": {}}, {}, "no generator"),
        ({"times": DAY[::-1]}, {}, "out of order"),
        ({"times": DAY[:3]}, {"periods": "all-hours"}, "no snapshot falls in the period morning"),
        ({}, {"periods": "snapshot"}, "no choice of periods"),
        ({}, {"zones": "country"}, "neither a file nor a column"),
        ({}, {"zones": "2"}, "not degrees"),
    ],
)
def test_a_fault_is_named_and_nothing_is_written(tmp_path, changes, options, words):
    with pytest.raises(CaseError, match=words):
        case_of(network(**changes), tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_nothing_is_overwritten_unasked_or_ever_lost(tmp_path):
    out = tmp_path / "case"
    out.mkdir()
    (out / "zones.csv").touch()
    (out / "mine.txt").write_text("my work")
    with pytest.raises(ConfigError, match="--overwrite"):
        check_target(out, overwrite=False)
    with pytest.raises(ConfigError, match="not a case"):
        check_target(tmp_path, overwrite=True)
    _, earlier = write_case(converted(network()), out)
    assert (earlier / "mine.txt").exists() and not (out / "mine.txt").exists()


def test_without_pypsa_the_command_says_how_to_get_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    (tmp_path / "n.nc").touch()
    assert main(["import-pypsa", str(tmp_path / "n.nc"), "--out", str(tmp_path / "case")]) == 1
    assert "pip install" in capsys.readouterr().err and not (tmp_path / "case").exists()


@pytest.fixture
def pypsa():
    module = pytest.importorskip("pypsa")
    with module.option_context("general.allow_network_requests", False):
        yield module


def generated(pypsa, seed):
    """A congested mesh on two voltages, a DC ring beside it, and generators of every kind."""
    rng, n = np.random.default_rng(seed), pypsa.Network()
    n.set_snapshots(pd.date_range("2030-01-01", periods=8, freq="3h"))
    n.snapshot_weightings["objective"] = rng.uniform(1, 3, 8)
    n.add("Carrier", ["gas", "wind"], co2_emissions=[0.2, 0])
    for i in range(8):
        n.add("Bus", f"b{i}", v_nom=380 if i < 4 else 220)
        n.add("Load", f"b{i}", bus=f"b{i}", p_set=rng.uniform(100, 300, 8))
        gas = {"bus": f"b{i}", "carrier": "gas", "efficiency": 0.5}
        n.add("Generator", f"gas{i}", p_nom=400, marginal_cost=rng.uniform(30, 150, 8), **gas)
        n.add("Generator", f"run{i}", p_nom=40, p_min_pu=0.5, marginal_cost=90, **gas)
        if i % 3 == 0:
            wind = {"carrier": "wind", "p_nom": 1200, "p_max_pu": rng.random(8)}
            n.add("Generator", f"wind{i}", bus=f"b{i}", **wind)
    n.add("Generator", "held", bus="b1", p_nom=50, p_set=rng.uniform(0, 50, 8), marginal_cost=99)
    n.add("Generator", "in kW", bus="b2", p_nom=3e4, sign=1e-3, marginal_cost=0.02)
    n.add("Generator", "shut", bus="b5", p_nom=500, active=False)
    for i, j in [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7), (7, 4)]:
        line = {
            "x": rng.uniform(5, 30),
            "r": rng.uniform(1, 20),
            "s_max_pu": rng.uniform(0.6, 1, 8),
        }
        n.add("Line", f"{i}{j}", bus0=f"b{i}", bus1=f"b{j}", s_nom=rng.uniform(80, 250), **line)
    typed = {"type": "Al/St 240/40 4-bundle 380.0", "length": 120, "num_parallel": 2}
    n.add("Line", "typed", bus0="b3", bus1="b0", s_nom=300, v_ang_max=0.5, **typed)
    n.add("Transformer", "01", bus0="b0", bus1="b4", x=0.1, s_nom=200, tap_ratio=1.1)
    n.add("Transformer", "t", bus0="b2", bus1="b6", type="160 MVA 380/110 kV")
    for i in range(3):
        n.add("Bus", f"d{i}", v_nom=200, carrier="DC")
        n.add("Link", f"c{i}", bus0=f"b{3 * i + i % 2}", bus1=f"d{i}", p_nom=150, p_min_pu=-0.8)
    for i in range(3):
        n.add("Line", f"d{i}", bus0=f"d{i}", bus1=f"d{(i + 1) % 3}", r=1 + 2 * i, s_nom=50)
    n.add("Link", "one way", bus0="b7", bus1="b3", p_nom=60)
    return n


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "name"), [(1, "n.nc"), (2, "folder")])
def test_a_generated_network_costs_what_pypsa_says(pypsa, tmp_path, seed, name):
    n, case, plan = generated(pypsa, seed), tmp_path / "case", tmp_path / "plan"
    (n.export_to_netcdf if name.endswith(".nc") else n.export_to_csv_folder)(tmp_path / name)
    assert n.optimize(solver_options={"threads": 1}) == ("ok", "optimal")
    assert n.buses_t.marginal_price.std(axis=1).min() > 1  # so the grid matters
    flags = ["--periods", "snapshots", "--no-losses"]
    assert main(["import-pypsa", str(tmp_path / name), "--out", str(case), *flags]) == 0
    assert main(["solve", str(case), "--out", str(plan)]) == 0
    cost = json.loads((plan / "summary.json").read_text())["objective"]
    assert cost == pytest.approx(n.objective, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_a_generated_network_builds_what_pypsa_builds(pypsa, tmp_path, seed):
    rng, n, hours = np.random.default_rng(seed), pypsa.Network(), 48
    n.set_snapshots(pd.date_range("2030-01-01", periods=hours, freq="3h"))
    n.snapshot_weightings.loc[:, :] = 3.0
    n.add("Bus", ["a", "b", "c"], v_nom=380)
    n.add("Load", "town", bus="c", p_set=rng.uniform(200, 400, hours))
    n.add("Generator", "gas", bus="c", p_nom=150, marginal_cost=120)
    n.add("Generator", "shed", bus="c", p_nom=400, marginal_cost=2000)
    new = {"p_nom_extendable": True}
    sun = np.resize([0, 0, 0.2, 0.7, 0.8, 0.3, 0, 0], hours) * rng.uniform(0.5, 1, hours)
    wind = {"p_max_pu": rng.random(hours) ** 2, "p_nom": 50, "p_nom_min": 50, "p_nom_max": 900}
    n.add("Generator", "wind", bus="a", capital_cost=2000, **wind, **new)
    loan = {"overnight_cost": 6e5, "discount_rate": 0.07, "lifetime": 25, "fom_cost": 50}
    n.add("Generator", "sun", bus="b", p_max_pu=sun, **loan, **new)
    store = {"efficiency_store": 0.97, "efficiency_dispatch": 0.85, "cyclic_state_of_charge": True}
    n.add("StorageUnit", "cells", bus="b", max_hours=6, capital_cost=900, **store, **new)
    n.add("StorageUnit", "lake", bus="a", p_nom=40, max_hours=20, marginal_cost=3, **store)
    grows = {"s_nom_extendable": True, "capital_cost": 150, "s_max_pu": 0.7}
    n.add("Line", ["ac", "bc"], bus0=["a", "b"], bus1="c", x=[10, 14], **grows)
    n.add("Line", "ab", bus0="a", bus1="b", x=20, s_nom=150)
    n.export_to_netcdf(tmp_path / "n.nc")
    assert n.optimize(solver_options={"threads": 1}) == ("ok", "optimal")

    flags = [f"--out={tmp_path / 'case'}", "--periods=all-hours", "--no-losses", "--years=1"]
    assert main(["import-pypsa", str(tmp_path / "n.nc"), *flags]) == 0
    plan = solve(load_case(tmp_path / "case"), gap=1)
    cost = plan.tables["costs"].query("year == 2030").cost.sum() * 3 * hours / 8760
    assert cost == pytest.approx(n.objective, rel=1e-5)
    built = plan.tables["projects"].groupby("name").size_mw.max()
    theirs = {
        "wind": n.generators.p_nom_opt["wind"] - 50,
        "sun": n.generators.p_nom_opt["sun"],
        "cells": n.storage_units.p_nom_opt["cells"],
        **{f"line {name}": 0.7 * n.lines.s_nom_opt[name] for name in ("ac", "bc")},
    }
    assert min(theirs.values()) > 10
    assert built.to_dict() == pytest.approx(theirs, rel=1e-3)


def small(pypsa, odd=None, carriers=("AC",) * 3, line=None, kind="Generator", weights=(1.0, 1.0)):
    """Dear power at the town, and cheap power across a link or, with `line`, across a mesh."""
    n, mesh = pypsa.Network(), line is not None
    n.set_snapshots(DAY[:2])
    n.snapshot_weightings.loc[:, :] = np.array(weights)[:, None]
    n.add("Bus", ["a", "b", "c"], v_nom=380, carrier=list(carriers))
    n.add("Load", "town", bus="c", p_set=300 if mesh else 80)
    n.add("Generator", ["cheap", "dear"], bus=["a", "c"], p_nom=500, marginal_cost=[10, 100])
    if mesh:
        n.add("Line", ["ab", "bc"], bus0=["a", "b"], bus1=["b", "c"], x=10, r=[3, 1], s_nom=500)
        n.add("Line", "ac", bus0="a", bus1="c", x=10, r=1, s_nom=100, **line)
    else:
        usual = {"bus0": "a", "bus1": "c", "p_nom": 50} if kind == "Link" else {"bus": "c"}
        n.add(kind, "odd", **usual | odd)
    return n


def link(**odd):
    return {"kind": "Link", "odd": odd}


STEPS = {0: 0.0, 0.5: 40.0, 1: 60.0}
SIGNED = {"p_nom": 50, "sign": -1, "p_min_pu": -1, "p_max_pu": 0, "marginal_cost": -40}
CAPPED = {"p_nom": 70, "p_nom_extendable": True, "p_nom_max": 30, "marginal_cost": 10}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("made", "cost", "note"),
    [
        ({"odd": {"p_nom": 100, "marginal_cost": STEPS}}, 7_600, None),
        ({"odd": {"p_nom": 100, "marginal_cost": STEPS, "p_max_pu": [0.3, 0.6]}}, 10_800, None),
        ({"odd": SIGNED}, 10_000, None),
        ({"odd": CAPPED}, 10_600, None),
        ({"line": {}, "carriers": ["AC", "low voltage", "low voltage"]}, 33_000, None),
        ({"line": {}, "carriers": ["DC", "AC", "AC"]}, 37_500, None),
        ({"line": {"v_ang_max": 0.2, "carrier": "overhead"}}, 33_000, None),
        ({"odd": {"p_nom": 100, "marginal_cost": {0: 0, 0.5: 60, 1: 40}}}, 8_400, "curve falls"),
        ({"odd": {"p_nom": 100, "efficiency": {0: 0.3, 1: 0.5}}}, 0, "its efficiency curve"),
        (link(efficiency={0: 0.8, 0.5: 0.8, 1: 0.7}), 10_000, "its efficiency curve"),
        (link(marginal_cost={0: 0.0, 0.5: 5.0, 1: 20.0}), 8_250, "curve of marginal_cost"),
        (link(efficiency=[0.95, 0.5]) | {"weights": (9.0, 1.0)}, 39_750, "weighted mean"),
        (link(bus0="c", bus1="a", p_min_pu=-1, efficiency=0.9), 6_900, "loses power in reverse"),
        (
            link(bus1="b", bus2="c", efficiency=0, efficiency2=0.4)
            | {"carriers": ["gas", "heat", "AC"]},
            13_000,
            "left out with the power that it supplies",
        ),
    ],
)
def test_a_network_costs_what_pypsa_says_or_check_says_why_not(
    pypsa, tmp_path, capsys, made, cost, note
):
    """Each cost is the objective that PyPSA 1.4 finds."""
    n, case, plan = small(pypsa, **made), str(tmp_path / "case"), tmp_path / "plan"
    n.export_to_netcdf(tmp_path / "n.nc")
    flags = ["--periods=snapshots", "--losses" if note else "--no-losses"]
    assert main(["import-pypsa", str(tmp_path / "n.nc"), "--out", case, *flags]) == 0
    capsys.readouterr()
    if note:
        assert main(["check", case]) == 0
        assert re.search(rf"\(odd\): .*{note}", capsys.readouterr().out)
    else:
        assert main(["solve", case, "--out", str(plan)]) == 0
        assert json.loads((plan / "summary.json").read_text())["objective"] == pytest.approx(cost)


@pytest.mark.slow
def test_pypsa_s_own_shedding_its_weightings_and_a_user_s_columns_are_named(pypsa, tmp_path):
    n = small(pypsa, {"p_nom": 5, "owner": "me", "e_sum_max": 1})
    n.optimize.add_load_shedding()
    n.snapshot_weightings["generators"] = 2.0
    n.export_to_csv_folder(tmp_path / "n")
    assert main(["import-pypsa", str(tmp_path / "n"), "--out", str(tmp_path / "case")]) == 0
    case = load_case(tmp_path / "case")
    assert case.generation.capacity_mw.sum() == 1005
    for words in ("load shedding is not supply", "generators weighting", "e_sum_max is left out"):
        assert words in " ".join(case.cautions)
    assert "owner" in (tmp_path / "case" / "pypsa" / "left_out.csv").read_text()


@pytest.mark.slow
def test_the_report_repeats_the_notes_and_claims_no_co2_from_placeholders(tmp_path):
    coal = {"bus": "b", "p_nom": 200, "carrier": "Brown Coal", "marginal_cost": 10}
    made = network(
        carriers={}, generators={"coal": coal}, storage_units={"pumped": {"bus": "a", "inflow": 1}}
    )
    case_of(made, tmp_path, years=2, losses=False)
    config = SMALL_STUDY | {"case": str(tmp_path / "case"), "emission_costs": [10]}
    config["sensitivity"] = {"draws": 2, "parameters": ["fcv_fuel_economy"]}
    run_snakemake(tmp_path, config=config)
    page, answer = (
        " ".join((tmp_path / "results" / "small" / name).read_text().split())
        for name in ("report.html", "answer.txt")
    )
    assert "Limit on a kilogram" in page and not re.search("Met on|Not met", page)
    assert "24 hours stand for the whole year" in page and "storage_units (pumped)" in page
    assert "nor whether the hydrogen is clean" in page
    assert "not known. Some generators' CO2 is a placeholder" in answer
    for text in (page, answer):
        assert not re.search(r"(?i)(adds|saves|save a net) [\d.,]+ (million )?(t|kg)\b", text)


@pytest.mark.slow
def test_one_investment_period_is_taken(pypsa, tmp_path):
    n = pypsa.Network()
    n.set_snapshots(DAY)
    n.investment_periods = [2030, 2040]
    n.investment_period_weightings["objective"] = [1.0, 6.5]
    n.add("Bus", "a")
    n.add("Load", "town", bus="a", p_set=pd.Series(np.repeat([50.0, 70.0], 24), n.snapshots))
    n.add(
        "Generator", ["old", "new"], bus="a", p_nom=[80, 90], build_year=[2010, 2035], lifetime=25
    )
    n.export_to_netcdf(tmp_path / "n.nc")
    command = ["import-pypsa", str(tmp_path / "n.nc"), "--out", str(tmp_path / "case")]
    assert main([*command, "--year", "2035"]) == 1
    assert main([*command, "--year", "2040"]) == 0
    case = load_case(tmp_path / "case")
    assert (case.demand.demand_mw.item(), case.generation.capacity_mw.item()) == (70, 90)
    assert "(2040): its objective weighting of 6.5 is left out" in " ".join(case.cautions)


@pytest.mark.slow
def test_a_file_that_is_no_network_gets_a_message(pypsa, tmp_path, capsys):
    (tmp_path / "n.nc").write_text("not a network")
    assert main(["import-pypsa", str(tmp_path / "n.nc"), "--out", str(tmp_path / "case")]) == 1
    assert "n.nc: PyPSA cannot read it" in capsys.readouterr().err


@pytest.mark.slow
def test_the_rule_makes_the_case_once_and_leaves_the_user_s_edits(pypsa, tmp_path):
    generated(pypsa, 1).export_to_netcdf(tmp_path / "n.nc")
    (tmp_path / "study.yaml").write_text("case: region\npypsa: {network: n.nc, years: 3}\n")
    snakefile = Path(__file__).parents[2] / "Snakefile"
    command = [sys.executable, "-m", "snakemake", "import_pypsa", "-s", snakefile, "--cores", "1"]
    command += ["--configfile", "study.yaml"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert load_case(tmp_path / "region").parameters.last_year == 2032
    (tmp_path / "region" / "mine.txt").touch()
    subprocess.run([*command, "--forceall"], cwd=tmp_path, check=True)
    assert (tmp_path / "region" / "mine.txt").exists()
