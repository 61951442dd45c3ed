"""The groups of zones that corridors or routes join."""

from collections.abc import Iterable

Island = frozenset[str]


def islands(zones: Iterable[str], ends: Iterable[tuple[str, str]]) -> dict[str, Island]:
    """For each zone, all the zones that it is joined to, itself included."""
    island = {zone: frozenset([zone]) for zone in zones}
    for start, end in ends:
        if end not in island[start]:
            joined = island[start] | island[end]
            island.update(dict.fromkeys(joined, joined))
    return island
