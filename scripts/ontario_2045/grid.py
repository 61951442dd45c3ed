"""The tables that rest on the IESO's reports: demand, generation and trade."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fcvplan.inputs.case.series import period_of
from ontario_2045.figures import CASE, DEMAND_TWH_2025, FIRST_YEAR
from ontario_2045.observed import LATEST, Observed
from ontario_2045.prices import SOLAR_ZONES, TURBINE_ZONES

Row = dict[str, object]

_REPORTS = "the IESO's generator reports"
_FREE = "assumed: no running cost"
# From press reports: the MW in service from each year.
_NUCLEAR: dict[str, tuple[dict[int, float], str]] = {
    "Bruce/Bruce nuclear": (
        {2026: 6550 * 6.5 / 8, 2034: 7000},
        "public: 6,550 MW with one or two of eight units out until 2033, and over 7,000 after "
        "(press reports); assumed: one and a half are out",
    ),
    "Toronto/Darlington nuclear": (
        {2026: 3500, 2030: 3800, 2034: 4100, 2035: 4400, 2036: 4700},
        "assumed: 3,500 MW, recalled; public: a first small reactor of 300 MW in 2029 or 2030 "
        "(press reports); assumed: three more by 2036",
    ),
    "Toronto/Pickering nuclear": (
        {2026: 2096, 2027: 0, 2035: 2200},
        "public: the B units are out from 2027 to the mid-2030s, and then give up to 2,200 MW "
        "(press reports); assumed: they are back in 2035",
    ),
}
_REFURBISHED_OR_CLOSING = ("BRUCEA-G3", "DARLINGTON-G1", "DARLINGTON-G4", "PICKERINGA")
# Natural Resources Canada's list of planned projects: the year, and the MW.
_PLANNED = {"Northwest/wind": (2029, 200), "Northeast/solar": (2030, 853), "East/solar": (2030, 28)}
_PLANNED |= {"Southwest/solar": (2030, 33), "East/gas turbine": (2028, 405)}
# CO2 in t/MWh, and CAD/MWh in 2026 and from 2030.
_GAS = {"gas combined cycle": (0.40, 30, 34), "gas turbine": (0.55, 46, 54)}
_NEW_TURBINE_SHARE = 0.9
# Electricity Maps' means for 2024, in t/MWh: MISO, Quebec, New York and Manitoba.
_NEIGHBOURS = {"West": 0.487, "Northeast": 0.035, "Ottawa": 0.035, "Niagara": 0.302}
_NEIGHBOURS |= {"Northwest": 0.055}


def tables(observed: Observed) -> dict[str, pd.DataFrame]:
    rows = [*_weather(observed), *_nuclear(observed), *_gas(observed), *_small(observed)]
    return {
        "demand": _demand(observed),
        "generation": pd.DataFrame(rows),
        "interties": _interties(observed),
    }


def _means(hours: pd.DataFrame | pd.Series) -> pd.DataFrame:
    periods = pd.read_csv(CASE / "periods.csv")
    means = hours.groupby(period_of(pd.DatetimeIndex(hours.index), periods)).mean()
    return means.set_axis(periods.period)


def _latest(hours: pd.DataFrame) -> pd.DataFrame:
    return hours[hours.index.year == LATEST]


def _demand(observed: Observed) -> pd.DataFrame:
    hours = _latest(observed.demand)
    means = _means(hours) * DEMAND_TWH_2025 * 1e6 / 8760 / hours.mean().sum()
    table = means.melt(var_name="zone", value_name="demand_mw", ignore_index=False).reset_index()
    source = (
        f"derived: the period's mean in the IESO's zonal demand of {LATEST}, raised to the "
        f"{DEMAND_TWH_2025} TWh that its Annual Planning Outlook has for 2025"
    )
    return table.assign(year=2025, source=source).round(1)[
        ["zone", "period", "year", "demand_mw", "source"]
    ]


def _rows(
    name: str,
    year: int,
    mw: pd.Series,
    source: str,
    share: pd.Series | None = None,
    **terms: object,
) -> Iterator[Row]:
    zone, technology = name.split("/")
    for period, capacity in mw.items():
        yield {
            "zone": zone,
            "technology": technology,
            "year": year,
            "capacity_mw": round(capacity, 1),
            "minimum_mw": 0,
            **{"co2_t_per_mwh": 0, "cost_per_mwh": 0, "fuel": ""} | terms,
            "period": period,
            "available_share": None if share is None else round(share[period], 4),
            "source": source,
        }


def _weather(observed: Observed) -> Iterator[Row]:
    for name, mw in _means(observed.weather).items():
        zone, technology = name.split("/")
        measure = "output" if technology == "hydro" else "forecast"
        source = f"derived: the period's mean {measure} in {_REPORTS} of 2021, 2022 and 2024"
        source += f"; {_FREE}"
        share = mw / observed.rating_mw.get(name, np.inf)
        offered = technology == "wind" or (technology == "solar" and zone in SOLAR_ZONES)
        if offered:
            source += "; assumed: a new farm gives as much for each MW"
        yield from _rows(name, FIRST_YEAR, mw, source, share if offered else None)
        if name in _PLANNED:
            year, more = _PLANNED[name]
            source += f"; public: {more} MW more are planned (Natural Resources Canada)"
            if name == "Northeast/solar":
                source += "; assumed: that takes in the Northwest's, which has no hourly shape"
            yield from _rows(name, year, mw + more * share, source, share if offered else None)


def _nuclear(observed: Observed) -> Iterator[Row]:
    units = _latest(observed.units).xs(("nuclear", "Capability"), level=(1, 2), axis=1)
    units = units.loc[:, ~units.columns.str.startswith(_REFURBISHED_OR_CLOSING)]
    share = _means(units.sum(axis=1) / units.max().sum())
    derived = (
        f"derived: times the period's available share of the {units.shape[1]} units that were "
        f"neither being refurbished nor closing, in {_REPORTS} of {LATEST}"
    )
    for name, (years, source) in _NUCLEAR.items():
        for year, mw in years.items():
            yield from _rows(name, year, mw * share, f"{source}; {derived}; {_FREE}")


def _gas(observed: Observed) -> Iterator[Row]:
    source = (
        f"derived: the period's mean capability in {_REPORTS} of {LATEST}, with model-labelled "
        "plant types; public: fuel cost in Natural Resources Canada's PyPSA model; assumed: that "
        "is in CAD of 2025, and gas emits 0.2 t a MWh and is burnt at 50 %, or 36 % in turbines"
    )
    for name, mw in _means(_latest(observed.available).filter(like="/gas")).items():
        zone, technology = name.split("/")
        co2, *costs = _GAS[technology]
        offered = technology == "gas turbine" and zone in TURBINE_ZONES
        share = mw * 0 + _NEW_TURBINE_SHARE if offered else None
        planned, more = _PLANNED.get(name, (FIRST_YEAR, 0))
        for year in sorted({FIRST_YEAR, planned, 2030}):
            added = more * _NEW_TURBINE_SHARE * (year >= planned)
            notes = (
                f"; public: {more} MW more are planned (Natural Resources Canada)" if added else ""
            )
            if added or offered:
                notes += "; assumed: a new turbine is 90 % available"
            terms = {"co2_t_per_mwh": co2, "cost_per_mwh": costs[year >= 2030], "fuel": "gas"}
            yield from _rows(name, year, mw + added, source + notes, share, **terms)


def _small(observed: Observed) -> Iterator[Row]:
    source = f"derived: the period's mean output in {_REPORTS} of {LATEST}; {_FREE}"
    for name, mw in _means(_latest(observed.output).filter(like="/biofuel")).items():
        yield from _rows(name, FIRST_YEAR, mw, source)
    # Without this, the gap between the reports would be filled with gas.
    used = _latest(observed.demand).sum(axis=1, skipna=False) + _net_exports(observed).sum(axis=1)
    gap = _means(used - _latest(observed.output).sum(axis=1, skipna=False))
    source = (
        f"derived: demand and net exports, less the output in {_REPORTS}, in {LATEST}; assumed: it "
        "comes from generators too small to be listed, which are clean, free and in Toronto"
    )
    yield from _rows("Toronto/unlisted", FIRST_YEAR, gap, source)


def _net_exports(observed: Observed) -> pd.DataFrame:
    trade = _latest(observed.trade)
    return pd.DataFrame({z: trade[f"{z}/export"] - trade[f"{z}/import"] for z in _NEIGHBOURS})


def _interties(observed: Observed) -> pd.DataFrame:
    source = (
        f"derived: the period's mean net exports in the IESO's intertie report of {LATEST}; "
        "assumed: they are the limit, so that nothing is built for export; derived: imports may "
        "reach the net flow that was passed in 1 % of that year's hours; public: the neighbour's "
        f"mean CO2 in {LATEST} (Electricity Maps, ODbL); assumed: trade moves that much"
    )
    net_exports = _net_exports(observed)
    return pd.DataFrame(
        {
            "zone": zone,
            "year": FIRST_YEAR,
            "import_min_mw": 0,
            "import_max_mw": round(max(-net_exports[zone].quantile(0.01), 0)),
            "export_min_mw": 0,
            "export_max_mw": round(max(mw, 0), 1),
            "period": period,
            **dict.fromkeys(("import_co2_t_per_mwh", "export_co2_t_per_mwh"), _NEIGHBOURS[zone]),
            "source": source,
        }
        for zone, means in _means(net_exports).items()
        for period, mw in means.items()
    )
