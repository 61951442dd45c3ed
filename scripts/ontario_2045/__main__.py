"""Write the derived tables and the made-up years: python -m ontario_2045 REPORTS KEY."""

import argparse
from pathlib import Path

import pandas as pd

from fcvplan.errors import FcvplanError
from fcvplan.storage import write_csv, write_parquet
from ontario_2045 import fleet, grid, prices, weather
from ontario_2045.figures import CASE
from ontario_2045.observed import read_observed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", type=Path, help="a folder of the IESO's reports")
    parser.add_argument("key", type=Path, help="a table of each generator's zone")
    parser.add_argument("--out", type=Path, default=CASE)
    args = parser.parse_args()
    try:
        observed = read_observed(args.reports, args.key)
    except FcvplanError as error:
        parser.exit(1, f"{error}\n")
    for name, table in (grid.tables(observed) | prices.tables() | fleet.tables()).items():
        write_csv(table, args.out / f"{name}.csv")

    real = pd.concat({"demand": observed.demand, "generation": observed.weather}, axis=1)
    made_up = weather.made_up_years(real)
    for kind in ("demand", "generation"):
        hours = made_up[kind].round().rename_axis("time").reset_index()
        hours.attrs["made up"] = weather.NOTICE
        write_parquet(hours, args.out / "hourly" / f"{kind}.parquet")
    both = {"real": weather.statistics(real), "made_up": weather.statistics(made_up.round())}
    write_csv(pd.DataFrame(both).round(3).reset_index(), args.out / "hourly" / "statistics.csv")


main()
