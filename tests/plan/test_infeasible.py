import re

import pandas as pd
import pytest

import fcvplan
from helpers import CASES


def explanation(case):
    with pytest.raises(fcvplan.InfeasibleError) as error:
        fcvplan.solve(case)
    return str(error.value)


def test_a_shortage_names_the_zone_year_megawatts_and_corridor():
    text = explanation(fcvplan.load_case(CASES / "short-of-power"))
    # The flow f is in the last of three blocks, where f + loss / 2 = 475.
    width, per_mw2 = 475 / 3, 0.002 * (0.002**2 + 0.03**2) / 0.03**2 / 100
    flow = (475 + 3 * per_mw2 * width**2) / (1 + 2.5 * per_mw2 * width)
    short_mw = 416 * 1.05**3 - (2 * flow - 475)
    assert re.findall(r"- (.*)", text) == [
        f"Port is short of {short_mw:.2f} MW in 2033, period weekend."
    ]
    assert "corridor Main (forward_mw 475)" in text


def test_a_surplus_is_not_burnt_in_invented_losses():
    case = fcvplan.load_case(CASES / "negative-price", parameters={"last_year": 2030})
    text = explanation(case.with_tables(generation=case.generation.assign(minimum_mw=515)))
    (surplus_mw,) = re.findall(r"Plant has a surplus of ([\d.]+) MW in 2030, period weekday", text)
    assert 15 - 8 < float(surplus_mw) < 15 - 7  # the true loss on 400 MW is about 7.5
    assert "nuclear in Plant (minimum_mw 515)" in text


def test_an_island_with_no_supply_is_short_of_all_its_demand():
    case = fcvplan.load_case(CASES / "short-of-power", parameters={"last_year": 2030})
    text = explanation(case.with_tables(corridors=case.corridors[:0]))
    assert "Port is short of 400.00 MW in 2030, period weekday" in text
    assert "too little is connected" in text


def test_a_surplus_names_the_build_rate_that_would_take_it():
    case = fcvplan.load_case(CASES / "surplus-plant-limit")
    text = explanation(case)
    assert "Elm has a surplus of 15.00 MW in 2041" in text
    assert (
        "nuclear in Elm (minimum_mw 120); the build rate in Elm (max_build_mw_per_year 5)" in text
    )
    eased = case.with_tables(zones=case.zones.assign(max_build_mw_per_year=20))
    assert fcvplan.solve(eased).tables["plants"].plant_mw.max() == pytest.approx(20)


@pytest.mark.parametrize(
    ("table", "column", "value", "named"),
    [
        ("zones", "max_plant_mw", 3, "the electrolysers' size in Elm (max_plant_mw 3)"),
        ("transition", "max_penetration", 0.01, "the transition curve (max_penetration 0.01)"),
    ],
)
def test_the_other_limits_on_plants_are_named(table, column, value, named):
    case = fcvplan.load_case(CASES / "surplus-plant-limit")
    text = explanation(case.with_tables(**{table: getattr(case, table).assign(**{column: value})}))
    assert named in text
    assert "build rate" not in text


@pytest.mark.parametrize("uniform", [True, False])
def test_each_zone_lists_only_its_own_islands_limits(uniform):
    case = fcvplan.load_case(
        CASES / "surplus-plant-limit", parameters={"uniform_penetration": uniform}
    )
    tables = {name: getattr(case, name) for name in ("zones", "demand", "generation")}
    text = explanation(
        case.with_tables(**{n: pd.concat([t, t.assign(zone="Oak")]) for n, t in tables.items()})
    )
    found = dict(re.findall(r"- (\w+) has a surplus.*\n  Binding: (.*)", text))
    for zone, other in (("Elm", "Oak"), ("Oak", "Elm")):
        assert f"build rate in {zone}" in found[zone]
        assert other not in found[zone]


def test_a_shortage_names_every_limit_even_those_at_zero():
    case = fcvplan.load_case(CASES / "import-export-loop", parameters={"last_year": 2040})
    units = pd.concat(
        case.generation.assign(technology=f"unit {n}", capacity_mw=n) for n in range(9)
    )
    text = explanation(
        case.with_tables(generation=units, interties=case.interties.assign(import_max_mw=0))
    )
    assert "Elm is short of 64.00 MW" in text
    assert all(f"unit {n} in Elm (capacity_mw {n})" in text for n in range(9))
    assert "intertie at Elm (import_max_mw 0)" in text
    assert "export" not in text
