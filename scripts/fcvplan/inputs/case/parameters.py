"""The scalar inputs of a case, each declared once. `Declaration` says what may be declared."""

import re
from dataclasses import dataclass
from functools import partial

from fcvplan.inputs.case.declaration import (
    MAX_PRICE,
    YEARS,
    Cost,
    Declaration,
    Side,
    Uncertain,
    Usual,
)
from fcvplan.inputs.case.defaults.figures import CURRENCIES
from fcvplan.inputs.sheets.spec import LARGEST_NUMBER, declare, declared_in

AUTO, ALL = "auto", "all"
ANNUITY, STRAIGHT_LINE = "annuity", "straight line"

_NOT_MONTHS = "years, and not months"
_year = partial(declare, low=YEARS[0], high=YEARS[-1])
_life = partial(declare, low=1, high=200)
_share = partial(declare, kind="fraction", low=0, high=1)
_price = partial(declare, low=0, high=MAX_PRICE, trend=True)
_truck_cost = partial(declare, low=0, for_trucks=True)
_route_load = partial(declare, low=0, high=1e6, break_even="never")
# A cost beyond the paper's, which is left out unless it is entered.
_whole_cost = partial(_price, default=0.0, break_even="by default")


@dataclass(frozen=True)
class Parameters:
    """The rows of `parameters.csv`. Money is in the case's currency; rates are fractions."""

    first_year: int = _year(
        "First year",
        "",
        "The first year of the plan. It has no electrolysers or FCVs.",
    )
    last_year: int = _year("Last year", "", "The last year of the plan.")
    currency: str = declare("Currency", "", "The name of the currency, such as `EUR`.")
    discount_rate: float = _share(
        "Discount rate", "a year", "The yearly rate at which later costs are discounted.", high=0.99
    )
    base_mva: float = declare(
        "Base power",
        "MVA",
        "The base of the lines' per-unit values.",
        low=0.1,
        high=1e5,
        break_even="never",
    )
    loss_blocks: int = declare(
        "Loss blocks",
        "",
        "The number of straight pieces that approximate each line's losses. With 0 there "
        "are no losses.",
        low=0,
        high=100,
    )
    uniform_penetration: bool = declare(
        "Uniform penetration",
        "",
        "If `true`, FCVs are the same share of the fleet in every zone. If `false`, each zone has "
        "its own share.",
    )
    transition_curve: str = declare(
        "Transition curve", "", "The name of the curve in `transition` to use."
    )
    annual_mileage_km: float = declare(
        "Annual mileage",
        "km",
        "The distance that a vehicle covers in a year.",
        low=1,
        high=1e6,
        trend=True,
        uncertain=Uncertain(name="annual_mileage", ranked=True),
        usual=Usual(2_500, 150_000, "the km that one vehicle covers in a year"),
    )
    fcv_km_per_kg: float = declare(
        "FCV fuel economy",
        "km/kg",
        "The distance that an FCV covers on a kilogram of hydrogen.",
        low=0.1,
        high=1e4,
        trend=True,
        uncertain=Uncertain(name="fcv_fuel_economy", ranked=True),
        usual=Usual(5, 300, "km per kg of hydrogen, which is about 100 for a car"),
    )
    hydrogen_hhv_kwh_per_kg: float = declare(
        "Hydrogen's heating value",
        "kWh/kg",
        "The higher heating value of hydrogen.",
        low=1,
        high=1e3,
        usual=Usual(33, 42, "kWh per kg, which is 39.4, and not MJ"),
    )
    plant_efficiency: float = _share(
        "Electrolyser efficiency",
        "",
        "The share of an electrolyser's power that ends up in hydrogen, in the first year.",
        low=0.01,
        usual=Usual(0.4, 1, "the share of the power that ends up in hydrogen, about 0.7"),
    )
    plant_efficiency_gain: float = _share(
        "Electrolyser efficiency gain",
        "",
        "The rise in efficiency over the horizon. With a gain of 0.1 and a horizon of 20 "
        "years, each year adds 0.005.",
        low=-1,
        uncertain=Uncertain(ranked=True, signed=True),
    )
    gasoline_co2_kg_per_litre: float = declare(
        "Gasoline's CO₂",
        "kg/litre",
        "The CO2 from burning gasoline.",
        low=0,
        high=100,
        usual=Usual(1.5, 4, "kg per litre, which is about 2.3"),
    )
    urban_co2_cost_per_t: float = _price(
        "Value of tailpipe CO₂",
        "money/t",
        "The credit for each tonne of tailpipe CO2 that is avoided.",
        uncertain=Uncertain(signed=True),
        usual_mwh=Usual(0.02, 200, "per tonne"),
        cost=Cost("tailpipe CO₂", ("co2_credit",), "credit"),
    )
    generation_co2_cost_per_t: float = _price(
        "Generation CO₂ cost",
        "money/t",
        "The charge for each tonne of CO2 from generators and hydrogen sources.",
        uncertain=Uncertain(signed=True),
        usual_mwh=Usual(0.005, 100, "per tonne"),
    )
    truck_capacity_t: float = declare(
        "Tube trailer capacity",
        "t",
        "The hydrogen that one tube trailer carries.",
        low=0.001,
        high=1e3,
        usual=Usual(0.1, 6, "the tonnes of hydrogen alone that one truck carries"),
    )
    truck_cost_per_km: float = _truck_cost(
        "Tube trailer running cost",
        "money/km",
        "The running cost of a tube trailer and its cab.",
        high=MAX_PRICE,
        uncertain=Uncertain(ranked=True),
        usual_mwh=Usual(0.001, 1, "per km"),
    )
    cab_cost: float = _truck_cost(
        "Cab cost",
        "money",
        "The price of a cab.",
        uncertain=Uncertain(ranked=True),
        usual_mwh=Usual(100, 100_000, "for one cab"),
    )
    cab_life_years: int = _life(
        "Cab life", "years", "How long a cab lasts.", usual=Usual(1, 40, _NOT_MONTHS)
    )
    trailer_cost: float = _truck_cost(
        "Trailer cost",
        "money",
        "The price of a tube trailer.",
        uncertain=Uncertain(ranked=True),
        usual_mwh=Usual(100, 300_000, "for one trailer"),
    )
    trailer_life_years: int = _life(
        "Trailer life", "years", "How long a trailer lasts.", usual=Usual(1, 50, _NOT_MONTHS)
    )
    route_min_t_per_day: float = _route_load(
        "Least load of a route",
        "t/day",
        "The least hydrogen that a route carries, if it carries any.",
    )
    route_max_t_per_day: float = _route_load(
        "Most load of a route", "t/day", "The most hydrogen that a route carries."
    )
    plant_cost_per_mw: float = _whole_cost(
        "Electrolyser cost",
        "money/MW",
        "The investment in an electrolyser, for each MW that it can draw.",
        high=LARGEST_NUMBER,
        uncertain=Uncertain(signed=True),
        usual_mwh=Usual(500, 1_000_000, "per MW, and not per kW"),
        cost=Cost(
            "electrolysers",
            (
                "plant_investment",
                "plant_upkeep",
            ),
        ),
    )
    plant_upkeep_share: float = _share(
        "Electrolyser upkeep",
        "a year",
        "An electrolyser's yearly upkeep, as a share of the investment.",
        default=0.0,
    )
    plant_life_years: int = _life(
        "Electrolyser life",
        "years",
        "After this many years, an electrolyser is bought again.",
        default=20,
        usual=Usual(1, 60, _NOT_MONTHS),
    )
    gasoline_price_per_litre: float = _whole_cost(
        "Gasoline price",
        "money/litre",
        "The price of the fuel that FCVs save.",
        uncertain=Uncertain(signed=True),
        usual_mwh=Usual(0.0005, 0.5, "per litre"),
        cost=Cost("the gasoline saved", ("gasoline_saved",), "credit"),
    )
    plant_min_load: float = _share(
        "Least electrolyser load",
        "",
        "The electrolysers' least load in any time slice, as a share of their capacity.",
        default=1.0,
        usual=Usual(0.01, 1, "a share of the electrolysers' size, such as 0.1"),
    )
    storage_cost_per_kg_year: float = _whole_cost(
        "Hydrogen storage cost",
        "money/kg a year",
        "The yearly cost of storage for one kilogram of hydrogen.",
        break_even="if asked",
        uncertain=Uncertain(signed=True),
        usual_mwh=Usual(0.0002, 6, "a year for a kg of tank, and not its purchase price"),
        cost=Cost("tanks", ("storage",)),
    )
    vehicle_cost_per_year: float = _whole_cost(
        "Vehicles' extra cost",
        "money a year",
        "How much more an FCV costs than the vehicle that it replaces, apart from fuel. It may be "
        "negative.",
        low=-LARGEST_NUMBER,
        high=LARGEST_NUMBER,
        uncertain=Uncertain(signed=True),
        cost=Cost("the vehicles' extra cost", ("vehicle_cost",), "vehicles"),
    )
    delivery_cost_per_kg: float = _whole_cost(
        "Station cost",
        "money/kg",
        "The cost of filling stations, for each kilogram that FCVs use.",
        uncertain=Uncertain(signed=True),
        usual_mwh=Usual(0.001, 1, "per kg"),
        cost=Cost("stations", ("delivery",)),
    )
    power_charge_per_mwh: float = _whole_cost(
        "Fees on power",
        "money/MWh",
        "Fees on the power that electrolysers draw. A rebate is negative.",
        low=-MAX_PRICE,
        uncertain=Uncertain(signed=True),
        usual_mwh=Usual(0.002, 10, "per MWh, and not per kWh"),
        cost=Cost("fees on power", ("power_charges",)),
    )
    battery_kwh_per_km: float = declare(
        "Battery vehicles' use",
        "kWh/km",
        "The electricity that a battery vehicle takes from its charger. If it is above 0, the "
        "results say how many battery vehicles the same power would drive.",
        default=0.0,
        low=0,
        high=100,
        trend=True,
        usual=Usual(0.05, 3, "kWh for one km, which is about 0.2 for a car"),
    )
    salvage_method: str = declare(
        "Salvage method",
        "",
        "How a purchase that outlasts the horizon is [charged](model.md#costs): `annuity`, or the "
        "paper's `straight line`.",
        default=ANNUITY,
        words=(ANNUITY, STRAIGHT_LINE),
    )
    truck_km_per_day: float = declare(
        "A tube trailer's daily distance",
        "km",
        "The most that a tube trailer travels in a day. With 0 there is no limit, as in the paper.",
        default=1800.0,
        low=0,
        high=1e5,
        break_even="never",
        usual=Usual(200, 2_400, "the km that one truck covers in a day"),
    )
    weather_years: str = declare(
        "Years of weather",
        "",
        "The [calendar years of the series](model.md#years-of-weather) that a plan sees, such as "
        "`2030+2031`.",
        default=ALL,
    )
    keep_yearly_levels: bool | None = declare(
        "Keep the series' yearly levels",
        "",
        "Whether a calm or a cold year of the series [keeps its "
        "level](replay.md#the-hours). A blank normally means `true`.",
        kind="boolean",
        default=None,
    )
    steps_per_year: int | str = declare(
        "Time segments a year",
        "",
        "The most [time segments](model.md#steps) in a year. `auto` adds segments until "
        "the plan holds on all the hours. With 0, the plan sees only each time slice's "
        "mean hour.",
        kind="integer",
        default=AUTO,
        words=(AUTO,),
        low=0,
        high=100_000,
    )
    years_per_stage: int = declare(
        "Years in an investment period",
        "years",
        "With 5, the grid is [dispatched](model.md#stages) in only about one year in "
        "five, which saves time.",
        default=1,
        low=1,
        high=200,
    )
    unserved_cost_per_mwh: float | None = declare(
        "Unserved demand's cost",
        "money/MWh",
        "The cost of demand that is not served. By default, all demand must be served.",
        default=None,
        low=0,
        high=MAX_PRICE,
        break_even="never",
        usual_mwh=Usual(2, 5_000, "per MWh, and well above the price of power"),
    )
    flexible_charging_hours: float = declare(
        "Hours of flexible charging",
        "hours",
        "The fewest hours in which battery vehicles can take a day's flexible charging.",
        default=6.0,
        low=0.1,
        high=24,
    )
    defaults: str | None = declare(
        "Set of defaults",
        "",
        "The [set of defaults](defaults.md) that fills the case's blanks: `europe` or "
        "`north america`.",
        kind="name",
        default=None,
        words=tuple(CURRENCIES),
    )
    exchange_rate: float | None = declare(
        "Exchange rate",
        "",
        "The price of one unit of the set's currency, in the case's currency.",
        default=None,
        low=1e-6,
        high=1e5,
        break_even="never",
    )

    @property
    def years(self) -> range:
        """The horizon."""
        return range(self.first_year, self.last_year + 1)

    @property
    def named_weather(self) -> list[int]:
        """The years that `weather_years` names. There are none if it is `all`."""
        return sorted({int(year) for year in re.findall(r"\d{4}", self.weather_years)})

    def on_steps(self, has_series: bool) -> bool:
        """Whether the plan is made on hourly series, and not on the periods' means."""
        return has_series if self.steps_per_year == AUTO else bool(self.steps_per_year)


# What a plan that does not record these parameters was made with.
UNRECORDED = {
    "salvage_method": STRAIGHT_LINE,
    "truck_km_per_day": 0.0,
    "keep_yearly_levels": False,
    "steps_per_year": 0,
}

SCALARS = declared_in(Parameters, Declaration)
TRENDED = tuple(name for name, scalar in SCALARS.items() if scalar.trend)
# Those that a break-even can be found for. A whole number or a name has no values in between.
MOVABLE = tuple(
    name
    for name, scalar in SCALARS.items()
    if scalar.kind in ("number", "fraction") and scalar.break_even != "never"
)


def costs_of(*sides: Side) -> dict[str, Cost]:
    """What each price of these sides is for, by the parameter's name."""
    costs = {name: scalar.cost for name, scalar in SCALARS.items() if scalar.cost}
    return {name: cost for side in sides for name, cost in costs.items() if cost.side == side}
