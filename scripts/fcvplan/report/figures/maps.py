"""Plants, loaded corridors and links, and truck routes in the last year."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fcvplan.inputs.prepare.inputs import POINT
from fcvplan.report.figures.places import is_located, label_zones, places
from fcvplan.report.results import Results
from fcvplan.report.sentences.proof import about
from fcvplan.report.style import BLUE, GREEN, GREY, ORANGE, RED, WIDTH_IN, chart, legend
from fcvplan.report.wording import number

# The least loading of each class of corridor.
_LOADINGS: dict[str, tuple[float, dict[str, Any]]] = {
    "Corridor at its limit": (0.999, {"color": RED, "linewidth": 3.5}),
    "Corridor over 70 % full": (0.7, {"color": ORANGE, "linewidth": 2}),
    "Other corridor": (0.0, {"color": GREY, "linewidth": 1}),
}
_MOST_NAMES = 14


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

    figure, axes = chart(
        f"The {plan} plan in {results.last_year}", about(results, plan), _height_in(zones)
    )
    notes = [] if is_located(results.inputs) or len(zones) == 1 else ["Positions are schematic."]
    notes += [f"The {_MOST_NAMES} largest are named."] if len(zones) > _MOST_NAMES else []
    axes.set_title(" ".join(notes))
    entries = []
    for chosen, name, fill in ((built, "Plants, MW", BLUE), (~built, "No plant", "white")):
        if chosen.any():
            look: dict[str, Any] = {"marker": "o", "color": fill}
            some, edge = zones[chosen], "white" if fill == BLUE else GREY
            axes.scatter(
                some.x, some.y, (2 * some.radius + 1) ** 2, edgecolors=edge, zorder=3, **look
            )
            entries.append((Line2D([], [], linestyle="", markersize=8, mec=edge, **look), name))
    entries += _draw_corridors(axes, zones, flows) + _draw_routes(axes, zones, routes)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.set_axis_off()
    legend(figure, entries)
    label_zones(axes, zones, _MOST_NAMES)
    return figure


def _height_in(zones: pd.DataFrame) -> float:
    shape = np.ptp(zones.y) / (np.ptp(zones.x) or 1e-9)
    return float(np.clip(1.3 + WIDTH_IN * shape, 2.4, 5.6))


def _draw_corridors(axes: Axes, zones: pd.DataFrame, flows: pd.DataFrame) -> list[tuple[Any, str]]:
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


def _draw_routes(axes: Axes, zones: pd.DataFrame, routes: pd.DataFrame) -> list[tuple[Any, str]]:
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
