"""Where each zone stands on the map."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path


def is_located(zones: pd.DataFrame) -> bool:
    return bool(zones[["longitude", "latitude"]].notna().all(axis=None))


def places(zones: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """x and y by zone: its coordinates, or else a layout that keeps linked zones close."""
    zones = zones.set_index("zone")
    if is_located(zones):
        shrink = np.cos(np.radians(zones.latitude.mean()))
        return pd.DataFrame({"x": zones.longitude * shrink, "y": zones.latitude})
    linked = np.zeros((len(zones), len(zones)))
    linked[zones.index.get_indexer(links.from_zone), zones.index.get_indexer(links.to_zone)] = 1
    hops = shortest_path(linked, directed=False)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    # Classical scaling gives the outline, and a small circle parts zones that it puts together.
    turn = 2 * np.pi * np.arange(len(zones)) / len(zones)
    centring = np.eye(len(zones)) - 1 / len(zones)
    outline = np.linalg.eigh(-centring @ hops**2 @ centring).eigenvectors[:, :-3:-1]
    points = outline + 0.01 * np.column_stack([np.cos(turn), np.sin(turn)])
    # Stress majorisation then brings distances to match the number of links between.
    for _ in range(200):
        apart = points[:, None] - points
        pull = hops / np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
        points = (pull[:, :, None] * apart).mean(axis=1)
    return pd.DataFrame(points, index=zones.index, columns=["x", "y"])
