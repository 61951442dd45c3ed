"""`fcvplan fit`: fit the inputs in a case's fitted.csv to the figures in its published.csv."""

import argparse
from functools import partial
from pathlib import Path


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "fit",
        help="fit the inputs that a case declares in fitted.csv",
        description="Fit the inputs in fitted.csv to the cells marked in published.csv, and "
        "rewrite the rows that they decide. The files that this replaces are kept in "
        "CASE/before-fit/.",
    )
    parser.add_argument("case", type=Path, metavar="CASE", help="a case folder")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write a fitted copy here, and leave CASE as it is"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fcvplan.analyses.validation.fit import fit

    result = fit(args.case, args.out, partial(print, flush=True))
    for title, table in (
        ("With fractional trucks, as searched", result.inputs),
        ("With whole trucks", result.plans),
    ):
        print(f"\n{title}:\n{table.to_string(index=False, float_format=_figure)}")
    for row in result.inputs.query("value <= low or value >= high").itertuples():
        print(f"{row.name} is at an end of its range, so its target may be out of reach.")
    print(f"\nThe fitted case is in {args.out or args.case}.")
    if result.kept:
        print(f"The files that it replaced are in {result.kept}. Copy them back to undo the fit.")


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
