"""Have PyPSA read a network, and take its tables."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from fcvplan.errors import CaseError, FcvplanError
from fcvplan.inputs.importers.pypsa.network import Network, Notes, Parts
from fcvplan.inputs.sheets.names import listing

WHAT_A_NETWORK_IS = (
    "Give a file from PyPSA's export_to_netcdf, or a folder from its export_to_csv_folder."
)
# PyPSA's libraries and workings, which are no part of the system that is modelled.
_WORKINGS = ("line_types", "transformer_types", "sub_networks", "shapes")


def read_network(path: Path, year: int | None, notes: Notes) -> tuple[Network, int | None]:
    """The network and its year. Of several investment periods, `year` chooses one."""
    if not path.exists():
        raise CaseError(f"it does not exist. {WHAT_A_NETWORK_IS}")
    if path.is_dir() and not (path / "buses.csv").is_file():
        raise CaseError(f"it holds no buses.csv. {WHAT_A_NETWORK_IS}")
    with _quietly():
        n = _opened(path)
        if n.has_scenarios:
            raise CaseError(
                f"it has scenarios ({listing(n.scenarios)}), and a case has one grid. "
                "Export one of them, from PyPSA's get_scenario."
            )
        period = _investment_period(list(n.investment_periods), year, notes)
        weights = _within(n.snapshot_weightings["objective"], period)
        parts = {
            c.list_name: _parts(c, period, len(weights))
            for c in n.components
            if c.list_name not in _WORKINGS and len(c.static)
        }
    return Network(path.resolve().name, weights, parts), period or year


def _opened(path: Path) -> Any:
    try:
        import pypsa
    except ImportError as error:
        raise FcvplanError(
            f"Reading a network needs PyPSA, which could not be loaded ({error}). It is the "
            'optional extra `pypsa`: install it with `pip install "pypsa>=1.4"`.'
        ) from None
    # Unless told not to, PyPSA asks the internet for its latest version.
    with pypsa.option_context("general.allow_network_requests", False):
        n = pypsa.Network()
        try:
            (n.import_from_csv_folder if path.is_dir() else n.import_from_netcdf)(path.resolve())
            n.calculate_dependent_values()
        except Exception as error:  # its readers raise all kinds
            reason = str(error).strip().partition("\n")[0][:200]
            raise CaseError(f"PyPSA cannot read it ({reason}). {WHAT_A_NETWORK_IS}") from None
    return n


def _investment_period(periods: list[int], year: int | None, notes: Notes) -> int | None:
    if not periods:
        return None
    chosen = int(year or periods[0])
    if chosen not in periods:
        raise CaseError(f"{year} is not an investment period. Give one of {listing(periods)}.")
    others = [period for period in periods if period != chosen]
    notes.add("investment_periods", others, f"left out, as the grid of {chosen} is taken")
    return chosen


def _parts(components: Any, period: int | None, snapshots: int) -> Parts:
    static = components.static
    if period and "active" in static:
        static = static.assign(active=components.get_active_assets(period))
    varying = {
        attribute: _within(table, period)
        for attribute, table in components.dynamic.items()
        if not table.empty
    }
    return Parts(components.list_name, static, snapshots, varying)


def _within(table: pd.DataFrame, period: int | None) -> pd.DataFrame:
    return table.loc[period] if period else table


@contextmanager
def _quietly() -> Iterator[None]:
    """PyPSA's remarks are about its own versions, or about faults that we report ourselves."""
    log = logging.getLogger("pypsa")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        log.setLevel(level)
