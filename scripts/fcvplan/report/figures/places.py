"""Where to put zones and their names on a map."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox, BboxBase
from scipy.sparse.csgraph import shortest_path

from fcvplan.inputs.prepare.inputs import Inputs
from fcvplan.report.style import short

_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))


def is_located(inputs: Inputs) -> bool:
    return bool(inputs.zones[["longitude", "latitude"]].notna().all(axis=None))


def places(inputs: Inputs) -> pd.DataFrame:
    """x and y by zone: its coordinates, or else a layout that keeps linked zones close."""
    zones = inputs.zones.set_index("zone")
    if is_located(inputs):
        shrink = np.cos(np.radians(zones.latitude.mean()))
        return pd.DataFrame({"x": zones.longitude * shrink, "y": zones.latitude})
    ends = inputs.corridors if len(inputs.corridors) else inputs.routes
    linked = np.zeros((len(zones), len(zones)))
    linked[zones.index.get_indexer(ends.from_zone), zones.index.get_indexer(ends.to_zone)] = 1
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


def label_zones(axes: Axes, zones: pd.DataFrame, most: int) -> None:
    """Name the first zones, each on the side where it covers least. `radius` is in points."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.draw_without_rendering()
    centres = axes.transData.transform(zones[["x", "y"]].to_numpy())
    radii = zones.radius.to_numpy() * figure.dpi / 72
    taken = [Bbox([c - r, c + r]) for c, r in zip(centres, radii, strict=True)]
    for zone, centre in zip(zones.head(most).itertuples(), centres, strict=False):
        texts = [
            axes.annotate(
                f"{short(zone.Index)}{zone.note}",
                (zone.x, zone.y),
                (dx * reach / np.hypot(dx, dy), dy * reach / np.hypot(dx, dy)),
                textcoords="offset points",
                ha=("center", "left", "right")[dx],
                va=("center", "bottom", "top")[dy],
                fontsize=8.5,
                bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5},
                in_layout=False,
            )
            for reach in (zone.radius + 3, zone.radius + 9)
            for dx, dy in _roomiest_first(centre, centres)
        ]
        best = min(texts, key=lambda text: _cover(text.get_window_extent(), taken, figure.bbox))
        taken.append(best.get_window_extent())
        for text in texts:
            if text is not best:
                text.remove()


def _roomiest_first(centre: np.ndarray, centres: np.ndarray) -> list[tuple[int, int]]:
    """Directions away from the nearest zones, so that a name is not taken for a neighbour's."""
    apart = centre - centres
    away = (apart / (1 + np.linalg.norm(apart, axis=1, keepdims=True)) ** 3).sum(axis=0)
    return sorted(_DIRECTIONS, key=lambda direction: -(away @ direction) / np.hypot(*direction))


def _cover(box: Bbox, taken: list[Bbox], page: BboxBase) -> int:
    """The area that a label would hide, and worse, the area that would fall off the page."""

    def shared(other: BboxBase) -> float:
        both = Bbox.intersection(box, other)
        return both.width * both.height if both else 0.0

    return round(sum(map(shared, taken)) + 5 * (box.width * box.height - shared(page)))
