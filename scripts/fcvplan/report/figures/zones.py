"""A plan's last year on a map: where hydrogen is made, and how it travels."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from fcvplan.plan.plan import Detail, Plan
from fcvplan.report import style
from fcvplan.report.places import is_located, places
from fcvplan.report.style import BLUE, GREEN, GREY, INK, ORANGE, RED, Entry, Look

# What makes or carries under this share of all the hydrogen is left off.
NEGLIGIBLE = 0.005
_LEAST_T = 1e-4  # a day
_MOST_NAMES = 15
_WIDEST_PT, _NAME_PT = 24, 8
_ENDS = ["from_zone", "to_zone"]


def draw_zones(plan: Plan, named: str) -> Figure:
    detail, year = plan.detail, plan.headline.last_year
    plant_mw = _last(detail.plants, year, ["zone"], "plant_mw")
    pipelines = detail.pipelines.rename(columns={"zone": "from_zone"})
    electrolysed_t = _last(detail.plants, year, ["zone"], "hydrogen_t_per_day").sum()
    amounts = (
        # At their mean output, so that capacities are to scale with each other and with sources.
        plant_mw * electrolysed_t / (plant_mw.sum() or 1),
        _last(detail.hydrogen_sources, year, ["zone"], "t_per_day"),
        _last(pipelines, year, _ENDS, "hydrogen_t_per_day"),
        _last(detail.routes, year, _ENDS, "hydrogen_t_per_day"),
    )
    all_t = amounts[0].sum() + amounts[1].sum()
    kept = [own[own.abs() >= max(NEGLIGIBLE * all_t, _LEAST_T)] for own in amounts]
    made_t, bought_t, piped_t, trucked_t = kept

    zones, lines = _zones(detail), _links(detail.flows)
    at = places(zones, lines if len(lines) else _links(pipelines, detail.routes))
    about = f"{named}, zone by zone" if len(made_t) + len(bought_t) else f"{named} makes none"
    if sum(map(len, kept)) < sum((own.abs() >= _LEAST_T).sum() for own in amounts):
        about += f". Anything under {100 * NEGLIGIBLE:g}\u00a0% of all the hydrogen is left off"
    about += "" if is_located(zones) else ". Positions are schematic"
    figure, axes = style.chart(f"Where hydrogen is made in {year}", about, 4.6)
    _frame(axes, at)

    entries: list[Entry] = []
    for ends in lines.to_numpy():
        line = axes.plot(*at.loc[ends].to_numpy().T, color=GREY, linewidth=1, zorder=1)[0]
        entries = [(line, "Transmission")]
    entries += _arrows(axes, at, piped_t, all_t, "Pipelines", GREEN, 0.15)
    entries += _arrows(axes, at, trucked_t, all_t, "Tube trailers", RED, 0.3)
    axes.scatter(at.x, at.y, s=9, c=INK, zorder=5)
    widths = pd.Series(3.0, at.index)
    texts = at.index.to_series().map(style.short)
    largest = max([*made_t, *bought_t], default=0)
    for own, said, unit, name, colour, marker in (
        (bought_t, bought_t, "t/day", "Other sources", ORANGE, "s"),
        (made_t, plant_mw, "MW", "Electrolysers", BLUE, "o"),
    ):
        if len(own):
            width = (_WIDEST_PT * np.sqrt(own / largest)).clip(lower=5)
            x, y = at.loc[own.index].to_numpy().T
            axes.scatter(x, y, s=width**2, c=colour, marker=marker, alpha=0.8, zorder=3)
            entries.append((Line2D([], [], color=colour, marker=marker, ms=7, ls=""), name))
            widths[own.index] = np.fmax(widths[own.index], width)
            texts[own.index] += "\n" + said[own.index].map(style.size) + f" {unit}"
    style.legend(figure, entries)
    _name_zones(figure, axes, at, texts, widths)
    return figure


def _last(table: pd.DataFrame, year: int, key: list[str], column: str) -> pd.Series:
    if table.empty:
        return pd.Series(dtype=float)
    return table[table.year == year].groupby(key)[column].sum()


def _zones(detail: Detail) -> pd.DataFrame:
    """A plan has coordinates only if its case had."""
    if len(detail.places):
        return detail.places
    return pd.DataFrame({"zone": detail.plants.zone.unique(), "longitude": None, "latitude": None})


def _links(*tables: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table.reindex(columns=_ENDS) for table in tables]).drop_duplicates()


def _frame(axes: Axes, at: pd.DataFrame) -> None:
    """To scale, with room for names, even around one zone or a straight row of them."""
    room = 0.1 * (max(np.ptp(at.x), np.ptp(at.y)) or 1)
    axes.update_datalim([at.min() - room, at.max() + room])
    axes.margins(0)
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()


def _arrows(
    axes: Axes,
    at: pd.DataFrame,
    flows: pd.Series,
    all_t: float,
    name: str,
    colour: str,
    bow: float,
) -> list[Entry]:
    """Hydrogen bows out, clear of the power lines. A line's width shows how much it carries."""
    for ends, flow in flows.items():
        start, end = at.loc[list(ends)[:: 1 if flow > 0 else -1]].to_numpy()
        look: Look = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bow}", "color": colour}
        look |= {"linewidth": 0.4 + 4 * np.sqrt(abs(flow) / all_t), "shrinkA": 4, "shrinkB": 4}
        axes.annotate("", end, start, arrowprops=look, zorder=4).set_in_layout(False)
    if flows.empty:
        return []
    return [(Line2D([], [], color=colour), f"{name}, up to {style.size(flows.abs().max())} t/day")]


def _name_zones(
    figure: Figure, axes: Axes, at: pd.DataFrame, texts: pd.Series, widths: pd.Series
) -> None:
    """The largest zones first, each at the nearest place that is free. All is in points."""
    style.lay_out(figure)
    axes.apply_aspect()
    to_points = 72 / figure.dpi
    centres = pd.DataFrame(axes.transData.transform(at) * to_points, at.index)
    frame = Bbox(axes.bbox.get_points() * to_points)
    taken = [(z, _box(centres.loc[z].to_numpy(), np.full(2, 0.8 * widths[z]))) for z in at.index]
    turns = np.pi / 4 * np.array([2, 6, 0, 4, 1, 3, 7, 5])
    for zone in widths.sort_values(ascending=False, kind="stable").index[:_MOST_NAMES]:
        lines, centre = texts[zone].split("\n"), centres.loc[zone].to_numpy()
        size = _NAME_PT * np.array([0.62 * max(map(len, lines)), 1.25 * len(lines)])
        others, options = [box for name, box in taken if name != zone], []
        for gap, turn in product((2, 12, 24, 38), turns):
            way = np.array([np.cos(turn), np.sin(turn)])
            shift = way * (widths[zone] / 2 + gap) + np.round(way) * size / 2
            box = _box(centre + shift, size)
            is_cut = not all(frame.contains(*corner) for corner in box.get_points())
            leader = Path([centre + way * (widths[zone] / 2 + 1), centre + shift])
            crossed = sum(leader.intersects_bbox(other) for other in others) if gap > 2 else 0
            faults = 2 * box.count_overlaps(others) + 4 * is_cut + crossed
            options.append((faults, gap, shift, box))
            if not faults:
                break
        _, gap, shift, box = min(options, key=lambda option: option[0])
        taken.append((zone, box))
        pointer = {"arrowstyle": "-", "color": INK, "linewidth": 0.4, "shrinkA": 0}
        axes.annotate(
            texts[zone],
            tuple(at.loc[zone]),
            tuple(shift),
            textcoords="offset points",
            arrowprops=pointer if gap > 2 else None,
            bbox={"color": "white", "alpha": 0.7, "pad": 0.5, "linewidth": 0},
            size=_NAME_PT,
            ha="center",
            va="center",
            zorder=6,
        ).set_in_layout(False)


def _box(centre: np.ndarray, size: np.ndarray) -> Bbox:
    return Bbox([centre - size / 2, centre + size / 2])
