import re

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
