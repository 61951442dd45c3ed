"""`fcvplan import-pypsa`: make a case from a PyPSA network."""

import argparse
from dataclasses import fields
from pathlib import Path

from fcvplan.cli.options import OnOrOff


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "import-pypsa",
        help="make a case from a PyPSA network",
        description="Take a network's grid, generators, storage and loads, and write the vehicle "
        "side as placeholders. A network that a case cannot hold exactly is refused, until "
        "--leave-out names what may be dropped. It needs the optional extra `pypsa`.",
    )
    add = parser.add_argument
    add("network", type=Path, metavar="NETWORK", help="a NetCDF file, or a folder of CSV files")
    add("--out", required=True, type=Path, metavar="CASE", help="a new folder for the case")
    add(
        "--zones",
        metavar="HOW",
        help="group buses: a number of zones, a column of the buses such as country, or a CSV "
        "file with the columns bus and zone (default: each bus is a zone)",
    )
    add(
        "--periods",
        metavar="HOW",
        help="off-peak, all-hours, a periods.csv file, or snapshots to make each snapshot a period "
        "(default: off-peak if hourly series hold the network exactly, or else a period for each)",
    )
    add(
        "--losses",
        action=OnOrOff,
        help="whether lines lose power (default: no, as in PyPSA's own dispatch)",
    )
    add(
        "--year",
        type=int,
        help="the first year, or the investment period (default: the network's first)",
    )
    add(
        "--years",
        type=int,
        metavar="COUNT",
        help="how many years to plan (default: 5, or 1 with --periods snapshots)",
    )
    add(
        "--carrier",
        action="append",
        dest="carriers",
        metavar="NAME",
        help="one more carrier of buses that is electricity; may be repeated",
    )
    add(
        "--leave-out",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="components, carriers or attributes that may be dropped; a refusal prints the names",
    )
    add("--currency", metavar="LABEL", help="the currency of the network's costs (default: EUR)")
    add("--overwrite", action="store_true", help="move a case that is in CASE to CASE.old-N")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.inputs.importers.pypsa.conversion import Options
    from fcvplan.inputs.importers.pypsa.importer import import_network

    given = {field.name: getattr(args, field.name) for field in fields(Options)}
    options = Options(**{name: value for name, value in given.items() if value is not None})
    print("\n".join(import_network(args.network, args.out, options, args.overwrite)))
