"""The tables of a case. Ranges are wide: they catch slips, and what would upset the solver."""

from dataclasses import replace
from functools import partial

from fcvplan.inputs.case.calendar import CYCLES, HOURS_PER_LEAP_YEAR, is_list
from fcvplan.inputs.sheets.spec import Column, TableSpec, name_value_table

YEARS = range(1900, 2501)
MAX_MW = 1e7
MAX_VEHICLES = 1e10
MAX_PRICE = 1e9  # room for currencies with small units

_GIVE_A_REACTANCE = (
    "Give the line's own reactance, per unit on base_mva, or leave it blank for a controllable "
    "link, whose flow is free within its limits. For an AC line whose reactance is not known, "
    "give ten times resistance_pu, or 0.01 if it has no resistance."
)
_GIVE_A_FACTOR = "Give what the parameter is multiplied by, up to 1,000: 0.8 for a fall of a fifth."


def _name(name: str) -> Column:
    return Column(name, "name")


def _year(name: str = "year") -> Column:
    return Column(name, "integer", YEARS[0], YEARS[-1])


def _mw(name: str, blank: bool = False) -> Column:
    return Column(name, "number", 0, MAX_MW, blank=blank)


def _optional_name(name: str) -> Column:
    return Column(name, "name", optional=True, common_word=True)


def _list(name: str) -> Column:
    return replace(_optional_name(name), is_list=partial(is_list, cycle=CYCLES[name]))


def _price(name: str, optional: bool = False) -> Column:
    return Column(name, "number", -MAX_PRICE, MAX_PRICE, optional=optional)


PARAMETERS = name_value_table(
    "parameters",
    (
        _year("first_year"),
        _year("last_year"),
        _name("currency"),
        Column("discount_rate", "fraction", 0, 0.99),
        Column("base_mva", "number", 0.1, 1e5),
        Column("loss_blocks", "integer", 0, 100),
        Column("uniform_penetration", "boolean"),
        _name("transition_curve"),
        Column("annual_mileage_km", "number", 1, 1e6),
        Column("fcv_km_per_kg", "number", 0.1, 1e4),
        Column("hydrogen_hhv_kwh_per_kg", "number", 1, 1e3),
        Column("plant_efficiency", "fraction", 0.01, 1),
        Column("plant_efficiency_gain", "fraction", -1, 1),
        Column("gasoline_co2_kg_per_litre", "number", 0, 100),
        Column("urban_co2_cost_per_t", "number", 0, MAX_PRICE),
        Column("generation_co2_cost_per_t", "number", 0, MAX_PRICE),
        Column("truck_capacity_t", "number", 0.001, 1e3),
        Column("truck_cost_per_km", "number", 0, MAX_PRICE),
        Column("cab_cost", "number", 0),
        Column("cab_life_years", "integer", 1, 200),
        Column("trailer_cost", "number", 0),
        Column("trailer_life_years", "integer", 1, 200),
        Column("route_min_t_per_day", "number", 0, 1e6),
        Column("route_max_t_per_day", "number", 0, 1e6),
        Column("plant_cost_per_mw", "number", 0, optional=True),
        Column("plant_upkeep_share", "fraction", 0, 1, optional=True),
        Column("plant_life_years", "integer", 1, 200, optional=True),
        Column("gasoline_price_per_litre", "number", 0, MAX_PRICE, optional=True),
        Column("plant_min_load", "fraction", 0, 1, optional=True),
        Column("storage_cost_per_kg_year", "number", 0, MAX_PRICE, optional=True),
        Column("vehicle_cost_per_year", "number", optional=True),
        Column("delivery_cost_per_kg", "number", 0, MAX_PRICE, optional=True),
        _price("power_charge_per_mwh", optional=True),
        Column("battery_kwh_per_km", "number", 0, 100, optional=True),
    ),
)

ZONES = TableSpec(
    "zones",
    (
        _name("zone"),
        Column("vehicles", "number", 0, MAX_VEHICLES),
        Column("vehicle_growth", "fraction", -0.5, 0.5),
        Column("demand_growth", "fraction", -0.5, 0.5),
        _mw("max_build_mw_per_year", blank=True),
        _mw("max_plant_mw", blank=True),
        Column("longitude", "number", -180, 180, optional=True),
        Column("latitude", "number", -90, 90, optional=True),
    ),
    key=("zone",),
    max_rows=2_000,
)

PERIODS = TableSpec(
    "periods",
    (
        _name("period"),
        Column("hours_per_day", "number", 0.01, 24),
        Column("days_per_year", "number", 0.01, 366),
        _list("months"),
        _list("days"),
        _list("hours"),
    ),
    key=("period",),
    max_rows=HOURS_PER_LEAP_YEAR,
)

DEMAND = TableSpec(
    "demand",
    (_name("zone"), _name("period"), _year(), _mw("demand_mw")),
    key=("zone", "period", "year"),
)

GENERATION = TableSpec(
    "generation",
    (
        _name("zone"),
        _name("technology"),
        _year(),
        _mw("capacity_mw"),
        _mw("minimum_mw"),
        Column("co2_t_per_mwh", "number", 0, 10),
        _price("cost_per_mwh", optional=True),
        _optional_name("period"),
        _optional_name("fuel"),
    ),
    key=("zone", "technology", "period", "year"),
    ordered=(("minimum_mw", "capacity_mw"),),
    may_be_empty=True,
)

CORRIDORS = TableSpec(
    "corridors",
    (
        _name("corridor"),
        _name("from_zone"),
        _name("to_zone"),
        _year(),
        Column("resistance_pu", "number", 0, 100),
        Column("reactance_pu", "number", 1e-6, 100, blank=True, mend=_GIVE_A_REACTANCE),
        _mw("forward_mw", blank=True),
        _mw("reverse_mw", blank=True),
        _optional_name("period"),
    ),
    key=("corridor", "period", "year"),
    optional=True,
    max_rows=100_000,
)

INTERTIES = TableSpec(
    "interties",
    (
        _name("zone"),
        _year(),
        _mw("import_min_mw"),
        _mw("import_max_mw"),
        _mw("export_min_mw"),
        _mw("export_max_mw"),
        _optional_name("period"),
    ),
    key=("zone", "period", "year"),
    ordered=(("import_min_mw", "import_max_mw"), ("export_min_mw", "export_max_mw")),
    optional=True,
)

PRICE_COLUMNS = ["internal_per_mwh", "import_per_mwh", "export_per_mwh"]
PRICES = TableSpec(
    "prices",
    (
        _name("period"),
        _year(),
        _price("internal_per_mwh", optional=True),
        _price("import_per_mwh", optional=True),
        _price("export_per_mwh", optional=True),
    ),
    key=("period", "year"),
    optional=True,
)

ROUTES = TableSpec(
    "routes",
    (_name("from_zone"), _name("to_zone"), Column("distance_km", "number", 0, 20_000)),
    key=("from_zone", "to_zone"),
    optional=True,
    max_rows=50_000,
)

VEHICLES = TableSpec(
    "vehicles",
    (
        _name("type"),
        _year(),
        Column("share", "fraction", 0, 1),
        Column("km_per_litre", "number", 0.1, 1e3),
    ),
    key=("type", "year"),
    max_rows=10_000,
)

TRANSITION = TableSpec(
    "transition",
    (_name("curve"), _year(), Column("max_penetration", "fraction", 0, 1)),
    key=("curve", "year"),
    max_rows=10_000,
)

TRENDS = TableSpec(
    "trends",
    (_name("name"), _year(), Column("factor", "number", 0, 1e3, mend=_GIVE_A_FACTOR)),
    key=("name", "year"),
    optional=True,
    max_rows=10_000,
)

# The tables whose rows may be for one period or for all, and their upper limits in MW.
LIMITS = {
    "generation": ("capacity_mw",),
    "corridors": ("forward_mw", "reverse_mw"),
    "interties": ("import_max_mw", "export_max_mw"),
}

# The parameters that may follow a trend.
TRENDED = (
    "urban_co2_cost_per_t",
    "generation_co2_cost_per_t",
    "gasoline_price_per_litre",
    "plant_cost_per_mw",
    "fcv_km_per_kg",
    "annual_mileage_km",
    "vehicle_cost_per_year",
    "delivery_cost_per_kg",
    "power_charge_per_mwh",
    "storage_cost_per_kg_year",
    "battery_kwh_per_km",
)

# Those that a break-even can be found for: all numbers but the grid's, and the routes' limits.
MOVABLE = tuple(
    column.name
    for column in PARAMETERS.values
    if column.kind in ("number", "fraction") and not column.name.startswith(("base_", "route_"))
)

SPECS = {
    spec.name: spec
    for spec in (
        *(PARAMETERS, ZONES, PERIODS, DEMAND, GENERATION, CORRIDORS),
        *(INTERTIES, PRICES, ROUTES, VEHICLES, TRANSITION, TRENDS),
    )
}

# Tables that may sit in a case, and that later stages read for themselves.
SIDE_TABLES = ("economics", "published", "fitted")
