"""One look for every figure: narrow enough for a phone, and safe for colour-blind readers."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from fcvplan.report.wording import capital, number
from fcvplan.storage import PathLike, replacing

Look = dict[str, Any]  # Matplotlib's keywords for a line or marker
Entry = tuple[Artist | BarContainer, str]  # of a legend

# Okabe and Ito's palette.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#F0E442")
BLUE, ORANGE, GREEN, RED, _, PURPLE = COLOURS[:6]
GREY, INK = "#A6A6A6", "#222222"
# A series differs by its line and marker too, which survive a grey print. In every chart, dashes
# are the deterministic plan, and dashes with dots are plans that leave out the charge for the
# generators' CO2. Dots are a level to read against, and hollow markers are the paper's figures.
FIRST: Look = {"color": BLUE, "marker": "o"}
SECOND: Look = {"color": PURPLE, "marker": "D"}
DETERMINISTIC: Look = {"color": ORANGE, "marker": "s", "linestyle": "--"}
UNCHARGED: Look = {"color": GREEN, "marker": "^", "linestyle": "-."}
LEVEL: Look = {"color": INK, "linestyle": ":"}
PLANS = {"recommended": FIRST, "deterministic": DETERMINISTIC}
BUDGET = "Budget of uncertainty, Γ"
WIDTH_IN = 4.9

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "figure.constrained_layout.use": False,
    "font.size": 10,
    "grid.color": "#E8E8E8",
    "legend.columnspacing": 1.2,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.markersize": 4,
    "savefig.dpi": 170,
    "svg.fonttype": "none",
    "svg.hashsalt": "fcvplan",
    "text.parse_math": False,  # a zone called $x$ is a name
}


class Chart(Figure):
    """A notebook shows a plain figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        with house_style():
            self.savefig(image := io.BytesIO(), format="png", dpi=130)
        return image.getvalue()


@contextmanager
def house_style() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # The SVG holds text, which the reader's own fonts then draw.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def lay_out(figure: Figure) -> None:
    """Once and for all. With an engine left on, each format would be laid out and drawn again."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def save(figure: Figure, svg: PathLike) -> None:
    """Write the SVG, and a PNG beside it."""
    lay_out(figure)
    with replacing(svg) as draft:
        figure.savefig(draft, metadata={"Date": None})
    with replacing(Path(svg).with_suffix(".png")) as draft:
        figure.savefig(draft, pil_kwargs={"compress_level": 3})  # in half the usual time


def chart(title: str, about: str, height_in: float = 3.6) -> tuple[Figure, Axes]:
    figure, (axes,) = panels(title, about, 1, height_in)
    return figure, axes


def panels(
    title: str, about: str, count: int, height_in: float, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """`about` names the plans that are shown, as a figure is often passed on by itself."""
    lines = textwrap.wrap(capital(about), 68)
    figure = Chart(figsize=(WIDTH_IN, height_in + 0.18 * len(lines)), layout="constrained")
    # The title's blank lines keep room for the smaller words, which the layout does not see.
    text = textwrap.fill(title, 48) + "\n " * len(lines)
    heading = figure.suptitle(text, x=0.01, ha="left", fontsize=11, fontweight="bold")
    figure.add_artist(
        Annotation("\n".join(lines), (0, 0), xycoords=heading, va="bottom", size=9, color="#555555")
    )
    return figure, list(figure.subplots(count, squeeze=False, **sharing)[:, 0])


def ranking(
    title: str, about: str, names: Sequence[str], row_in: float = 0.23
) -> tuple[Figure, Axes]:
    """A chart with a named row for each entry, the first on top."""
    figure, axes = chart(title, about, 1.7 + row_in * max(len(names), 2))
    name_rows(axes, names)
    return figure, axes


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    labels = [name if len(name) <= 34 else textwrap.fill(short(name, 52), 30) for name in names]
    axes.set_yticks(range(len(names)), labels, fontsize=9)
    axes.set_ylim(max(len(names), 1) - 0.5, -0.5)
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)


def paired_bars(axes: Axes, values: Mapping[str, pd.Series]) -> dict[str, BarContainer]:
    """In each row of a ranking, a bar for each of these plans."""
    bars, width = {}, 0.8 / len(values)
    for place, (plan, own) in enumerate(values.items()):
        rows, colour = np.arange(len(own)) + width * (place + 0.5) - 0.4, PLANS[plan]["color"]
        bars[plan] = axes.barh(rows, own, 0.95 * width, color=colour, label=capital(plan))
    return bars


def stacked_bars(axes: Axes, table: pd.DataFrame, colours: Mapping[str, str] | None = None) -> None:
    """A bar for each year. Where there are more columns than colours, the smallest are joined."""
    if len(table.columns) > len(COLOURS) + 1:
        small = table.abs().sum().nsmallest(len(table.columns) - len(COLOURS)).index
        others = table[small].sum(axis=1).rename(f"{len(small)} others")
        table = pd.concat([table.drop(columns=small), others], axis=1)
    above = below = pd.Series(0.0, table.index)
    for colour, (name, own) in zip((*COLOURS, GREY), table.items(), strict=False):
        start, label = above.where(own >= 0, below), short(capital(name), 24)
        # Matplotlib leaves out of a legend any label that starts with an underscore.
        label = f" {label}" if label.startswith("_") else label
        axes.bar(table.index, own, 0.8, start, color=(colours or {}).get(name, colour), label=label)
        above, below = above + own.clip(lower=0), below + own.clip(upper=0)
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.grid(False, axis="x")
    axes.use_sticky_edges = False


def label_bars(axes: Axes, bars: BarContainer, write: Callable[[float], str]) -> None:
    """To the right of each bar, or of zero if it points left."""
    for bar in (bar for bar in bars if np.isfinite(bar.get_width())):
        end, backing = (max(bar.get_width(), 0), bar.get_center()[1]), {"color": "white", "pad": 2}
        place: Look = {"textcoords": "offset points", "va": "center", "bbox": backing}
        axes.annotate(write(bar.get_width()), end, (4, 0), size=8.5, **place)


def interval(rows: pd.DataFrame, column: str, factor: float) -> tuple[pd.Series, pd.Series]:
    return factor * rows[f"{column}_ci_low"], factor * rows[f"{column}_ci_high"]


def legend(figure: Figure, entries: Axes | Sequence[Entry], columns: int = 2) -> None:
    """Below the chart, where it hides nothing."""
    if isinstance(entries, Axes):
        entries = list(zip(*entries.get_legend_handles_labels(), strict=True))
    if entries:
        figure.legend(*zip(*entries, strict=True), loc="outside lower center", ncols=columns)


def side_legend(axes: Axes) -> None:
    """Of stacked bars, in their order."""
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True, handlelength=1, fontsize=8)


def by_year(axes: Axes, years: Sequence[int], most: int = 7) -> None:
    ticks = MaxNLocator(most, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    axes.xaxis.set_major_locator(ticks)
    axes.set_xlim(min(years) - 0.6, max(years) + 0.6)
    axes.set_xlabel("Year")


def count_axis(axis: XAxis | YAxis, largest: float) -> None:
    """Whole numbers from zero, even if there are none to show."""
    axis.set_major_locator(MaxNLocator(5, integer=True))
    axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axis.axes.set(**{f"{axis.axis_name}lim": (0, max(1.06 * largest, 1))})


def say(axes: Axes, message: str) -> None:
    """Explain a chart that has nothing to show."""
    text = axes.text(0.5, 0.5, message, transform=axes.transAxes, ha="center", va="center")
    text.set_backgroundcolor("white")


def size(value: float) -> str:
    """Whole numbers from 10 up, and two figures below."""
    return number(value) if abs(value) >= 10 else f"{round(value, 3) + 0:.2g}"


def short(name: str, most: int = 18) -> str:
    """Cut from the middle, as long names often differ at their ends."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
