"""Split a parameter's draws into the files of its jobs."""

import re
from pathlib import Path


def shard_files(folder: str, size: int, total: int, wanted: int) -> list[str]:
    """The files, each named `first-last`, that hold the first `wanted` of `total` draws.

    Shards on disk keep their bounds, so that more draws solve only the new ones.
    """
    found = (re.fullmatch(r"(\d+)-(\d+)", path.stem) for path in Path(folder).glob("*.parquet"))
    spans = sorted((int(match[1]), int(match[2])) for match in found if match)
    stops = {first: last + 1 for first, last in spans if 0 <= last - first < size}
    paths, start = [], 0
    while start < wanted:
        stop = stops.get(start, min((start // size + 1) * size, total))
        paths.append(f"{folder}/{start}-{stop - 1}.parquet")
        start = stop
    return paths
