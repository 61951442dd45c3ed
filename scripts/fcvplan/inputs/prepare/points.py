"""The grid's numbers at each operating point, which is one period of one year."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from fcvplan.inputs.case.in_force import islands
from fcvplan.inputs.prepare.coefficients import fuels_in
from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.inputs.prepare.losses import block_ends


@dataclass(frozen=True)
class Points:
    """Every point has every member of the grid. One that is absent there has limits of zero.

    Each of `numbers` has a row for each point, and a column for each member.
    """

    keys: pd.DataFrame
    zones: list[str]
    generators: list[tuple[str, str]]
    burners: list[tuple[str, str, str]]  # a generator, and a fuel that it burns at some point
    fuels: list[str]
    interties: list[str]
    links: list[str]
    corridors: dict[str, tuple[str, str]]
    loss_blocks: list[tuple[str, int]]
    numbers: dict[str, np.ndarray]


def operating_points(inputs: Inputs) -> Points:
    keys = inputs.years[["year", "discount"]].merge(inputs.periods, how="cross")
    zones = inputs.zones.zone.tolist()
    units = inputs.generation.assign(
        at_internal_price=inputs.generation.cost_per_mwh.isna(),
        burns=1.0,
        cost_per_mwh=inputs.generation.cost_per_mwh.fillna(0),
    )
    lines = inputs.corridors.fillna({"forward_mw": np.inf, "reverse_mw": np.inf})
    ends = lines.drop_duplicates("corridor")

    generators, unit_numbers = _spread(
        units,
        keys,
        ["zone", "technology"],
        ["minimum_mw", "capacity_mw", "co2_t_per_mwh", "cost_per_mwh", "at_internal_price"],
    )
    fuelled = units[(units.fuel != "") & ~units.at_internal_price]
    burners, burner_numbers = _spread(fuelled, keys, ["zone", "technology", "fuel"], ["burns"])
    free = lines[lines.reactance_pu.isna()].assign(most_link_mw=np.inf)
    links, link_numbers = _spread(free, keys, ["corridor"], ["most_link_mw"])
    interties, tie_numbers = _spread(
        inputs.interties,
        keys,
        ["zone"],
        ["import_min_mw", "import_max_mw", "export_min_mw", "export_max_mw"],
    )
    _, line_numbers = _spread(lines, keys, ["corridor"], ["mw_per_rad", "forward_mw", "reverse_mw"])
    blocks, block_numbers = _spread(
        _loss_blocks(lines),
        keys,
        ["corridor", "block"],
        ["block_mw", "block_start_mw", "loss_per_mw"],
    )
    demanded, demand = _spread(inputs.demand, keys, ["zone"], ["demand_mw"])
    numbers = {
        "hours": keys[["hours_per_year"]].to_numpy(float),
        "discount": keys[["discount"]].to_numpy(float),
        "demand_mw": demand["demand_mw"][:, pd.Index(demanded).get_indexer(zones)],
        "most_angle_rad": _most_angles(zones, lines[lines.reactance_pu.notna()], keys),
        "generation_co2_cost_per_t": inputs.yearly("generation_co2_cost_per_t")[
            keys.year
        ].to_numpy()[:, None],
        **unit_numbers,
        **burner_numbers,
        **link_numbers,
        **tie_numbers,
        **line_numbers,
        **block_numbers,
    }
    corridors = {row.corridor: (row.from_zone, row.to_zone) for row in ends.itertuples()}
    return Points(
        keys[POINT],
        zones,
        generators,
        burners,
        fuels_in(inputs),
        interties,
        links,
        corridors,
        blocks,
        numbers,
    )


def _spread(
    table: pd.DataFrame, keys: pd.DataFrame, member: list[str], columns: list[str]
) -> tuple[list, dict[str, np.ndarray]]:
    """A table's members, and each of its `columns` by point and member."""
    points = {point: place for place, point in enumerate(_tuples(keys, POINT))}
    places: dict[tuple, int] = {}
    at_member = [places.setdefault(key, len(places)) for key in _tuples(table, member)]
    at_point = [points[point] for point in _tuples(table, POINT)]
    spread = np.zeros((len(columns), len(keys), len(places)))
    spread[:, at_point, at_member] = [table[column].to_numpy(float) for column in columns]
    members = [key if len(member) > 1 else key[0] for key in places]
    return members, dict(zip(columns, spread, strict=True))


def _tuples(table: pd.DataFrame, columns: list[str]) -> Iterator[tuple]:
    return zip(*(table[column].tolist() for column in columns), strict=True)


def _loss_blocks(lines: pd.DataFrame) -> pd.DataFrame:
    """(30), (31): a MW in a block loses the slope of the straight line across it."""
    lines = lines[lines.groupby("corridor").loss_per_mw2.transform("max") > 0]
    shape = ["span_mw", "block_mw", "block_widening"]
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
        if (joined := tuple(map(tuple, ends[rows]))) not in found:
            island = islands(zones, joined)
            found[joined] = [0 if zone == min(island[zone]) else np.inf for zone in zones]
        most[places.get_loc(point)] = found[joined]
    return most
