"""The network's loads, as each zone's demand."""

import numpy as np
import pandas as pd

from fcvplan.inputs.case.schema import DEMAND
from fcvplan.inputs.importers.pypsa.network import Network
from fcvplan.inputs.importers.pypsa.periods import Periods
from fcvplan.inputs.importers.pypsa.rows import check_length, summed


def net_load(network: Network, zone: pd.Series) -> pd.DataFrame:
    """By snapshot and zone. It is negative where the loads feed the grid."""
    loads = network["loads"]
    drawn = loads.series("p_set", 0.0) * -loads.get("sign", -1.0).astype(float)
    loads.refuse(np.isinf(drawn).any(), "p_set is endless. Give it in MW")
    return summed(drawn, loads.static.bus.map(zone)).reindex(columns=zone.unique(), fill_value=0.0)


def demand_table(demand_mw: pd.DataFrame, periods: Periods, source: str) -> pd.DataFrame:
    check_length(DEMAND, len(periods.table) * demand_mw.shape[1])
    means = periods.means(demand_mw).rename_axis(columns="zone")
    return means.unstack().rename("demand_mw").reset_index().assign(source=f"{source}: loads")
