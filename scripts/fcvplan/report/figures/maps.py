"""Maps of the last year's plants, loaded corridors and links, and truck routes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, BboxBase
from scipy.sparse.csgraph import shortest_path

from fcvplan.inputs.prepare.inputs import POINT, Inputs
from fcvplan.report import style
from fcvplan.report.results import Results
from fcvplan.report.style import BLUE, GREEN, GREY, ORANGE, RED, WIDTH_IN, Entry, Look
from fcvplan.report.wording import number

# The least loading of each class of corridor.
_LOADINGS: dict[str, tuple[float, Look]] = {
    "Corridor at its limit": (0.999, {"color": RED, "linewidth": 3.5}),
    "Corridor over 70 % full": (0.7, {"color": ORANGE, "linewidth": 2}),
    "Other corridor": (0.0, {"color": GREY, "linewidth": 1}),
}
_MOST_NAMES = 14
_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))


def map_recommended(results: Results) -> Figure:
    return _map(results, "recommended")


def map_deterministic(results: Results) -> Figure:
    return _map(results, "deterministic")


def _map(results: Results, plan: str) -> Figure:
    plants, flows, routes = (results.final(plan, name) for name in ("plants", "flows", "routes"))
    flows = flows.merge(results.inputs.corridors[["corridor", *POINT, "reactance_pu"]])
    zones = places(results.inputs).join(plants.set_index("zone").plant_mw)
    zones = zones.sort_values("plant_mw", ascending=False, kind="stable")
    built = zones.plant_mw > 0
    largest_pt = 10 if len(zones) <= 30 else 5.5
    # One scale for both plans' maps, which stand side by side.
    most_mw = max(results.final(name, "plants").plant_mw.max() for name in results.plans)
    zones["radius"] = np.maximum(largest_pt * np.sqrt(zones.plant_mw / (most_mw or 1)), 2)
    digits = 0 if zones.plant_mw.max() >= 100 else 1
    zones["note"] = [f": {number(mw, digits)}" if mw else "" for mw in zones.plant_mw]

    figure, axes = style.chart(
        f"The {plan} plan in {results.last_year}", results.about(plan), _height_in(zones)
    )
    notes = [] if is_located(results.inputs) or len(zones) == 1 else ["Positions are schematic."]
    notes += [f"The {_MOST_NAMES} largest are named."] if len(zones) > _MOST_NAMES else []
    axes.set_title(" ".join(notes))
    entries: list[Entry] = []
    for chosen, name, fill in ((built, "Plants, MW", BLUE), (~built, "No plant", "white")):
        if chosen.any():
            look: Look = {"marker": "o", "color": fill}
            some, edge = zones[chosen], "white" if fill == BLUE else GREY
            axes.scatter(
                some.x, some.y, (2 * some.radius + 1) ** 2, edgecolors=edge, zorder=3, **look
            )
            entries.append((Line2D([], [], linestyle="", markersize=8, mec=edge, **look), name))
    entries += _draw_corridors(axes, zones, flows) + _draw_routes(axes, zones, routes)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.set_axis_off()
    style.legend(figure, entries)
    label_zones(axes, zones, _MOST_NAMES)
    return figure


def _height_in(zones: pd.DataFrame) -> float:
    shape = np.ptp(zones.y) / (np.ptp(zones.x) or 1e-9)
    return float(np.clip(1.3 + WIDTH_IN * shape, 2.4, 5.6))


def _draw_corridors(axes: Axes, zones: pd.DataFrame, flows: pd.DataFrame) -> list[Entry]:
    """Each at its fullest period, with the fullest on top."""
    entries = {}
    ends = ["from_zone", "to_zone", flows.reactance_pu.isna()]
    for (*pair, is_link), loading in flows.groupby(ends).loading.max().sort_values().items():
        name, look = next((n, look) for n, (least, look) in _LOADINGS.items() if loading >= least)
        if is_link:
            # Bowed, as a link often runs beside a line.
            start, end = zones.loc[pair, ["x", "y"]].to_numpy()
            along, across = np.linspace(0, 1, 30)[:, None], (end - start)[::-1] * (-1, 1)
            points = start + along * (end - start) + 0.3 * along * (1 - along) * across
            name = name.replace("Corridor", "Link").replace("corridor", "link")
            (entries[name],) = axes.plot(*points.T, dashes=(2, 1), **look)
        else:
            (entries[name],) = axes.plot(zones.x[pair], zones.y[pair], **look)
    return [(line, name) for name, line in entries.items()]


def _draw_routes(axes: Axes, zones: pd.DataFrame, routes: pd.DataFrame) -> list[Entry]:
    for route in routes.itertuples():
        start, end = zones.loc[route.from_zone], zones.loc[route.to_zone]
        arrow = {
            "arrowstyle": "-|>",
            "color": GREEN,
            "connectionstyle": "arc3,rad=0.25",
            "linewidth": 1 + 1.5 * route.trucks / routes.trucks.max(),
            "shrinkA": start.radius,
            "shrinkB": end.radius + 1,
        }
        axes.annotate("", (end.x, end.y), (start.x, start.y), arrowprops=arrow)
    sample = Line2D([], [], color=GREEN, marker=">", markersize=6)
    return [(sample, f"Truck routes ({routes.trucks.sum()} trucks)")] if len(routes) else []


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
                f"{style.short(zone.Index)}{zone.note}",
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
