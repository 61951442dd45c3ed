"""Several plans' key figures in one table of the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fcvplan.plan.compare import KeyFigure, key_figures
from fcvplan.report.results import Results
from fcvplan.report.sentences import co2
from fcvplan.report.wording import capital, number, roughly

# The columns, each with its decimals. None stands for three figures, as in the page's sentences.
_COLUMNS = {
    "vehicles": 0,
    "battery_fleet": 0,
    "plant_mw": 0,
    "tank_t": 0,
    "trucks": 0,
    "generator_mw": 0,
    "cost_per_kg": 2,
    "cost_per_t_avoided": 0,
    "net_co2_t": None,
    "net_benefit": None,
    "net_benefit_without_transfers": None,
}
_OF_CO2 = ("cost_per_t_avoided", "net_co2_t")


class Row(NamedTuple):
    title: str
    notes: list[str]
    results: Results
    plan: str


@dataclass(frozen=True)
class SideBySide:
    headers: list[str]
    rows: list[tuple[Row, list[str]]]  # each with its cells
    on_hours: bool  # whether the net benefits are those of all the hours
    co2_on_hours: bool

    @property
    def has_fcvs(self) -> bool:
        return any(row.results.has_fcvs(row.plan) for row, _ in self.rows)


def of_plans(results: Results) -> SideBySide:
    return _table([Row(capital(plan), [], results, plan) for plan in results.with_fcvs])


def of_scenarios(scenarios: Mapping[str, Results]) -> SideBySide:
    """A deterministic plan has a row only where it is not the recommended plan too."""
    names_plans = len({plan for results in scenarios.values() for plan in results.distinct}) > 1
    names_years = len({results.last_year for results in scenarios.values()}) > 1
    return _table(
        [
            Row(
                name,
                [f"{plan} plan"] * names_plans + [f"to {own.last_year}"] * names_years,
                own,
                plan,
            )
            for name, own in scenarios.items()
            for plan in own.distinct
        ]
    )


def _table(rows: Sequence[Row]) -> SideBySide:
    """A column has the figures of all the hours only if every plan does, so that they compare."""
    with_fcvs = [(row.results, row.plan) for row in rows if row.results.has_fcvs(row.plan)]
    on_hours = all(results.gain_on_hours(plan) is not None for results, plan in with_fcvs)
    replayed = all(results.on_hours(plan) for results, plan in with_fcvs)
    figures = [_figures(row, on_hours, replayed) for row in rows]
    headers, columns = [], []
    for key, digits in _COLUMNS.items():
        column = [own[key] for own in figures]
        if not any(figure.is_shown and figure.value is not None for figure in column):
            continue
        # Scenarios may differ in their currency.
        units_differ = len({figure.unit for figure in column}) > 1
        label, unit = column[0].label, column[0].unit
        headers.append(f"{label}, {unit}" if unit and not units_differ else label)
        columns.append([_cell(figure, digits, units_differ) for figure in column])
    cells = [list(own) for own in zip(*columns, strict=True)]
    return SideBySide(headers, list(zip(rows, cells, strict=True)), on_hours, replayed)


def _figures(row: Row, on_hours: bool, replayed: bool) -> dict[str, KeyFigure]:
    results, plan = row.results, row.plan
    figures = {figure.key: figure for figure in key_figures(results.plans[plan])}
    values: dict[str, float | None] = {}
    hourly, said = results.gain_on_hours(plan), results.headline(plan)
    if on_hours and hourly is not None and said.net_benefit is not None:
        values["net_benefit"] = hourly
        if (society := said.net_benefit_without_transfers) is not None:
            values["net_benefit_without_transfers"] = society + hourly - said.net_benefit
    if replayed:
        values["net_co2_t"] = co2.saved_t(results, plan)[0]
    if not results.co2_known:
        values |= dict.fromkeys(_OF_CO2)
    return figures | {key: figures[key]._replace(value=value) for key, value in values.items()}


def _cell(figure: KeyFigure, digits: int | None, with_unit: bool) -> str:
    if figure.value is None:
        return number(None)
    if digits == 0 and figure.unit in ("MW", "t") and 0 < figure.value < 10:
        digits = 1
    text = roughly(figure.value, 3) if digits is None else number(figure.value, digits)
    return f"{text}\u00a0{figure.unit}" if with_unit else text
