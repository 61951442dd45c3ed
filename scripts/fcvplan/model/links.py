"""Where the horizon meets the grid.

The horizon is written for all the years, and the grid once, for one operating point. The solver
takes the points in *pieces*: one period's mean hour, or some days of steps. A *link* is a variable
of the grid that stands for one of the horizon, and it has the same value throughout a piece.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pyomo.core as pyo

from fcvplan.inputs.prepare.points import Points
from fcvplan.model.forms import refused


class Piece(NamedTuple):
    year: int
    period: str = ""  # on steps it is blank
    number: int = -1
    before: int = -1  # the number of the piece before it, in its year of weather


@dataclass(frozen=True)
class Link:
    """`stands_for` takes a member's key and a piece, and gives the horizon's variable.

    A year that is not operated pays for a blend of two that are. So it must have `at least` the
    blend's capacities, and `at most` its loads, times the `room` of that member and year. A link
    that belongs to `each piece` has no blend, and one that is a `part` of another link follows it.

    While the solver searches, a piece may miss an `elastic` link at a high price. That says
    whether the link is a rate, such as MW, a level in MWh, or a sum over the piece's hours.

    `usual` is a link's usual value for each MW that is built. It only speeds the solver up.
    """

    stands_for: Callable[..., Any]
    between: Literal["at least", "at most", "each piece", "part"]
    elastic: Literal["rate", "level", "sum"] | None = None
    usual: float = 0.0
    room: Callable[..., float] = lambda *_: 1.0


def pieces_of(points: Points) -> list[Piece]:
    firsts, count = points.keys[:: points.a_piece], points.a_cycle // points.a_piece
    periods = firsts.get("period", [""] * len(firsts))
    return [
        Piece(year, period, number, number - 1 if number % count else number + count - 1)
        for number, (year, period) in enumerate(zip(firsts.year, periods, strict=True))
    ]


def add_blends(m: pyo.ConcreteModel) -> None:
    """Hold each year that is not operated to the blend of the two operated years around it."""
    m.like_the_blend, blend, held = pyo.ConstraintList(), m.points.blend, set()
    periods = list(dict.fromkeys(piece.period for piece in m.pieces))
    for year in blend.index.difference(blend.columns):
        weights = blend.loc[year][blend.loc[year] > 0].to_dict()
        for family, link in m.grid.linked.items():
            for key in map(as_key, family) if link.between in ("at least", "at most") else ():
                for period in periods:
                    own = link.stands_for(*key, Piece(year, period))
                    if id(own) in held:  # it is the same in every period
                        continue
                    held.add(id(own))
                    mix = link.room(*key, year) * sum(
                        w * link.stands_for(*key, Piece(y, period)) for y, w in weights.items()
                    )
                    m.like_the_blend.add(own >= mix if link.between == "at least" else own <= mix)


def carry(
    m: pyo.ConcreteModel, level: pyo.Var, usual: float = 0.0
) -> tuple[Mapping[Any, Any], pyo.Var]:
    """Carry a store's level from step to step, so that it ends each year of weather as it began.

    Returns the level before a step, and the horizon's level at the end of each piece. The second
    has no members if a year is one piece.
    """
    g, keys, points = m.grid, list(level), m.points
    in_order = points.on_steps or points.periods_in_order
    cut = keys if in_order and points.a_piece < points.a_cycle else []
    ends = [(*as_key(key), piece.number) for key in cut for piece in m.pieces]
    at_end = _added(m, level, "at_end", pyo.Var(ends, within=pyo.NonNegativeReals))
    previous = _added(g, level, "previous", pyo.Var(keys))
    start, end = (_added(g, level, name, pyo.Var(cut)) for name in ("start", "end"))
    g.before[previous] = level
    g.linked[start] = Link(lambda *k: at_end[*k[:-1], k[-1].before], "each piece", "level", usual)
    g.linked[end] = Link(lambda *k: at_end[*k[:-1], k[-1].number], "each piece", "level", usual)
    over_each_piece(m, level, "ends", {k: g.ends_piece * (level[k] - end[k]) == 0 for k in cut})
    before = {k: g.starts_piece * start[k] + (1 - g.starts_piece) * previous[k] for k in cut}
    return before or previous, at_end


class YearlySum:
    """An hourly rate of the grid, added up over a year, for use in the rows of the horizon.

    It holds on means and on steps alike: each piece adds up its own hours, and the horizon adds up
    the pieces. With an `overflow_price`, a piece may pass the horizon's figure for it at that price
    a unit. That suits a sum which only ever costs, and by no more than that price. If the horizon
    only ever wants the sum to be low, it may take a `ceiling` for it, which is quicker to solve.
    """

    def __init__(
        self,
        m: pyo.ConcreteModel,
        name: str,
        rates: Mapping[Any, Any],
        overflow_price: float = 0,
        ceiling: bool = False,
    ) -> None:
        if rates and m.is_elastic and not m.points.on_steps:
            raise refused(f"the yearly sum {name} where each hour's load is held. Make it a policy")
        g, keys, self._blend = m.grid, list(rates), m.points.blend.to_dict("index")
        self._pieces = defaultdict(list)
        for piece in m.pieces:
            for period in {"", piece.period}:
                self._pieces[piece.year, period].append(piece.number)
        by_piece = [(*as_key(key), piece.number) for key in keys for piece in m.pieces]
        self._amounts = pyo.Var(by_piece, bounds=(0 if overflow_price else None, None))
        m.add_component(name, self._amounts)
        amount = _added(g, self._amounts, "of_piece", pyo.Var(keys))
        elastic: Any = None if overflow_price else "sum"
        g.linked[amount] = Link(
            lambda *k: self._amounts[*k[:-1], k[-1].number], "each piece", elastic
        )
        passed = {key: g.hours * rates[key] - g.ends_piece * amount[key] for key in keys}
        if overflow_price:
            over = _added(m.piece, self._amounts, "over", pyo.Var(keys, bounds=(0, None)))
            g.overflow_cost.expr += g.ends_piece * g.discount * overflow_price * sum(over.values())
            rows = {key: passed[key] - g.ends_piece * over[key] <= 0 for key in keys}
        else:
            rows = {key: passed[key] <= 0 if ceiling else passed[key] == 0 for key in keys}
        over_each_piece(m, self._amounts, "summed", rows)

    def of(self, key: Any, year: int, period: str = "") -> Any:
        """In a year, or on means in one `period` of it."""
        return sum(
            weight * self._amounts[*as_key(key), number]
            for operated, weight in self._blend[year].items()
            for number in (self._pieces[operated, period] if weight else ())
        )


def over_each_piece(m: pyo.ConcreteModel, of: pyo.Var, suffix: str, rows: Mapping) -> None:
    """Add rows that hold for the sum over a piece's points, and not for each point."""
    family = _added(m.piece, of, suffix, pyo.Constraint(list(rows), rule=dict(rows)))
    m.piece.placed[family] = True


def _added(block: pyo.Block, of: pyo.Var, suffix: str, component: Any) -> Any:
    block.add_component(f"{of.local_name}_{suffix}", component)
    return component


def as_key(index: Any) -> tuple:
    return () if index is None else index if isinstance(index, tuple) else (index,)
