"""Each hour's numbers for the grid: the series' shape, at the case's level for the year."""

import numpy as np
import pandas as pd

from fcvplan.analyses.replay.hours import Hours
from fcvplan.inputs.case.series import NO_PERIOD
from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.inputs.prepare.uncertain import PRICES, price_column


def shaped(hours: Hours, inputs: Inputs, year: int) -> dict[str, pd.DataFrame]:
    """For each kind of series, those of its columns that the case has in that year, scaled."""

    def levels(table: pd.DataFrame, names: pd.Series, column: str) -> pd.DataFrame:
        rows = table.assign(name=names)[table.year == year]
        found = rows.pivot_table(column, "period", "name", "sum")
        return found.reindex(inputs.periods.period).fillna(0)

    units, prices = inputs.generation, inputs.prices[inputs.prices.year == year].set_index("period")
    wanted = {
        "demand": levels(inputs.demand, inputs.demand.zone, "demand_mw"),
        "generation": levels(units, units.zone + "/" + units.technology, "capacity_mw"),
        "prices": prices.loc[inputs.periods.period, list(map(price_column, PRICES))],
    }
    return {
        kind: pd.DataFrame(
            {
                name: at_levels(
                    series[name].to_numpy(),
                    wanted[kind][name].to_numpy(),
                    hours.period,
                    kind == "prices",
                )
                for name in series.columns.intersection(wanted[kind].columns)
            },
            pd.RangeIndex(len(hours.times)),
        )
        for kind, series in hours.series.items()
    }


def at_levels(
    values: np.ndarray, levels: np.ndarray, period: np.ndarray, signed: bool
) -> np.ndarray:
    """Each period's hours get that period's mean. The other hours move as all of those do."""
    scaled, inside = values.copy(), period != NO_PERIOD
    for place, level in enumerate(levels):
        own = period == place
        scaled[own] = _moved(values[own], values[own].mean(), level, signed)
    scaled[~inside] = _moved(values[~inside], values[inside].mean(), scaled[inside].mean(), signed)
    return scaled if signed else scaled.clip(min=0)


def _moved(values: np.ndarray, mean: float, level: float, signed: bool) -> np.ndarray:
    """A ratio means nothing for a mean of zero, or for prices of mixed signs. Those are shifted."""
    if mean > 0 and not (signed and (level <= 0 or values.min(initial=0) < 0)):
        return values * (level / mean)
    return values + (level - mean)
