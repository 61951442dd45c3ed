"""What follows from an input's declaration."""

import numpy as np
import pandas as pd
import pytest

from fcvplan import CaseError, load_case
from fcvplan.inputs.case.parameters import MOVABLE, SCALARS
from fcvplan.inputs.case.schema import DECLARATIONS
from fcvplan.inputs.prepare.expand import prepare
from fcvplan.inputs.prepare.uncertain import UNCERTAIN, label
from fcvplan.inputs.sheets.faults import Faults
from fcvplan.inputs.sheets.source import read_frame
from fcvplan.inputs.sheets.spec import Column, TableSpec
from helpers import CASES
from reference_tables import DESCRIBED

NUMBERS = [name for name, scalar in SCALARS.items() if scalar.is_numeric]


@pytest.fixture(scope="module")
def case():
    return load_case(CASES / "trucks")


def test_every_number_is_explained_and_labels_are_distinct():
    numbers = [
        item
        for name in ("parameters", *DESCRIBED)
        for item in DECLARATIONS[name]
        if item.is_numeric
    ]
    assert [item.name for item in numbers if not item.meaning and item.name != "year"] == []
    for labels in ([s.label for s in SCALARS.values()], [label(name) for name in UNCERTAIN]):
        assert all(labels) and len(set(labels)) == len(labels)


def test_every_range_is_enforced(case):
    for end, beyond in (("low", -1), ("high", 1)):
        with pytest.raises(CaseError, match=f"has {len(NUMBERS)} faults"):
            case.with_parameters(**{n: getattr(SCALARS[n], end) + beyond for n in NUMBERS})


def test_each_member_of_an_uncertain_column_is_ranked_once(case):
    prices = ["internal_price", "import_price", "export_price"]
    assert sorted(prepare(case).uncertain.parameter) == sorted(
        [
            *("annual_mileage", "fcv_fuel_economy", "gasoline_fuel_economy"),
            *(f"{price}.{period}" for period in ("weekday", "weekend") for price in prices),
            *(f"vehicle_growth.{zone}" for zone in case.zones.zone),
            *("plant_efficiency_gain", "truck_cost_per_km", "cab_cost", "trailer_cost"),
        ]
    )


def test_a_break_even_moves_only_amounts_that_leave_the_grid_and_routes_alone():
    assert {"discount_rate", "power_charge_per_mwh"} <= set(MOVABLE)
    assert not {"base_mva", "route_max_t_per_day", "cab_life_years", "currency"} & set(MOVABLE)


@pytest.mark.parametrize(
    ("name", "uncertain"),
    [("power_charge_per_mwh", "power_charge_per_mwh"), ("fcv_km_per_kg", "fcv_fuel_economy")],
)
def test_a_drawn_parameter_is_its_value_times_its_trend_times_its_factor(case, name, uncertain):
    trends = pd.DataFrame({"name": name, "year": [2030, 2035], "factor": [1, 2]})
    inputs = prepare(case.with_parameters(**{name: 50}).with_tables(trends=trends))
    by_trend = np.array([50, 60, 70, 80, 90, 100])
    drawn = inputs.scaled({uncertain: np.array([[1], [0.5]]), "cab_cost": 3.0}).drawn(name)
    assert drawn[:, 0] == pytest.approx(np.array([by_trend, by_trend / 2]))
    assert inputs.drawn(name)[0, 0] == pytest.approx(by_trend)


@pytest.mark.parametrize(("given", "read"), [({}, [1, 1]), ({"share": [0, None]}, [0, 1])])
def test_a_columns_default_fills_its_blanks(given, read):
    share = Column("share", "fraction", 0, 1, optional=True, default=1)
    spec = TableSpec("sales", (Column("type", "name"), share))
    table = read_frame(pd.DataFrame({"type": ["car", "bus"], **given}), spec, "sales", Faults())
    assert table.finished().share.tolist() == read
