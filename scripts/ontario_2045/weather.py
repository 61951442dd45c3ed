"""Made-up years of demand, wind, sun and water, with the statistics of real ones.

A reading's class is its month and hour, and for demand whether it is a weekend. Its departure from
that class's mean is turned into a normal score. A vector autoregression learns how those scores
persist and move together. It is then driven by seeded noise, and its scores are turned back.
"""

import numpy as np
import pandas as pd
from scipy import stats

# No one can take these for years that were observed.
YEARS = (2101, 2102, 2103)
SEED = 0
NOTICE = "These years are made up. They have the statistics of Ontario's 2021, 2022 and 2024."
_LAGS = np.array([1, 2, 3, 6, 12, 23, 24, 25, 48, 72, 168])
_LEVELS = np.linspace(0, 1, 201)
_WARM_UP_HOURS = 2000
# Wind is calm while it gives under this share of its mean.
_CALM = 0.3


def made_up_years(real: pd.DataFrame, seed: int = SEED) -> pd.DataFrame:
    """`real` has a row for each hour, and its columns are (kind, name)."""
    # Growth from one real year to the next is no weather, and the case gives each year's level.
    real = real.interpolate(limit_direction="both")
    real = real / real.groupby(real.index.year).transform("mean") * real.mean()
    times = pd.date_range(f"{YEARS[0]}-01-01", f"{YEARS[-1]}-12-31 23:00", freq="h")
    random = np.random.default_rng(seed)
    scores = np.column_stack([_scores(real[name], name[0], random) for name in real])
    drawn = _simulated(scores, len(times), random)
    columns = {
        name: _readings(real[name], name[0], pd.Series(own, times))
        for name, own in zip(real, drawn.T, strict=True)
    }
    return pd.DataFrame(columns)


def _classes(times: pd.DatetimeIndex, kind: str) -> np.ndarray:
    weekend = (times.day_of_week >= 5) & (kind == "demand")
    return np.asarray(times.month * 100 + times.hour + 50 * weekend)


def _usual(real: pd.Series, kind: str, times: pd.DatetimeIndex) -> pd.DataFrame:
    """For each of these times, the figures of its class of real readings."""
    classes = real.groupby(_classes(real.index, kind)).agg(["mean", "std", "min", "max"])
    return classes.loc[_classes(times, kind)].set_axis(times)


def _anomalies(real: pd.Series, kind: str) -> pd.Series:
    """In standard deviations. They are blank where a class never varies, as the sun's at night."""
    usual = _usual(real, kind, real.index)
    return (real - usual["mean"]) / usual["std"].where(usual["std"] > 0)


def _shares(values: pd.Series) -> pd.Series:
    """Each value's place among those of its month, between 0 and 1."""
    months = values.groupby(values.index.month)
    return (months.rank() - 0.5) / months.transform("count")


def _scores(real: pd.Series, kind: str, random: np.random.Generator) -> np.ndarray:
    shares = _shares(_anomalies(real, kind))
    return stats.norm.ppf(shares.where(shares.notna(), random.random(len(shares))))


def _simulated(scores: np.ndarray, hours: int, random: np.random.Generator) -> np.ndarray:
    longest, count = _LAGS.max(), scores.shape[1]
    before = np.hstack([scores[longest - lag : len(scores) - lag] for lag in _LAGS])
    weights = np.linalg.lstsq(before, scores[longest:])[0]
    spread = np.linalg.cholesky(np.cov((scores[longest:] - before @ weights).T))
    drawn = random.standard_normal((_WARM_UP_HOURS + hours, count)) @ spread.T
    for hour in range(longest, len(drawn)):
        drawn[hour] += drawn[hour - _LAGS].ravel() @ weights
    return drawn[_WARM_UP_HOURS:]


def _readings(real: pd.Series, kind: str, scores: pd.Series) -> pd.Series:
    quantiles = _anomalies(real, kind).groupby(real.index.month).quantile(_LEVELS).unstack()
    months = _shares(scores).groupby(scores.index.month)
    anomalies = months.transform(lambda own: np.interp(own, _LEVELS, quantiles.loc[own.name]))
    usual = _usual(real, kind, scores.index)
    return (usual["mean"] + usual["std"] * anomalies).clip(usual["min"], usual["max"])


def statistics(hours: pd.DataFrame) -> pd.Series:
    """What a plan depends on, to set made-up years beside real ones."""
    hours = hours.dropna()
    demand, supply = hours["demand"], hours["generation"]
    totals = supply.T.groupby(lambda name: name.partition("/")[2]).sum().T
    totals["demand"] = demand.sum(axis=1)
    totals["net demand"] = totals.demand - supply.sum(axis=1)
    found = {}
    for name, mw in totals.items():
        found[f"{name}: mean, MW"] = mw.mean()
        found[f"{name}: standard deviation, MW"] = mw.std()
        found[f"{name}: 99th percentile, MW"] = mw.quantile(0.99)
        found[f"{name}: correlation with the day before"] = mw.autocorr(24)
    calm = totals.wind < _CALM * totals.wind.mean()
    spells = calm.groupby((~calm).cumsum()).sum().loc[lambda hours: hours > 0]
    found["calms: share of the hours"] = calm.mean()
    found["calms: mean hours"] = spells.mean()
    found["calms: hours of the longest twentieth"] = spells.quantile(0.95)
    for name, zones in {"wind": supply.filter(like="/wind"), "demand": demand}.items():
        pairs = zones.corr().to_numpy()[np.triu_indices(zones.shape[1], 1)]
        found[f"{name}: mean correlation between zones"] = pairs.mean()
    found["wind: correlation with demand"] = totals.wind.corr(totals.demand)
    return pd.Series(found).rename_axis("statistic")
