"""`fcvplan check`: report every fault of a case."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fcvplan.inputs.case.case import Case


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("check", help="list a case's faults and warnings")
    parser.add_argument("case", type=Path, help="a folder of CSV files, or an .xlsx workbook")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.inputs.case.load import load_case
    from fcvplan.inputs.case.parameters import AUTO
    from fcvplan.inputs.case.schema import LIMITS
    from fcvplan.inputs.case.series import read_series
    from fcvplan.inputs.prepare.expand import prepare
    from fcvplan.inputs.prepare.uncertain import FUEL, members
    from fcvplan.inputs.sheets.faults import listing

    case = load_case(args.case)
    # Only preparing it shows what is wrong with the series, and whether it can be planned.
    steps = prepare(case, read_series(case.series_files))
    of_series = steps.warnings[len(case.warnings) + len(case.cautions) :]
    for caution in case.cautions:
        print(caution)
    for warning in (warnings := (*case.warnings, *of_series)):
        print(f"Warning: {warning}")
    count = len(warnings)
    warned = f" Read the {'warning' if count == 1 else f'{count} warnings'} above." if count else ""
    print(f"{args.case} has no faults.{warned}")
    print(f"  years: {case.parameters.first_year} to {case.parameters.last_year}")
    print(f"  zones: {len(case.zones):,}, with {case.zones['vehicles'].sum():,.0f} vehicles")
    print(f"  periods: {len(case.periods):,}")
    if steps.on_steps:
        cycles = steps.steps.groupby(["year", "weather_year"]).hours.sum()
        is_refined = case.parameters.steps_per_year == AUTO and steps.step_count < cycles.max()
        first = " at first" if is_refined else ""
        print(f"  steps (time segments): {steps.step_count:,}{first}, from {cycles.max():,} hours")
        print(f"  years in which the grid is dispatched: {len(steps.blend.columns)}")
        print(f"  years of weather: {listing(cycles.index.unique('weather_year'))}")
    links = case.corridors.loc[case.corridors["reactance_pu"].isna(), "corridor"].nunique()
    of_which = f", with {links:,} controllable {'link' if links == 1 else 'links'}" if links else ""
    print(f"  corridors: {case.corridors['corridor'].nunique():,}{of_which}")
    print(f"  interties: {case.interties['zone'].nunique():,}")
    print(f"  routes: {len(case.routes):,}")
    for title, names in (
        ("rows by period", [name for name in LIMITS if any(getattr(case, name)["period"])]),
        ("batteries", list((case.batteries.zone + "/" + case.batteries.battery).unique())),
        ("projects", list(case.projects["name"].unique())),
        ("drivetrains", list((case.drivetrains.drivetrain + " " + case.drivetrains.type).unique())),
        ("hydrogen sources", list(case.hydrogen_sources.source.unique())),
        ("other users of hydrogen", list(case.hydrogen_demand.user.unique())),
        ("zones that need filling stations", list(case.stations.zone.unique())),
        ("policies", list(case.policies.policy.unique())),
        ("fuels", members(case.generation, FUEL)),
        ("trends", list(case.trends["name"].unique())),
    ):
        if names:
            print(f"  {title}: {listing(names)}")
    if len(case.from_defaults):
        print("\n".join(_from_defaults(case)))


def _from_defaults(case: "Case") -> Iterator[str]:
    """A line for each table's names that took the same columns."""
    yield f"These {len(case.from_defaults):,} figures come from the set {case.parameters.defaults}:"
    columns = case.from_defaults.groupby(["table", "name"], sort=False).column.agg(", ".join)
    for (table, taken), own in columns.reset_index().groupby(["table", "column"], sort=False):
        whose = f" ({', '.join(own.name)})" if own.name.any() else ""
        yield fill(f"{table}{whose}: {taken}", 100, initial_indent="  ", subsequent_indent="    ")
    yield "To see or edit their values and sources, use `fcvplan fill CASE --out DIR`."
