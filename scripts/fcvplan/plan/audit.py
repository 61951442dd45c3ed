"""Recheck a plan from its own tables, without the model or the solver."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fcvplan.errors import SolveError
from fcvplan.inputs.case.policy_checks import ELECTROLYSIS, TRADE
from fcvplan.inputs.prepare.coefficients import DAYS_PER_YEAR, KG_A_YEAR, nominal
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.points import CO2_CHARGE, GRID_KINDS
from fcvplan.inputs.prepare.seasons import step_levels, tank_levels
from fcvplan.inputs.prepare.steps import operating_points
from fcvplan.plan.compliance import read_policies
from fcvplan.plan.hydrogen import hydrogen_checks, market_costs
from fcvplan.plan.plan import Detail
from fcvplan.plan.purchases import (
    MW,
    Check,
    blend_checks,
    fleet_checks,
    fleet_totals,
    outside,
    project_checks,
    project_costs,
    truck_checks,
)


def audit(plan: Detail, objective: float, inputs: Inputs) -> None:
    """Raise unless every balance, limit and cost holds."""
    if found := faults(plan, objective, inputs):
        raise SolveError(
            "The solver's answer failed the recheck, so no plan was written. Look for inputs "
            "that differ in size by many powers of ten.\n"
            + "\n".join(f"- {name}: {fault}" for name, fault in found.items())
        )


def faults(plan: Detail, objective: float, inputs: Inputs) -> dict[str, str]:
    """By the name of each check that fails, how it does."""
    grid, found = _Grid(plan.at_points(), inputs), {}
    fleet = fleet_totals(plan, inputs)
    policy_checks, transfers = read_policies(plan, inputs, grid.points, grid.quantities())
    checks = [
        *policy_checks,
        *grid.power(),
        *grid.corridors(),
        *grid.batteries(),
        *grid.plants(plan, inputs),
        *grid.flexible_charging(plan, inputs),
        *hydrogen_checks(plan, inputs, grid.drawn_mwh, grid.burnt_mwh, fleet),
        *fleet_checks(plan, inputs),
        *truck_checks(plan, inputs),
        *project_checks(plan, inputs),
        *blend_checks(plan, inputs),
        *_money(
            plan,
            objective,
            inputs,
            [
                grid.costs(inputs),
                _yearly_costs(plan, inputs, fleet),
                market_costs(plan, inputs),
                transfers,
            ],
        ),
    ]
    for name, excess, tolerance in checks:
        excess = excess.astype(float).fillna(np.inf)
        if (excess > tolerance).any():
            key = excess.idxmax()
            place = ", ".join(map(str, key)) if isinstance(key, tuple) else key
            found[name] = f"off by {excess.max():.6g} at {place}"
    return found


class _Grid:
    """The plan's tables of the grid, as arrays by operating point and member."""

    def __init__(self, plan: Detail, inputs: Inputs) -> None:
        self.points = points = operating_points(inputs)
        built = {kind: points.built(plan.projects, kind) for kind in GRID_KINDS}
        given = points.numbers
        self.given = given | {
            "capacity_mw": given["capacity_mw"] + given["available_share"] * built["generator"],
            "battery_mw": given["battery_mw"] + given["battery_present"] * built["battery"],
            "forward_mw": given["forward_mw"] + given["forward_share"] * built["corridor"],
            "reverse_mw": given["reverse_mw"] + given["reverse_share"] * built["corridor"],
        }
        self.charge, self.discharge, self.stored = (
            points.read(plan.batteries, "batteries", column)
            for column in ("charge_mw", "discharge_mw", "stored_mwh")
        )
        self.load = points.read(plan.plant_loads, "zones", "load_mw")
        self.shift, self.put_off = (
            points.read(plan.shifted_charging, "zones", name)
            for name in ("shift_mw", "put_off_mwh")
        )
        self.charged = self._shaped(plan.charging, given["charging_shape"]) + self.shift
        self.generation = points.read(plan.dispatch, "generators", "generation_mw")
        self.imports = points.read(plan.trade, "interties", "import_mw")
        self.exports = points.read(plan.trade, "interties", "export_mw")
        self.flow = points.read(plan.flows, "corridors", "flow_mw")
        self.loss = points.read(plan.flows, "corridors", "loss_mw")
        self.unserved = points.read(plan.unserved, "zones", "unserved_mw")
        self.burnt = points.burnt_mw(points.of_turbines(self.generation))
        self.drawn_mwh, self.burnt_mwh = (
            pd.DataFrame(mwh, points.blend.index, inputs.zones.zone).unstack()
            for mwh in (points.over("year", mw * given["hours"]) for mw in (self.load, self.burnt))
        )
        zones, ends = points.members["zones"], np.array(list(points.ends.values()), object)
        self.starts, self.ends = (
            np.equal.outer(end, zones).astype(float) for end in ends.reshape(-1, 2).T
        )

    def _shaped(self, means: pd.DataFrame, shapes: np.ndarray) -> np.ndarray:
        """By point and zone, the sum over the types of their mean charging x their shape."""
        points, mw = self.points, np.zeros(self.load.shape)
        for name, shape in zip(points.members["charging"], shapes.T, strict=True):
            own = means[means.type == name].merge(points.keys)
            mw += shape[:, None] * points.read(own, "zones", "mean_mw")
        return mw

    def _before(self, levels: np.ndarray) -> np.ndarray:
        return np.roll(self.points.by_cycle(levels), 1, axis=1).reshape(levels.shape)

    def flexible_charging(self, plan: Detail, inputs: Inputs) -> Iterator[Check]:
        if plan.flexible_loads.empty:
            return
        shapes = self.given["charging_shape"]
        daily_mwh = 24 * self._shaped(plan.flexible_loads, np.ones(shapes.shape))
        fall = self._shaped(plan.flexible_loads, shapes)
        rise = daily_mwh / inputs.parameters.flexible_charging_hours
        yield self._worst("shifted charging", "zones", outside(self.shift, -fall, rise))
        yield self._worst("charging put off", "zones", outside(self.put_off, 0, daily_mwh))
        made_up = (
            self._before(self.put_off) - self.put_off - self.given["series_hours"] * self.shift
        )
        yield self._worst("charging made up", "zones", abs(made_up))

    def _worst(self, name: str, members: str, excess: np.ndarray) -> Check:
        if not excess.size:
            return name, pd.Series(), MW
        point, member = np.unravel_index(np.argmax(excess), excess.shape)
        place = self.points.members[members][member], *self.points.keys.iloc[point].tolist()
        return name, pd.Series({str(place): excess[point, member]}), MW

    def plants(self, plan: Detail, inputs: Inputs) -> Iterator[Check]:
        points, key = self.points, ["zone", "year"]
        plants = plan.plants.merge(points.keys)
        size_mw = points.read(plants, "zones", "plant_mw") * self.given.get("open_share", 1)
        least_mw = inputs.parameters.plant_min_load * size_mw
        yield self._worst("plant load", "zones", outside(self.load, least_mw, size_mw))
        if points.on_steps:
            short_kg = step_levels(self.load - self.burnt, points, inputs) - points.read(
                plants, "zones", "tank_kg"
            )
            yield *self._worst("tank size", "zones", short_kg)[:2], 1.0
        else:
            needed_kg = tank_levels(plan.plant_loads, inputs).groupby(key).level_kg.max()
            yield "tank size", needed_kg - plan.plants.set_index(key).tank_kg, 1.0

    def power(self) -> Iterator[Check]:
        points, given = self.points, self.given
        supply = points.by_zone("generators", self.generation) + self.unserved
        supply += points.by_zone("interties", self.imports - self.exports)
        supply += points.by_zone("batteries", self.discharge - self.charge)
        supply -= self.charged
        supply += (self.flow - self.loss / 2) @ self.ends - (
            self.flow + self.loss / 2
        ) @ self.starts
        yield self._worst("power balance", "zones", abs(supply - given["demand_mw"] - self.load))
        yield self._worst(
            "unserved demand", "zones", outside(self.unserved, 0, given["demand_mw"] + self.charged)
        )
        for name, members, values, least, most in (
            ("generation limit", "generators", self.generation, "minimum_mw", "capacity_mw"),
            ("import limit", "interties", self.imports, "import_min_mw", "import_max_mw"),
            ("export limit", "interties", self.exports, "export_min_mw", "export_max_mw"),
        ):
            yield self._worst(name, members, outside(values, given[least], given[most]))

    def batteries(self) -> Iterator[Check]:
        if not self.stored.size:
            return
        given, power, kept = self.given, self.given["battery_mw"], self.given["kept_each_way"]
        members, inflow = self.points.members, np.zeros(self.charge.shape)
        for (zone, battery, unit), on in zip(members["inflows"], given["flows_in"].T, strict=True):
            output = self.generation[:, members["generators"].index((zone, unit))]
            inflow[:, members["batteries"].index((zone, battery))] += on * output
        charge = self.charge - inflow
        busiest = np.maximum(
            outside(charge, 0, given["most_charge_mw"]),
            outside(self.discharge, 0, power - given["power_per_charge"] * charge),
        )
        yield self._worst("battery power", "batteries", busiest)
        overfull = outside(self.stored, 0, given["store_hours"] * power)
        yield self._worst("battery store", "batteries", overfull)
        before = self._before(self.stored)
        before *= given["kept_an_hour"] ** given["series_hours"]
        before = np.where(given["starts_year"] * given["has_start"], given["start_mwh"], before)
        gained = given["series_hours"] * (kept * charge + (inflow - self.discharge) / kept)
        yield self._worst("battery balance", "batteries", abs(self.stored - before - gained))

    def corridors(self) -> Iterator[Check]:
        given, names = self.given, self.points.members["corridors"]
        # The blocks fill in order, each losing its own share of what it carries.
        line = [names.index(corridor) for corridor, _ in self.points.members["loss_blocks"]]
        carried = (abs(self.flow[:, line]) - given["block_start_mw"]).clip(0, given["block_mw"])
        true = (carried * given["loss_per_mw"]) @ np.eye(len(names))[line]
        links = [names.index(link) for link in self.points.members["links"]]
        true[:, links] += given["link_loss_per_mw"] * self.flow[:, links]
        yield self._worst("true loss", "corridors", abs(self.loss - true))
        room = self.loss / 2 - given["reverse_mw"], given["forward_mw"] - self.loss / 2
        yield self._worst("corridor limit", "corridors", outside(self.flow, *room))

        # Flows obey the DC power flow if some set of angles gives them all.
        misfit = np.zeros(self.flow.shape)
        grids, grid_of = np.unique(given["mw_per_rad"], return_inverse=True, axis=0)
        for number, stiffness in enumerate(grids):
            at = np.ix_(grid_of == number, stiffness > 0)
            mw_per_rad = ((self.starts - self.ends) * stiffness[:, None])[stiffness > 0]
            angles = np.linalg.lstsq(mw_per_rad, self.flow[at].T)[0]
            misfit[at] = abs((mw_per_rad @ angles).T - self.flow[at])
        yield self._worst("flow around loops", "corridors", misfit)

    def quantities(self) -> list[tuple[str, list, np.ndarray]]:
        """For a policy to count: each name, with some members and their rates at each point."""
        given, members = self.given, self.points.members
        zones, ties = ([(zone, "") for zone in members[name]] for name in ("zones", "interties"))
        units, released = members["generators"], self.discharge - self.charge
        traded_t = self.imports * given["import_co2_t_per_mwh"]
        traded_t -= self.exports * given["export_co2_t_per_mwh"]
        return [
            ("generation_mwh", units, self.generation),
            ("generation_mwh", members["batteries"], released),
            ("available_mwh", units, given["capacity_mw"]),
            ("available_mwh", members["batteries"], released),
            ("demand_mwh", zones, given["demand_mw"] + self.charged),
            ("plant_mwh", zones, self.load),
            ("import_mwh", ties, self.imports),
            ("export_mwh", ties, self.exports),
            ("co2_t", units, self.generation * given["co2_t_per_mwh"]),
            ("co2_t", [(zone, TRADE) for zone, _ in ties], traded_t),
            (
                "hydrogen_kg",
                [(z, ELECTROLYSIS) for z, _ in zones],
                self.burnt * given["kg_per_mwh"],
            ),
        ]

    def costs(self, inputs: Inputs) -> dict[str, pd.Series]:
        given, points = self.given, self.points
        price = given["cost_per_mwh"] + given["at_internal_price"] * given["internal_price"]
        traded_t = self.imports * given["import_co2_t_per_mwh"]
        traded_t -= self.exports * given["export_co2_t_per_mwh"]
        co2_t = np.hstack([self.generation * given["co2_t_per_mwh"], traded_t])
        hourly = {
            "generation": self.generation * price,
            "imports": self.imports * given["import_price"],
            "exports": -self.exports * given["export_price"],
            "generation_co2": co2_t * given[CO2_CHARGE],
            "power_charges": self.burnt * given["power_charge_per_mwh"],
            "battery_wear": self.discharge * given["wear_per_mwh"],
            "unserved": self.unserved * (inputs.parameters.unserved_cost_per_mwh or 0),
        }
        yearly = {part: points.over("year", given["hours"] * c) for part, c in hourly.items()}
        return {part: pd.Series(c.sum(axis=1), points.blend.index) for part, c in yearly.items()}


def _yearly_costs(plan: Detail, inputs: Inputs, fleet: pd.DataFrame) -> dict[str, pd.Series]:
    """The costs that are not the grid's, counted from the plan's quantities."""
    par, given, years = inputs.parameters, nominal(inputs), inputs.years.set_index("year")
    fleet = fleet.groupby("year").sum()
    routes = plan.routes.merge(inputs.routes, on=["from_zone", "to_zone"])
    km = (2 * DAYS_PER_YEAR * routes.distance_km * routes.daily_loads).groupby(routes.year).sum()
    bought = plan.trucks.set_index("year")
    plants = plan.plants.groupby("year")[["plant_mw", "built_mw", "net_t_per_day"]].sum()
    tanks_kg = plan.plants.set_index(["zone", "year"]).tank_kg
    renewed_mw = plants.built_mw.groupby(plants.index % par.plant_life_years).cumsum()
    return {
        "co2_credit": -fleet.avoided_t * given["urban_co2_cost_per_t"],
        "truck_purchases": bought.cabs_bought * given["cab_cost"] * (1 - years.cab_salvage)
        + bought.trailers_bought * given["trailer_cost"] * (1 - years.trailer_salvage),
        "truck_running": km * given["truck_cost_per_km"],
        "plant_investment": renewed_mw * given["plant_cost_per_mw"] * (1 - years.plant_salvage),
        "plant_upkeep": plants.plant_mw * given["plant_cost_per_mw"] * par.plant_upkeep_share,
        "gasoline_saved": -fleet.fuel_saved,
        "storage": (tanks_kg * given["tank_rent"]).groupby("year").sum(),
        "vehicle_cost": fleet.paid,
        "running_cost": fleet.running,
        "delivery": fleet.used_t * KG_A_YEAR * given["delivery_cost_per_kg"],
        "power_charges": plants.net_t_per_day
        * KG_A_YEAR
        / given["kg_per_mwh"]
        * given["power_charge_per_mwh"],
        **{part: c.groupby("year").sum() for part, c in project_costs(plan, inputs).items()},
    }


def _money(
    plan: Detail, objective: float, inputs: Inputs, parts: list[dict[str, pd.Series]]
) -> Iterator[Check]:
    costs = plan.costs.set_index(["part", "year"])
    tolerance = 1 + 2e-8 * costs.present_value.abs().sum()
    recounted = pd.concat(pd.concat(own, names=["part", "year"]) for own in parts if own)
    recounted = recounted.groupby(["part", "year"]).sum()
    stated = costs.cost.drop("protection", level="part")
    yield "cost", stated.sub(recounted, fill_value=0).abs(), tolerance
    total = costs.cost.mul(inputs.years.set_index("year").discount, level="year").sum()
    yield "objective", pd.Series({"total": abs(total - objective)}), tolerance
