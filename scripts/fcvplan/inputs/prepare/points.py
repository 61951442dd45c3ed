"""The grid's numbers at each operating point: one period, or one step, of one operated year."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.case.in_force import islands
from fcvplan.inputs.prepare.coefficients import electrolysis_kg_per_mwh
from fcvplan.inputs.prepare.drivetrains import charging_by_period, charging_profiles
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.inputs.prepare.losses import block_ends
from fcvplan.inputs.prepare.uncertain import (
    CORRIDOR_LIMIT,
    DEMAND_GROWTH,
    DEMAND_LEVEL,
    EFFICIENCY,
    FEES,
    FUEL,
    PRICES,
    SUPPLY,
    price_column,
)

# By name, an array with a row for each point and a column for each member.
Numbers = dict[str, np.ndarray]

CO2_CHARGE = "generation_co2_cost_per_t"
ON_GRID = (*PRICES, FUEL, DEMAND_GROWTH, CO2_CHARGE, DEMAND_LEVEL, SUPPLY, CORRIDOR_LIMIT)
# On which a generator runs.
TERMS = ("co2_t_per_mwh", "cost_per_mwh", "at_internal_price", "hydrogen_kg_per_mwh")
TRADED_CO2 = ("import_co2_t_per_mwh", "export_co2_t_per_mwh")
# For each set of the grid's members: the columns that name one, and those that are its numbers.
SETS = {
    "zones": (["zone"], ["demand_mw", "most_angle_rad"]),
    "generators": (
        ["zone", "technology"],
        ["present", "shape", "minimum_mw", "capacity_mw", "available_share", *TERMS],
    ),
    "burners": (["zone", "technology", "fuel"], ["burns"]),
    "links": (["corridor"], ["most_link_mw", "link_loss_per_mw"]),
    "interties": (
        ["zone"],
        ["trades", "import_min_mw", "import_max_mw", "export_min_mw", "export_max_mw", *TRADED_CO2],
    ),
    "batteries": (
        ["zone", "battery"],
        [
            *("battery_present", "battery_mw", "store_hours", "kept_each_way", "wear_per_mwh"),
            *("power_per_charge", "most_charge_mw", "kept_an_hour", "has_start", "start_mwh"),
        ],
    ),
    "inflows": (["zone", "battery", "technology"], ["flows_in"]),
    "corridors": (
        ["corridor"],
        ["in_service", "mw_per_rad", "forward_mw", "reverse_mw", "forward_share", "reverse_share"],
    ),
    "loss_blocks": (["corridor", "block"], ["block_mw", "block_start_mw", "loss_per_mw"]),
    "charging": (["type"], ["charging_shape"]),
    "rules": (["rule"], ["rule_holds", "rule_bound", "rule_price", "rule_is_strict"]),
    "priced": (["price", "period"], ["price_size"]),  # only steps have these
}
# The kinds of project that add to the grid, and the set of members that each adds to.
GRID_KINDS = {"generator": "generators", "battery": "batteries", "corridor": "corridors"}
# What a table has a row for, in every year: each step, each period's mean, or the year's sum.
Over = Literal["step", "period", "year"]


# With shorter pieces the master takes too long, and with longer ones the pieces do. The master's
# time grows faster than the number of pieces, so a plan with many steps in all has longer ones.
# Where only the storage levels are left to choose, as in a run on the hours, they are longer still.
_PIECE_SIZES, _LARGE_PLAN_PIECE_SIZES = range(48, 101), range(160, 271)
_RUN_PIECE_SIZES, _LARGE_PLAN_STEPS = range(300, 431), 8000


def piece_size(steps: int, cycles: int = 1, for_run: bool = False) -> int:
    """The steps in each piece of a year. It needs the fewest empty steps to fill the last piece.

    The `cycles` are the operated years times their years of weather.
    """
    is_large = cycles > 2 and steps * cycles > _LARGE_PLAN_STEPS
    sizes = _RUN_PIECE_SIZES if for_run else _LARGE_PLAN_PIECE_SIZES if is_large else _PIECE_SIZES
    if steps <= max(sizes):
        return steps
    return min(sizes, key=lambda size: (-steps % size, abs(size - sizes[len(sizes) // 2])))


@dataclass(frozen=True)
class Points:
    """Every point has every member of the grid. One that is absent there has limits of zero.

    A number that is in none of the `SETS`, such as `hours`, has one column.
    """

    keys: pd.DataFrame
    blend: pd.DataFrame  # the weight of each operated year in each year
    periods: list[str]
    members: dict[str, list[Any]]
    ends: dict[str, tuple[str, str]]  # of each corridor
    numbers: Numbers
    in_period: np.ndarray  # the share of each point's hours that is in each period
    price_parts: np.ndarray  # what those hours add to its price, for each price and period
    profiles: np.ndarray  # of each type's charging, by the hour of the day
    growth: np.ndarray  # of each zone's demand since the first year
    cycles: int = 1  # the years of weather in each operated year, whose steps follow one another
    a_piece: int = 1  # the points that the solver takes as one subproblem
    periods_in_order: bool = False  # whether batteries carry power from each period to the next

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def on_steps(self) -> bool:
        return "step" in self.keys

    @cached_property
    def a_year(self) -> int:
        return len(self) // len(self.blend.columns)

    @property
    def a_cycle(self) -> int:
        """The points of one year of weather, after which every store is as it began."""
        return self.a_year // self.cycles

    @cached_property
    def turbines(self) -> list[tuple[str, str]]:
        """The generators that burn hydrogen."""
        burns = self.numbers["hydrogen_kg_per_mwh"].max(axis=0) > 0
        return list(compress(self.members["generators"], burns))

    @property
    def moved_by(self) -> tuple[str, ...]:
        """The kinds of uncertain input that move the grid's numbers."""
        return (*ON_GRID, FEES, EFFICIENCY) if self.turbines else ON_GRID

    def by_year(self, values: np.ndarray) -> np.ndarray:
        """Give a row for each point the axes operated year and point."""
        return values.reshape(len(self) // self.a_year, self.a_year, values.shape[1])

    def by_cycle(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(len(self) // self.a_cycle, self.a_cycle, values.shape[1])

    def blended(self, values: np.ndarray) -> np.ndarray:
        """From a first axis of operated years to one of all the years."""
        weights, endless = self.blend.to_numpy(), np.isinf(values)
        found = np.tensordot(weights, np.where(endless, 0, values), 1)
        return np.where(np.tensordot(weights, endless, 1) > 0, np.inf, found)

    def yearly_costs(self, present_values: np.ndarray) -> np.ndarray:
        """From a last axis of each point's present value, to one of each year's own cost."""
        costs = present_values / self.numbers["discount"][:, 0]
        by_year = costs.reshape(*costs.shape[:-1], -1, self.a_year).sum(axis=-1)
        return by_year @ self.blend.to_numpy().T

    def times(self, over: Over) -> pd.DataFrame:
        """The keys of the rows that `over` gives."""
        years = (self.blend.columns if over == "step" else self.blend.index).to_numpy()
        if over == "year":
            return pd.DataFrame({"year": years})
        names = np.array(self.periods, object) if over == "period" else np.arange(self.a_year) + 1
        return pd.DataFrame({over: np.tile(names, len(years)), "year": years.repeat(len(names))})

    def over(self, over: Over, values: np.ndarray) -> np.ndarray:
        """From a row for each point. A step counts toward each period by its hours there."""
        if over == "step":
            return values
        found = self.by_year(values)
        if over == "year":
            found = found.sum(axis=1, keepdims=True)
        elif over == "period" and self.on_steps:
            hours = self.by_year(self.in_period * self.numbers["hours"]).swapaxes(1, 2)
            endless = np.isinf(found)
            means = hours @ np.where(endless, 0, found) / hours.sum(axis=2, keepdims=True)
            found = np.where(hours @ endless > 0, np.inf, means)
        return np.concatenate(self.blended(found))

    def hours(self, over: Over) -> np.ndarray:
        """The hours of a year that each of those rows stands for."""
        hours = self.numbers["hours"]
        if over == "period":
            return self.over("year", self.in_period * hours).ravel()
        return self.over(over, hours).ravel()

    def read(self, table: pd.DataFrame, members: str, column: str) -> np.ndarray:
        """A table's column by point and member. It is zero where the table has no row."""
        if table.empty:
            return np.zeros((len(self), len(self.members[members])))
        rows = table[table.year.isin(self.blend.columns)]
        return _spread(rows, self.keys, SETS[members][0], self.members[members], [column])[0]

    def of_turbines(self, by_generator: np.ndarray) -> np.ndarray:
        return by_generator[..., list(map(self.members["generators"].index, self.turbines))]

    def built(self, projects: pd.DataFrame, kind: str, column: str = "size_mw") -> np.ndarray:
        """A plan's projects of one kind, by point and member of the grid."""
        members = GRID_KINDS[kind]
        if len(projects):
            projects = projects[projects.kind == kind].merge(self.keys)
        return self.read(projects.rename(columns={"name": SETS[members][0][-1]}), members, column)

    def by_zone(self, members: str, values: np.ndarray) -> np.ndarray:
        """Add up the members of each zone."""
        homes = [m[0] if isinstance(m, tuple) else m for m in self.members[members]]
        return values @ np.equal.outer(np.array(homes, object), self.members["zones"])

    def burnt_mw(self, turbine_mw: np.ndarray) -> np.ndarray:
        """By zone, the electrolysers' load that would make the hydrogen which this output burns."""
        kg = turbine_mw * self.of_turbines(self.numbers["hydrogen_kg_per_mwh"])
        homes = np.array([zone for zone, _ in self.turbines], object)
        return kg @ np.equal.outer(homes, self.members["zones"]) / self.numbers["kg_per_mwh"]

    def scaled(self, inputs: Inputs) -> "Points":
        """With the factors of inputs that hold a single draw."""
        moved = {name: draws[0] for name, draws in self.under(inputs).items()}
        if self.on_steps:
            names = (f"{price}.{period}" for price, period in self.members["priced"])
            factors = np.hstack([self._factor(inputs, name)[0] for name in names])
            moved["price_size"] = self.numbers["price_size"] * np.abs(factors)
        return replace(self, numbers=self.numbers | moved)

    def under(self, drawn: Inputs, middles: Mapping[str, float] | None = None) -> Numbers:
        """The numbers that the factors of `drawn` move, with a first axis of draws.

        Given the `middles` of the factors' ranges, a negative price takes its factor from the other
        end. A high factor then raises every price, so those that move together do not part.
        """
        moved: Numbers = {}
        for name in drawn.factors:
            kind, _, member = name.partition(".")
            if kind not in self.moved_by:
                continue
            factor = self._factor(drawn, name)
            if kind == EFFICIENCY:
                moved["kg_per_mwh"] = self._at_points(electrolysis_kg_per_mwh(drawn), drawn)
            elif kind not in (*PRICES, FUEL):
                for number, times in self._multiples(kind, member, factor).items():
                    moved[number] = moved.get(number, self.numbers[number]) * times
            else:
                number, part, size = self._price(kind, member)
                mirrored = factor if middles is None else 2 * middles.get(name, 1.0) - factor
                change = (part + size) * (factor - 1) + (part - size) * (mirrored - 1)
                moved[number] = moved.get(number, self.numbers[number]) + change / 2
        if "capacity_mw" in moved:
            moved["minimum_mw"] = np.minimum(self.numbers["minimum_mw"], moved["capacity_mw"])
        return moved

    def _multiples(self, kind: str, member: str, factor: np.ndarray) -> Numbers:
        """What an input that is not a price multiplies the numbers by."""
        if kind == SUPPLY:
            own = [technology == member for _, technology in self.members["generators"]]
            return dict.fromkeys(("capacity_mw", "available_share"), np.where(own, factor, 1))
        if kind == CORRIDOR_LIMIT:
            own = [corridor == member for corridor in self.members["corridors"]]
            return dict.fromkeys(("forward_mw", "reverse_mw"), np.where(own, factor, 1))
        if kind == DEMAND_GROWTH:
            return {"demand_mw": self.growth ** (factor - 1)}
        return {"demand_mw" if kind == DEMAND_LEVEL else kind: factor}

    def _factor(self, drawn: Inputs, name: str) -> np.ndarray:
        return self._at_points(drawn.factor(name), drawn)

    def _at_points(self, yearly: np.ndarray, drawn: Inputs) -> np.ndarray:
        return yearly[:, 0, (self.keys.year - drawn.parameters.first_year).to_numpy(), None]

    def _price(self, kind: str, member: str) -> tuple[str, np.ndarray, np.ndarray]:
        """The number that an uncertain price is in, its part of that, and the part's size."""
        if kind == FUEL:
            burnt = self.burning(member) * self.numbers["cost_per_mwh"]
            return "cost_per_mwh", burnt, np.abs(burnt)
        at = [PRICES.index(kind) * len(self.periods) + self.periods.index(member)]
        part = self.price_parts[:, at]
        return kind, part, self.numbers["price_size"][:, at] if self.on_steps else np.abs(part)

    def burning(self, fuel: str) -> np.ndarray:
        """By point and generator: 1 where its own cost is that of this fuel."""
        shares = np.zeros(self.numbers["cost_per_mwh"].shape)
        for burner, burns in zip(self.members["burners"], self.numbers["burns"].T, strict=True):
            if burner[2] == fuel:
                shares[:, self.members["generators"].index(burner[:2])] = burns
        return shares


def period_points(inputs: Inputs, batteries: bool = True) -> Points:
    """Each period's mean hour in each operated year, with no factors.

    A point's `discount` adds up those of all the years that it counts for. Unless the periods are
    in order, its `batteries` are of use only to the hours that are made from it.
    """
    years = inputs.years.set_index("year")
    yearly = {name: inputs.yearly(name) for name in (CO2_CHARGE, FEES)}
    yearly["discount"] = years.discount[inputs.blend.index] @ inputs.blend
    yearly["kg_per_mwh"] = pd.Series(electrolysis_kg_per_mwh(inputs.scaled({}))[0, 0], years.index)
    years = pd.DataFrame(yearly)[years.operated].rename_axis("year")
    times = years.reset_index().merge(inputs.periods, how="cross")
    times = times.merge(inputs.prices, on=POINT)
    keys, zones = times[POINT], inputs.zones.zone.tolist()
    units = inputs.generation.assign(
        at_internal_price=inputs.generation.cost_per_mwh.isna(),
        present=1.0,
        shape=1.0,  # what a MW more of its mean capacity adds here
        burns=1.0,
        cost_per_mwh=inputs.generation.cost_per_mwh.fillna(0),
    )
    lines = inputs.corridors.fillna({"forward_mw": np.inf, "reverse_mw": np.inf})
    profiles = charging_profiles(inputs)
    stores = inputs.batteries if batteries or inputs.periods_in_order else inputs.batteries[:0]
    tables = {
        "zones": inputs.demand.assign(most_angle_rad=0.0),
        "generators": units,
        "burners": units[(units.fuel != "") & ~units.at_internal_price],
        "links": lines[lines.reactance_pu.isna()].assign(
            most_link_mw=np.inf,
            # A flow is measured at the middle, where half of the loss is gone.
            link_loss_per_mw=lambda r: 2 * (1 - r.link_efficiency) / (1 + r.link_efficiency),
        ),
        "interties": inputs.interties.assign(trades=1.0),
        "batteries": stores.merge(inputs.periods.period, how="cross").assign(
            battery_present=1.0,
            wear_per_mwh=lambda rows: rows.cost_per_mwh,
            battery_mw=lambda rows: rows.power_mw,
            store_hours=lambda rows: rows.hours,
            kept_each_way=lambda rows: np.sqrt(rows.round_trip_efficiency),
            power_per_charge=lambda rows: 1 / rows.charge_share.replace(0, 1),
            most_charge_mw=lambda rows: np.where(rows.charge_share > 0, np.inf, 0),
            kept_an_hour=lambda rows: 1 - rows.standing_loss,
            has_start=lambda rows: rows.start_mwh.notna(),
            start_mwh=lambda rows: rows.start_mwh.fillna(0),
        ),
        "inflows": _inflows(inputs).merge(stores[["zone", "battery", "year"]]),
        "corridors": lines.assign(in_service=1.0),
        "loss_blocks": _loss_blocks(lines),
        "charging": pd.DataFrame(
            charging_by_period(inputs), inputs.periods.period, profiles.columns
        )
        .melt(var_name="type", value_name="charging_shape", ignore_index=False)
        .reset_index()
        .merge(keys),
        "rules": inputs.policies.merge(inputs.periods.period, how="cross").assign(
            rule_holds=1.0,
            rule_bound=lambda rows: rows.bound,
            rule_price=lambda rows: rows.price.fillna(0),
            rule_is_strict=lambda rows: rows.price.isna(),
        ),
        "priced": pd.DataFrame(columns=[*POINT, "price", "price_size"]),
    }
    members = {name: list(dict.fromkeys(_names(t, SETS[name][0]))) for name, t in tables.items()}
    members["zones"] = zones
    own = {"hours": "hours_per_year"} | {name: name for name in yearly}
    own |= {price: price_column(price) for price in PRICES}
    numbers = {name: times[[column]].to_numpy(float) for name, column in own.items()}
    for name, (key, columns) in SETS.items():
        spread = _spread(tables[name], keys, key, members[name], columns)
        numbers |= dict(zip(columns, spread, strict=True))
    numbers["starts_piece"] = numbers["ends_piece"] = np.ones((len(keys), 1))
    numbers["series_hours"] = times[["storage_hours"]].fillna(1).to_numpy(float)
    is_first = times[["period"]] == inputs.periods.period.iloc[0]
    numbers["starts_year"] = is_first.to_numpy(float) * inputs.periods_in_order
    numbers["kept_each_way"][numbers["battery_present"] == 0] = 1
    numbers["most_angle_rad"] = _most_angles(zones, lines[lines.reactance_pu.notna()], keys)

    periods, demand = inputs.periods.period.tolist(), numbers["demand_mw"]
    in_period = np.tile(np.eye(len(periods)), (len(years), 1))
    start = keys.assign(year=inputs.parameters.first_year)[: len(periods)]
    first = np.tile(
        _spread(inputs.demand, start, ["zone"], zones, ["demand_mw"])[0], (len(years), 1)
    )
    ends = lines.drop_duplicates("corridor").itertuples()
    return Points(
        keys=keys,
        blend=inputs.blend,
        periods=periods,
        members=members,
        ends={row.corridor: (row.from_zone, row.to_zone) for row in ends},
        numbers=numbers,
        in_period=in_period,
        price_parts=np.hstack([in_period * numbers[price] for price in PRICES]),
        profiles=profiles.to_numpy(float),
        growth=np.divide(demand, first, out=np.ones(demand.shape), where=first * demand > 0),
    )


def _inflows(inputs: Inputs) -> pd.DataFrame:
    """The rows of the generators whose output fills a battery."""
    rows = inputs.generation.rename(columns={"into_battery": "battery"}).query("battery != ''")
    known = set(_names(inputs.batteries, ["zone", "battery"]))
    for zone, battery, technology in _names(rows, SETS["inflows"][0]):
        if (zone, battery) not in known:
            raise CaseError(
                f"generation.csv, the row for '{technology}' in '{zone}', column into_battery: "
                f"that zone has no battery '{battery}' in these years. Name one of its own."
            )
    return rows.assign(flows_in=1.0)


def _names(table: pd.DataFrame, key: list[str]) -> list[Any]:
    columns = [table[column].tolist() for column in key]
    return list(zip(*columns, strict=True)) if len(key) > 1 else columns[0]


def _spread(
    table: pd.DataFrame, keys: pd.DataFrame, key: list[str], members: list[Any], columns: list[str]
) -> np.ndarray:
    """Each of the table's `columns`, by point and member. Other rows are left out."""

    def places(names: list[Any], known: list[Any]) -> np.ndarray:
        place = {name: at for at, name in enumerate(known)}
        return np.array([place.get(name, -1) for name in names], int)

    point = places(_names(table, list(keys)), _names(keys, list(keys)))
    spread = np.zeros((len(columns), len(keys) + 1, len(members) + 1))
    spread[:, point, places(_names(table, key), members)] = table[columns].to_numpy(float).T
    return spread[:, :-1, :-1]


def _loss_blocks(lines: pd.DataFrame) -> pd.DataFrame:
    """A MW in a block loses the slope of the straight line across it (30), (31)."""
    lines = lines[lines.groupby("corridor").loss_per_mw2.transform("max") > 0]
    shape = ["span_mw", "block_mw", "block_widening", "reach_mw"]
    rows = [
        (*key, block, start, end)
        for key in lines[shape].drop_duplicates().itertuples(index=False)
        for ends in [block_ends(*key)]
        for block, (start, end) in enumerate(pairwise(ends), start=1)
    ]
    shapes = pd.DataFrame(rows, columns=[*shape, "block", "block_start_mw", "end_mw"], dtype=float)
    blocks = lines.merge(shapes.astype({"block": int})).sort_values(["corridor", "block"])
    return blocks.assign(
        block_mw=blocks.end_mw - blocks.block_start_mw,
        loss_per_mw=blocks.loss_per_mw2 * (blocks.block_start_mw + blocks.end_mw),
    )


def _most_angles(zones: list[str], lines: pd.DataFrame, keys: pd.DataFrame) -> np.ndarray:
    """Zero for one zone of each island, and no limit for the others."""
    most = np.zeros((len(keys), len(zones)))
    places, found = pd.MultiIndex.from_frame(keys[POINT]), {}
    ends = np.array(list(zip(lines.from_zone, lines.to_zone, strict=True)), object)
    for point, rows in lines.groupby(POINT).indices.items():
        if point not in places:
            continue
        if (joined := tuple(map(tuple, ends[rows]))) not in found:
            island = islands(zones, joined)
            found[joined] = [0 if zone == min(island[zone]) else np.inf for zone in zones]
        most[places.get_loc(point)] = found[joined]
    return most
