"""The parameters, what may be built, and industry's hydrogen."""

from collections.abc import Iterator

import pandas as pd

from ontario_2045.figures import CAD, CASE, FIRST_YEAR, LAST_YEAR, SARNIA, in_year

Row = dict[str, object]

SOLAR_ZONES = ("East", "Southwest", "West")
TURBINE_ZONES = ("Toronto", "Northeast")
_BATTERY_ZONES = ("Toronto", "Southwest")
_REFORMER_ZONES = (SARNIA, "Southwest", "Toronto")
# CANOE's sites, summed by zone. Only zones with wind farms in the reports have an hourly shape.
_WIND_ROOM_MW = {"Bruce": 4900, "East": 6000, "Niagara": 2800, "Northeast": 14600}
_WIND_ROOM_MW |= {"Northwest": 15200, "Southwest": 40000, "West": 22500}
_MW_A_YEAR, _FIRST_BUILT, _FIRST_CAPTURE = 500, 2028, 2031
_RATE = f"assumed: at most {_MW_A_YEAR} MW a year"

# PyPSA technology-data, in euros of 2025 for a MW and a km. A pipeline's is published for a MW by
# the lower heating value, and the model's MW are by the higher.
_LINE_YEARS, _LINE_PRICES = (2030, 2035, 2040, 2045), (750, 720, 680, 650)
_PIPELINE_PRICE, _SMALL_PIPELINE = 382 * 33.33 / 39.45, 5
_DATA = f"PyPSA technology-data; assumed: {CAD['EUR 2025']} CAD a euro"
# Assumed, as in corridors.csv.
_LINE_KM = {"Northwest-Northeast": 400, "Essa-Northeast": 280, "Toronto-Essa": 70}
_LINE_KM |= {"Bruce-Southwest": 180, "Southwest-West": 150, "Niagara-Southwest": 100}
_LINE_KM |= {"Southwest-Toronto": 60, "Toronto-East": 200, "East-Ottawa": 180}
_INDUSTRY_T_A_YEAR = 150_000


def tables() -> dict[str, pd.DataFrame]:
    projects = pd.DataFrame([*_supply(), *_networks()]).astype(
        {"max_mw": "Int64", "cost_per_mw": "Int64"}
    )
    projects.insert(len(projects.columns) - 1, "source", projects.pop("source"))
    return {
        "parameters": pd.DataFrame(_parameters(), columns=["name", "value", "unit", "source"]),
        "projects": projects,
        "scenarios/no-capture": projects[projects.name != "capture"],
        **_industry(),
    }


def _parameters() -> list[tuple[str, object, str, str]]:
    gasoline = (0.68 * CAD["CAD 2019"] + 1.08 * CAD["CAD 2022"]) / 2
    # fmt: off
    return [
        ("first_year", FIRST_YEAR, "year", "assumed: the year in which the plan is made"),
        ("last_year", LAST_YEAR, "year", "assumed: a horizon of 20 years"),
        ("defaults", "north america", "", "assumed: what is not Ontario's own is the continent's"),
        ("currency", "CAD", "", "assumed: all money is in Canadian dollars of 2025"),
        ("exchange_rate", CAD["USD 2025"], "CAD/USD", "assumed: about the mean of 2025"),
        ("gasoline_price_per_litre", round(gasoline, 2), "CAD/litre",
         "derived: the mean wholesale price of 2019 and 2022 (Navius), with no tax; "
         f"assumed: times {CAD['CAD 2019']} and {CAD['CAD 2022']} for 2025, and level thereafter"),
        ("power_charge_per_mwh", 0, "CAD/MWh", "assumed: the Global Adjustment repays costs that "
         "electrolysers do not cause, and a large flexible load can avoid nearly all of it"),
    ]
    # fmt: on


def _industry() -> dict[str, pd.DataFrame]:
    t_per_day = round(_INDUSTRY_T_A_YEAR / 365)
    public = (
        f"public: Sarnia-Lambton uses over {_INDUSTRY_T_A_YEAR:,} t a year, nearly all reformed "
        "from gas (its hub plan of 2022, second-hand)"
    )
    row = {"zone": SARNIA, "year": FIRST_YEAR}
    level = "assumed: that stays level, and no other zone has any"
    demand = row | {"user": "industry", "t_per_day": t_per_day, "source": f"{public}; {level}"}
    spare = "assumed: its reformers have none to spare, and last to the horizon's end"
    supply = row | {"source": "reformer", "capacity_t_per_day": t_per_day}
    return {
        "hydrogen_demand": pd.DataFrame([demand]),
        "hydrogen_sources": pd.DataFrame([supply | {"reference": f"{public}; {spare}"}]),
    }


def _offer(kind: str, name: str, zone: str, source: str, year: int = _FIRST_BUILT) -> Row:
    terms = {"kind": kind, "name": name, "zone": zone, "year": year}
    return terms | {"max_build_mw_per_year": _MW_A_YEAR, "source": source}


def _supply() -> Iterator[Row]:
    """The set gives the prices of all these."""
    rate = f"{_RATE}, from {_FIRST_BUILT}"
    for zone, room in _WIND_ROOM_MW.items():
        source = f"derived: the room is the sum of CANOE's sites; {rate}"
        yield _offer("generator", "wind", zone, source) | {"max_mw": room}
    for name, zones in (("solar", SOLAR_ZONES), ("gas turbine", TURBINE_ZONES)):
        yield from (_offer("generator", name, zone, rate) for zone in zones)
    yield from (_offer("battery", "battery", zone, rate) for zone in _BATTERY_ZONES)
    source = f"assumed: a large reformer may stand in the zones that have refineries; {rate}"
    yield from (_offer("source", "reformer", zone, source) for zone in _REFORMER_ZONES)
    source = f"assumed: only this zone can store CO2 underground; {_RATE}, from {_FIRST_CAPTURE}"
    yield _offer("source", "capture", SARNIA, source, _FIRST_CAPTURE)


def _networks() -> Iterator[Row]:
    rate = f"{_RATE}, from {_FIRST_BUILT}"
    for name, km in _LINE_KM.items():
        source = f"public: an overhead AC line in {_DATA}, and {km} km; {rate}"
        for year in (_FIRST_BUILT, *_LINE_YEARS[1:]):
            price = km * CAD["EUR 2025"] * in_year(year, _LINE_PRICES, _LINE_YEARS)
            yield _offer("corridor", name, "", source, year) | {"cost_per_mw": round(price, -3)}
    source = (
        f"public: a trunk pipeline in {_DATA}; assumed: it follows the road, and one this small "
        f"costs {_SMALL_PIPELINE} times as much for each MW; {rate}"
    )
    for start, end, km, _ in pd.read_csv(CASE / "routes.csv").itertuples(index=False):
        price = km * CAD["EUR 2025"] * _PIPELINE_PRICE * _SMALL_PIPELINE
        offer = _offer("pipeline", f"{start}-{end} pipeline", start, source)
        yield offer | {"cost_per_mw": round(price, -3), "to_zone": end}
