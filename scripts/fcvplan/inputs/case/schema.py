"""The tables of a case, with each column declared once, as a `Declaration`."""

from functools import partial

from fcvplan.inputs.case.calendar import CYCLES, HOURS_PER_LEAP_YEAR, is_list
from fcvplan.inputs.case.declaration import (
    MAX_MW,
    MAX_PRICE,
    MAX_VEHICLES,
    YEARS,
    Declaration,
    Uncertain,
)
from fcvplan.inputs.case.parameters import SCALARS
from fcvplan.inputs.sheets.spec import TableSpec, name_value_table

FUEL_CELL, BATTERY = "fuel cell", "battery"
ECONOMY = {FUEL_CELL: "km_per_kg", BATTERY: "kwh_per_km"}
# The columns of `vehicles` that replace a parameter for their type.
OWN_TERMS = {
    "annual_mileage_km": "annual_mileage_km",
    "fuel_price_per_litre": "gasoline_price_per_litre",
    "co2_kg_per_litre": "gasoline_co2_kg_per_litre",
}

_name = partial(Declaration, kind="name")
_zone = partial(_name, defined_in=("zones", "zone"))
_mw = partial(Declaration, low=0, high=MAX_MW, unit="MW")
_price = partial(Declaration, low=-MAX_PRICE, high=MAX_PRICE, unit="money/MWh", optional=True)
_growth = partial(Declaration, kind="fraction", low=-0.5, high=0.5, unit="a year")
_share = partial(Declaration, kind="fraction", low=0, high=1)
_co2 = partial(Declaration, low=0, high=10, unit="t/MWh")
_traded_co2 = partial(_co2, optional=True, common_word=True, default=0.0)
_degrees = partial(Declaration, unit="degrees", optional=True, meaning="In degrees, for the map.")
_optional_name = partial(_name, optional=True, common_word=True)
_own_term = partial(Declaration, optional=True, common_word=True)
_multiple = partial(Declaration, low=0, high=100, optional=True, common_word=True, default=1.0)
_TYPE = _name("type", defined_in=("vehicles", "type"))
_YEAR = Declaration("year", "integer", YEARS[0], YEARS[-1])
_PERIOD = _name("period", defined_in=("periods", "period"))
_PERIOD_OR_ALL = _optional_name("period", defined_in=_PERIOD.defined_in)
_LIFE = Declaration(
    "life_years", "integer", 1, 200, "years", meaning="The years until it must be replaced."
)
_UPKEEP = _share(
    "upkeep_share",
    unit="a year",
    optional=True,
    default=0.0,
    meaning="The yearly upkeep, as a share of the price.",
)
_t_per_day = partial(Declaration, low=0, high=1e6, unit="t/day")
_per_kg = partial(Declaration, low=0, high=MAX_PRICE, unit="money/kg")
_by_period = partial(Uncertain, ranked=True, signed=True, yearly=True, each="period")


def _calendar(name: str, meaning: str) -> Declaration:
    return _optional_name(name, is_list=partial(is_list, cycle=CYCLES[name]), meaning=meaning)


PARAMETERS = name_value_table(
    "parameters",
    SCALARS.values(),
    "[Single values](#parameters) for the whole region.",
)

ZONES = TableSpec(
    "zones",
    (
        _name("zone"),
        Declaration(
            "vehicles",
            low=0,
            high=MAX_VEHICLES,
            meaning="The number of vehicles in the first year.",
        ),
        _growth(
            "vehicle_growth",
            label="Vehicle growth",
            meaning="The yearly growth of the fleet.",
            uncertain=Uncertain(ranked=True, signed=True, each="zone"),
        ),
        _growth(
            "demand_growth",
            label="Demand growth",
            meaning="The yearly growth of the demand for power.",
            uncertain=Uncertain(signed=True),
        ),
        _mw(
            "max_build_mw_per_year",
            blank=True,
            meaning="The most electrolyser capacity that may be built in a year. A blank is no "
            "limit.",
        ),
        _mw(
            "max_plant_mw",
            blank=True,
            meaning="The most electrolyser capacity in all. A blank is no limit.",
        ),
        _degrees("longitude", low=-180, high=180),
        _degrees("latitude", low=-90, high=90),
        Declaration(
            "storage_cost_per_kg_year",
            low=0,
            high=MAX_PRICE,
            unit="money/kg a year",
            optional=True,
            common_word=True,
            meaning="The zone's own cost of hydrogen storage, such as a cavern's. It replaces the "
            "parameter of that name.",
        ),
    ),
    key=("zone",),
    max_rows=2_000,
    meaning="Each [zone's](#zones-and-demand) vehicles, growth and limits.",
)

PERIODS = TableSpec(
    "periods",
    (
        _name("period"),
        Declaration(
            "hours_per_day",
            "number",
            0.01,
            24,
            "hours",
            meaning="The slice's hours on each of its days.",
        ),
        Declaration(
            "days_per_year",
            "number",
            0.01,
            366,
            "days",
            meaning="The number of days on which the slice falls.",
        ),
        _calendar(
            "months",
            "Such as `oct-mar`, `October to March`, `4-9` or `dec,jan`. The months also size the "
            "[hydrogen storage](model.md#seasons-and-tanks).",
        ),
        _calendar("days", "Such as `mon-fri`, `sat,sun` or `weekends`."),
        _calendar(
            "hours",
            "Numbered by their end, so `24,1-7` is 23:00 to 07:00, and `12-15` is 11:00 to 15:00.",
        ),
        Declaration(
            "storage_hours",
            low=0,
            high=1e5,
            unit="hours",
            optional=True,
            common_word=True,
            meaning="How long the slice lasts for a battery, if the slices [follow each "
            "other](#dams-and-other-storage).",
        ),
    ),
    key=("period",),
    max_rows=HOURS_PER_LEAP_YEAR,
    meaning="The [time slices](#when-a-period-falls) in which electrolysers may run.",
)

DEMAND = TableSpec(
    "demand",
    (
        _zone("zone"),
        _PERIOD,
        _YEAR,
        _mw(
            "demand_mw",
            label="Level of demand",
            uncertain=Uncertain(name="demand_level"),
        ),
    ),
    key=("zone", "period", "year"),
    meaning="The [demand for power](#zones-and-demand), without the electrolysers.",
)

GENERATION = TableSpec(
    "generation",
    (
        _zone("zone"),
        _name("technology"),
        _YEAR,
        _mw(
            "capacity_mw",
            is_limit=True,
            label="Supply of power",
            meaning="The mean power available, which is less than the nameplate rating.",
            uncertain=Uncertain(name="supply", each="technology"),
        ),
        _mw("minimum_mw", meaning="The output that must run."),
        _co2("co2_t_per_mwh", meaning="The CO2 that the generator emits."),
        _price(
            "cost_per_mwh",
            label="Fuel price",
            meaning="The running cost. With a blank, the [internal price](#prices-and-fuels) "
            "applies.",
            uncertain=_by_period(name="fuel_price", each="fuel"),
        ),
        _PERIOD_OR_ALL,
        _optional_name(
            "fuel",
            meaning="Any name. The costs of all generators with one fuel rise and fall "
            "together in the draws. A cost with no fuel is certain.",
        ),
        _share(
            "available_share",
            optional=True,
            common_word=True,
            meaning="The mean capacity factor of what a [project](#projects) builds.",
        ),
        _optional_name(
            "into_battery",
            defined_in=("batteries", "battery"),
            meaning="The [dam](#dams-and-other-storage) that this generator fills, if it is an "
            "inflow.",
        ),
        Declaration(
            "hydrogen_kg_per_mwh",
            low=0,
            high=1000,
            unit="kg/MWh",
            optional=True,
            common_word=True,
            default=0.0,
            meaning="The hydrogen that the generator burns, which needs hourly series. "
            "`cost_per_mwh` then leaves out the fuel.",
        ),
    ),
    key=("zone", "technology", "period", "year"),
    ordered=(("minimum_mw", "capacity_mw"),),
    may_be_empty=True,
    meaning="The [generators](#generators). Each is one technology in one zone.",
)

CORRIDORS = TableSpec(
    "corridors",
    (
        _name("corridor"),
        _zone("from_zone"),
        _zone("to_zone"),
        _YEAR,
        Declaration(
            "resistance_pu",
            "number",
            0,
            100,
            "per unit",
            meaning="The resistance, per unit on `base_mva`.",
        ),
        Declaration(
            "reactance_pu",
            "number",
            1e-6,
            100,
            "per unit",
            blank=True,
            meaning="The reactance, per unit on `base_mva`. Leave it blank for a "
            "[link](#controllable-links).",
            mend="Give the line's own reactance, per unit on base_mva, or leave it blank for a "
            "controllable link, whose flow is free within its limits. For an AC line whose "
            "reactance is not known, give ten times resistance_pu, or 0.01 if it has no "
            "resistance.",
        ),
        _mw(
            "forward_mw",
            blank=True,
            is_limit=True,
            meaning="The most flow from `from_zone` to `to_zone`. A blank is no limit.",
            label="Limits of lines",
            uncertain=Uncertain(name="corridor_limit", each="corridor"),
        ),
        _mw(
            "reverse_mw",
            blank=True,
            is_limit=True,
            meaning="The most flow the other way. A blank is no limit.",
        ),
        _PERIOD_OR_ALL,
        _share(
            "link_efficiency",
            low=0.01,
            optional=True,
            common_word=True,
            default=1.0,
            meaning="The share of its power that a link delivers.",
        ),
        _multiple("forward_share", meaning="What each MW of a project adds to `forward_mw`."),
        _multiple("reverse_share", meaning="What each MW of a project adds to `reverse_mw`."),
    ),
    key=("corridor", "period", "year"),
    optional=True,
    max_rows=100_000,
    meaning="The [transmission lines](#lines-and-roads) between zones.",
)

INTERTIES = TableSpec(
    "interties",
    (
        _zone("zone"),
        _YEAR,
        _mw("import_min_mw", meaning="The least that the zone must import."),
        _mw("import_max_mw", is_limit=True, meaning="The most that the zone may import."),
        _mw("export_min_mw", meaning="The least that the zone must export."),
        _mw("export_max_mw", is_limit=True, meaning="The most that the zone may export."),
        _PERIOD_OR_ALL,
        _traded_co2("import_co2_t_per_mwh", meaning="The CO2 that an import emits abroad."),
        _traded_co2("export_co2_t_per_mwh", meaning="The CO2 that an export avoids abroad."),
    ),
    key=("zone", "period", "year"),
    ordered=(("import_min_mw", "import_max_mw"), ("export_min_mw", "export_max_mw")),
    optional=True,
    meaning="The [interconnectors](#prices-and-fuels) to other regions.",
)

PRICES = TableSpec(
    "prices",
    (
        _PERIOD,
        _YEAR,
        _price(
            "internal_per_mwh",
            label="Internal price",
            uncertain=_by_period(name="internal_price"),
            meaning="The price of power from a generator with a blank cost.",
        ),
        _price(
            "import_per_mwh",
            label="Import price",
            uncertain=_by_period(name="import_price"),
            meaning="What imported power costs.",
        ),
        _price(
            "export_per_mwh",
            label="Export price",
            uncertain=_by_period(name="export_price"),
            meaning="What exported power earns.",
        ),
    ),
    key=("period", "year"),
    optional=True,
    meaning="The [prices of power](#prices-and-fuels).",
)

ROUTES = TableSpec(
    "routes",
    (
        _zone("from_zone"),
        _zone("to_zone"),
        Declaration("distance_km", "number", 0, 20_000, "km"),
    ),
    key=("from_zone", "to_zone"),
    optional=True,
    max_rows=50_000,
    meaning="The [roads](#lines-and-roads) on which hydrogen may be delivered.",
)

BATTERIES = TableSpec(
    "batteries",
    (
        _zone("zone"),
        _name("battery"),
        _YEAR,
        _mw("power_mw", meaning="The most power that the battery can give."),
        Declaration(
            "hours",
            "number",
            0.01,
            1e6,
            "hours",
            meaning="The energy that it can store, in hours at full power.",
        ),
        _share(
            "round_trip_efficiency",
            low=0.01,
            meaning="The share of the charged energy that comes back.",
        ),
        _price(
            "cost_per_mwh",
            low=0,
            default=0.0,
            meaning="The cost of wear, for each MWh discharged.",
        ),
        _multiple(
            "charge_share",
            meaning="The most charging power, as a share of `power_mw`.",
        ),
        _share(
            "standing_loss",
            unit="an hour",
            optional=True,
            common_word=True,
            default=0.0,
            meaning="The share of the stored energy that is lost in an hour.",
        ),
        Declaration(
            "start_mwh",
            low=0,
            unit="MWh",
            optional=True,
            common_word=True,
            meaning="The energy stored at the start of each year. With a blank, each year ends as "
            "it began.",
        ),
    ),
    key=("zone", "battery", "year"),
    optional=True,
    max_rows=100_000,
    meaning="[Stores of power](#dams-and-other-storage), including dams.",
)

PROJECTS = TableSpec(
    "projects",
    (
        _name(
            "kind",
            choices=("generator", "battery", "corridor", "pipeline", "source"),
            meaning="`generator`, `battery`, `corridor`, `pipeline`, or `source` of hydrogen.",
        ),
        _name(
            "name", meaning="The technology, battery, line or source. A pipeline may have any name."
        ),
        _zone("zone", blank=True, meaning="Leave it blank for a line."),
        _YEAR,
        Declaration(
            "cost_per_mw",
            low=0,
            unit="money/MW",
            label="Project cost",
            meaning="The price of building or replacing one MW.",
            uncertain=Uncertain(name="project_cost", ranked=True, each="name"),
        ),
        _LIFE,
        _UPKEEP,
        _mw(
            "max_mw",
            optional=True,
            meaning="The most that may be built in all. A blank is no limit.",
        ),
        _mw(
            "max_build_mw_per_year", optional=True, meaning="The most that may be built in a year."
        ),
        _zone("to_zone", optional=True, meaning="A pipeline's other end."),
    ),
    key=("kind", "name", "zone", "year"),
    optional=True,
    max_rows=100_000,
    meaning="What the plan [may build](#projects).",
)

VEHICLES = TableSpec(
    "vehicles",
    (
        _name("type"),
        _YEAR,
        _share("share", meaning="The type's share of the fleet. The shares must add up to 1."),
        Declaration(
            "km_per_litre",
            "number",
            0.1,
            1e3,
            "km/litre",
            label="Gasoline fuel economy",
            meaning="The type's fuel economy.",
            uncertain=Uncertain(name="gasoline_fuel_economy", ranked=True, yearly=True),
        ),
        _own_term(
            "life_years",
            "integer",
            1,
            100,
            "years",
            meaning="How long a vehicle lasts. Only [drivetrains](#drivetrains) need this.",
        ),
        *(
            _own_term(
                column,
                "number",
                SCALARS[name].low,
                SCALARS[name].high,
                SCALARS[name].unit,
                meaning=f"With drivetrains, this replaces the parameter `{name}`.",
            )
            for column, name in OWN_TERMS.items()
        ),
    ),
    key=("type", "year"),
    max_rows=10_000,
    meaning="The [types of combustion vehicle](#vehicles) that may be replaced.",
)

DRIVETRAINS = TableSpec(
    "drivetrains",
    (
        _TYPE,
        _name("drivetrain", choices=(FUEL_CELL, BATTERY), meaning="`fuel cell` or `battery`."),
        _YEAR,
        Declaration(
            "extra_cost",
            unit="money",
            label="Extra cost of a vehicle",
            meaning="How much more the vehicle and its charger cost to buy than a combustion "
            "vehicle.",
            uncertain=Uncertain(ranked=True, each="drivetrain"),
        ),
        Declaration(
            "km_per_kg",
            "number",
            0.1,
            1e4,
            "km/kg",
            optional=True,
            meaning="A fuel-cell vehicle's fuel economy.",
        ),
        Declaration(
            "kwh_per_km",
            "number",
            0.001,
            100,
            "kWh/km",
            optional=True,
            label="Battery vehicles' use of power",
            meaning="What a battery vehicle draws from the grid.",
            uncertain=Uncertain(name="battery_use", ranked=True),
        ),
        _share(
            "max_sales_share",
            optional=True,
            default=1.0,
            label="Sales open to batteries",
            meaning="The greatest share of the type's sales that the drivetrain can take.",
            uncertain=Uncertain(name="battery_share", drawn=False, signed=True, each="type"),
        ),
        Declaration(
            "extra_cost_per_km",
            low=-MAX_PRICE,
            high=MAX_PRICE,
            unit="money/km",
            optional=True,
            common_word=True,
            label="Extra running cost",
            meaning="The extra running cost apart from energy, such as upkeep and lost payload. "
            "It may be negative.",
            uncertain=Uncertain(name="running_cost", ranked=True, signed=True, each="drivetrain"),
        ),
        _share(
            "flexible_share",
            optional=True,
            common_word=True,
            default=0.0,
            meaning="The share of charging that drivers can put off by up to a day, which needs "
            "hourly series.",
        ),
    ),
    key=("type", "drivetrain", "year"),
    optional=True,
    max_rows=10_000,
    meaning="The [fuel-cell and battery versions](#drivetrains) of each type.",
)

CHARGING = TableSpec(
    "charging",
    (
        _TYPE,
        Declaration("hour", "integer", 1, 24),
        _share("share"),
    ),
    key=("type", "hour"),
    optional=True,
    max_rows=10_000,
    meaning="[When battery vehicles charge](#drivetrains).",
)

HYDROGEN_SOURCES = TableSpec(
    "hydrogen_sources",
    (
        _zone("zone"),
        _name("source", meaning="Any name, such as `reformer` or `imports`."),
        _YEAR,
        _t_per_day("capacity_t_per_day", meaning="The most that the source can supply."),
        _per_kg(
            "cost_per_kg",
            label="Cost of a source",
            meaning="The cost of a kilogram, without the charge for its CO2.",
            uncertain=Uncertain(name="source_cost", ranked=True, signed=True, each="source"),
        ),
        Declaration(
            "co2_kg_per_kg",
            low=-100,
            high=100,
            unit="kg/kg",
            optional=True,
            default=0.0,
            meaning="The source's CO2, which is charged like the generators' CO2.",
        ),
        _optional_name(
            "fuel", meaning="The fuel whose price moves the source's cost in the draws."
        ),
    ),
    key=("zone", "source", "year"),
    optional=True,
    max_rows=100_000,
    meaning="[Sources of hydrogen](#the-hydrogen-market) other than the plan's electrolysers.",
    cited_in="reference",
)

HYDROGEN_DEMAND = TableSpec(
    "hydrogen_demand",
    (
        _zone("zone"),
        _name("user", meaning="Any name, such as `refinery`."),
        _YEAR,
        _t_per_day("t_per_day", meaning="The user's demand, which is even through the year."),
        _per_kg(
            "value_per_kg",
            optional=True,
            meaning="The most that the user would pay. With a blank, all the demand must be "
            "served.",
        ),
    ),
    key=("zone", "user", "year"),
    optional=True,
    max_rows=100_000,
    meaning="[Users of hydrogen](#the-hydrogen-market) other than vehicles.",
)

STATIONS = TableSpec(
    "stations",
    (
        _zone("zone"),
        _YEAR,
        Declaration(
            "kg_per_day",
            "number",
            10,
            1e6,
            "kg/day",
            meaning="The hydrogen that one station can sell in a mean day.",
        ),
        Declaration(
            "cost",
            low=0,
            unit="money",
            label="Cost of a station",
            meaning="The price of building or replacing one station.",
            uncertain=Uncertain(name="station_cost", ranked=True),
        ),
        _LIFE,
        _UPKEEP,
        Declaration(
            "least_count",
            low=0,
            high=1e5,
            optional=True,
            default=0.0,
            meaning="The fewest stations in any year with FCVs.",
        ),
    ),
    key=("zone", "year"),
    optional=True,
    max_rows=100_000,
    meaning="The [filling stations](#filling-stations) that FCVs need.",
)

# The quantities that a policy may name. Those of the grid may be bounded hour by hour too.
HOURLY = ("generation_mwh", "available_mwh", "demand_mwh", "plant_mwh", "import_mwh", "export_mwh")
SALES = ("sales", "fuel_cell_sales", "battery_sales", "clean_sales")
QUANTITIES = (*HOURLY, "co2_t", "hydrogen_kg", "plant_mw", "project_mw", *SALES)
_names = partial(Declaration, kind="text", optional=True, common_word=True)
_bound = partial(Declaration, kind="fraction", optional=True)

POLICIES = TableSpec(
    "policies",
    (
        _name("policy"),
        _YEAR,
        _name("quantity", choices=QUANTITIES),
        _names("of"),
        _names("zone"),
        _optional_name("per", choices=QUANTITIES),
        _names("per_of"),
        _bound("at_least"),
        _bound("at_most"),
        Declaration("price", low=-MAX_PRICE, high=MAX_PRICE, unit="money", optional=True),
        _optional_name("every", choices=("year", "hour")),
    ),
    key=("policy", "year"),
    ordered=(("at_least", "at_most"),),
    optional=True,
    max_rows=2_000,
    meaning="[Caps, mandates, taxes and subsidies](policies.md).",
)

TRANSITION = TableSpec(
    "transition",
    (
        _name("curve"),
        _YEAR,
        _share("max_penetration"),
    ),
    key=("curve", "year"),
    max_rows=10_000,
    meaning="[How fast FCVs can spread](#vehicles).",
)

TRENDS = TableSpec(
    "trends",
    (
        _name("name"),
        _YEAR,
        Declaration(
            "factor",
            "number",
            0,
            1e3,
            mend="Give what the parameter is multiplied by, up to 1,000: 0.8 for a fall of a "
            "fifth.",
        ),
    ),
    key=("name", "year"),
    optional=True,
    max_rows=10_000,
    meaning="[How parameters change](#trends) over the years.",
)

CAVEATS = TableSpec(
    "caveats",
    (Declaration("caveat", "text", blank=True),),
    optional=True,
    max_rows=1_000,
    meaning="[What a reader must know](#caveats) before quoting a result.",
)

SPECS = {
    spec.name: spec
    for spec in (
        *(PARAMETERS, ZONES, PERIODS, DEMAND, GENERATION, CORRIDORS),
        *(INTERTIES, PRICES, ROUTES, BATTERIES, PROJECTS),
        *(VEHICLES, DRIVETRAINS, CHARGING, HYDROGEN_SOURCES, HYDROGEN_DEMAND, STATIONS),
        *(POLICIES, TRANSITION, TRENDS, CAVEATS),
    )
}
# Tables that may sit in a case, and that later stages read for themselves.
SIDE_TABLES = ("economics", "published", "fitted")

# What each table declares: its columns, or for `parameters` its rows.
DECLARATIONS = {
    name: [item for item in spec.values or spec.columns if isinstance(item, Declaration)]
    for name, spec in SPECS.items()
}
# The tables whose rows hold until a later one replaces them. Curves and trends are linear instead.
DATED = [n for n, spec in SPECS.items() if "year" in spec.key and spec not in (TRANSITION, TRENDS)]
# The tables whose rows may be for one period or for all, and their upper limits in MW.
LIMITS = {
    name: tuple(column.name for column in columns if column.is_limit)
    for name, columns in DECLARATIONS.items()
    if _PERIOD_OR_ALL in columns
}
PRICE_COLUMNS = [column.name for column in DECLARATIONS[PRICES.name] if column.is_money]
