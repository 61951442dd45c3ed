"""Choose the years in which the grid is operated. Each other year is a blend of two of them."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from fcvplan.inputs.case.schema import BATTERY
from fcvplan.inputs.prepare.coefficients import nominal
from fcvplan.inputs.prepare.drivetrains import sales_and_ages
from fcvplan.inputs.prepare.inputs import DRIVETRAIN, PROJECT, Inputs
from fcvplan.inputs.prepare.points import CO2_CHARGE, period_points
from fcvplan.inputs.prepare.uncertain import PRICES

# A blend may misstate the grid's MW by this share of the demand, and a price or the transition
# curve by this share of its size.
_MOST_MW_ERROR, _MOST_ERROR = 0.05, 0.1
# A project's price leaps if it moves by this share in a year, and a drivetrain gets much cheaper if
# its price falls by this share of its highest.
_LEAP, _FALL = 1 / 3, 0.15
_MOST_BOUND_ERROR = 0.002  # of a policy's largest bound
_MOST_CHARGING_ERROR = 0.01  # of the blend's charging
_ROUNDING = 1e-6
_MW = ["demand_mw", "capacity_mw", "minimum_mw", "forward_mw", "reverse_mw", "battery_mw"]
_MW += ["import_min_mw", "import_max_mw", "export_min_mw", "export_max_mw"]


def with_stages(inputs: Inputs) -> Inputs:
    """Operate the first two years, the last, and enough others that every blend is a fair one."""
    years = inputs.years.year.to_numpy()
    # No vehicle should live and wear out between two operated years.
    lives = inputs.vehicles.life_years[inputs.vehicles.type.isin(inputs.drivetrains.type)]
    length = int(min([inputs.parameters.years_per_stage, *lives]))
    if length == 1:
        return inputs
    operated = np.isin(years, [*years[:2], years[-1], *_turning_years(inputs)])
    errors = _Errors(inputs)

    def added_between(first: int, last: int) -> list[int]:
        if (error := errors.of_blends(first, last)).max() > 1:
            return [first + int(error.argmax())]
        stages = math.ceil((last - first) / length)
        return np.linspace(first, last, stages + 1)[1:-1].round().astype(int).tolist()

    while added := [
        place
        for ends in pairwise(np.flatnonzero(operated).tolist())
        for place in added_between(*ends)
    ]:
        operated[added] = True
    return inputs.operating(years[operated].tolist())


def _turning_years(inputs: Inputs) -> list[int]:
    """Those where the purchases must change course, as a blend would hold them to a straight line.

    They are the year before something comes on offer or a drivetrain gets much cheaper, the last
    year of an offer, the years on either side of a leap in a project's price, and the year in which
    a drivetrain's first vehicles wear out.
    """
    offers = inputs.projects[inputs.projects.max_build_mw_per_year != 0]
    projects, before = offers.groupby(PROJECT).year, offers.groupby(PROJECT).cost_per_mw.shift()
    leaps = offers.year[(offers.cost_per_mw - before).abs() > _LEAP * before]
    sales = inputs.drivetrains.merge(inputs.vehicles)
    sales = sales[(sales.max_sales_share > 0) & (sales.year > inputs.parameters.first_year)]
    firsts = sales.sort_values("year").drop_duplicates(DRIVETRAIN)
    worn_out = firsts.year + firsts.life_years - 1
    prices = sales.groupby(DRIVETRAIN).extra_cost
    cheaper = sales.year[-prices.diff() > _FALL * prices.transform("max").abs()]
    stations = inputs.stations[inputs.stations.is_open].groupby("zone").year.min()
    starts = pd.concat([projects.min(), firsts.year, leaps, cheaper, stations])
    return [*(starts - 1), *leaps, *projects.max(), *worn_out]


class _Errors:
    """How far each year's own numbers are from a blend, as a multiple of what is allowed."""

    def __init__(self, inputs: Inputs) -> None:
        points = period_points(inputs)
        given = {name: points.by_year(values) for name, values in points.numbers.items()}
        demand_mw = given["demand_mw"].sum(axis=2, keepdims=True).mean(axis=0).clip(min=1e-9)
        mw = np.dstack([given[name] for name in _MW])
        self._is_open = np.dstack([mw > 0, given["rule_holds"]])
        self._bounds = given["rule_bound"] / np.abs(given["rule_bound"]).max(axis=0).clip(min=1e-9)
        self._mw = np.where(np.isinf(mw), 1, mw / demand_mw)  # a corridor may have no limit
        cost = given["cost_per_mwh"] + given["co2_t_per_mwh"] * given[CO2_CHARGE]
        curve = inputs.years.max_penetration.to_numpy()[:, None, None] + 0 * given["hours"]
        sources = _by_year(inputs, inputs.hydrogen_sources.cost_per_kg)[:, None] + 0 * curve
        prices = (given[price] for price in PRICES)
        others = np.dstack(
            [cost, curve, sources, given["available_share"], given["rule_price"], *prices]
        )
        self._others = others / np.abs(others).max(axis=0).clip(min=1e-9)
        users, supply = inputs.hydrogen_demand.t_per_day, inputs.hydrogen_sources.capacity_t_per_day
        self._loads = np.hstack([_by_year(inputs, users), _by_year(inputs, -supply)])
        self._charging = _most_charging(inputs).to_numpy()

    def of_blends(self, first: int, last: int) -> np.ndarray:
        """For the years from place `first` to place `last`, of which those two are operated."""
        count = last - first + 1

        def over_blend(values: np.ndarray) -> np.ndarray:
            return values[first : last + 1] - np.linspace(values[first], values[last], count)

        in_mw = abs(over_blend(self._mw)).sum(axis=2).mean(axis=1) / _MOST_MW_ERROR
        in_others = abs(over_blend(self._others)).max(axis=(1, 2)) / _MOST_ERROR
        # The date on which anything opens or closes is kept exactly, however small it is.
        in_dates = abs(over_blend(self._is_open)).max(axis=(1, 2)) * count
        # A year may draw no more than its blend, which must not starve other users of hydrogen.
        in_loads = over_blend(self._loads).max(axis=1, initial=0) / _ROUNDING
        more_kwh, own_kwh = over_blend(self._charging), self._charging[first : last + 1]
        more_share = (more_kwh / (own_kwh - more_kwh).clip(min=_ROUNDING)).max(axis=1, initial=0)
        in_bounds = abs(over_blend(self._bounds)).max(axis=(1, 2), initial=0) / _MOST_BOUND_ERROR
        return np.max(
            [in_mw, in_others, in_dates, in_loads, in_bounds, more_share / _MOST_CHARGING_ERROR],
            axis=0,
        )


def _by_year(inputs: Inputs, column: pd.Series) -> np.ndarray:
    """From a row for each member and year, to a column for each member."""
    return column.to_numpy().reshape(-1, len(inputs.years)).T


def charging_room(inputs: Inputs) -> pd.DataFrame:
    """By year and type, the most charging that a year may have, as a multiple of its blend's.

    Charging levels off as the first battery vehicles wear out. A blend is a straight line, so with
    no such room it would hold battery vehicles back, and FCVs would take their place.
    """
    most = _most_charging(inputs)
    blend = inputs.blend @ most.loc[inputs.blend.columns]
    return (most / blend).fillna(1).clip(1, 1 + _MOST_CHARGING_ERROR)


def _most_charging(inputs: Inputs) -> pd.DataFrame:
    """By year and type, the kWh of charging if batteries took all the sales that they may."""
    given, years, paths = nominal(inputs), inputs.years.year.to_numpy(), {}
    rows, fleet = sales_and_ages(inputs), given["fleet"].groupby("year").sum().to_numpy()
    ages = years[:, None] - years
    for name, own in rows[rows.drivetrain == BATTERY].groupby("type"):
        sold = (own.sales * own.max_sales_share).to_numpy() * (years > years[0]) * fleet
        kwh_per_km = sold * given["use_per_km"][name, BATTERY].to_numpy()
        on_the_road = (ages >= 0) & (ages < own.life_years.to_numpy())
        paths[name] = on_the_road @ kwh_per_km * given["type_annual_mileage_km"][name].to_numpy()
    return pd.DataFrame(paths, years, dtype=float)
