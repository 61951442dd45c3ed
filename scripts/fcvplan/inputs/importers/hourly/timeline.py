"""Place written times on one time line, and on the local clock by which periods fall."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fcvplan.errors import CaseError
from fcvplan.inputs.importers.hourly.sheet import Sheet, option
from fcvplan.inputs.importers.hourly.stamps import HOUR, Stamps
from fcvplan.inputs.importers.hourly.zone_names import meanings, place_named
from fcvplan.inputs.sheets.names import listing

# One place for each common rule of daylight saving.
RULES = (
    *("America/New_York", "Europe/London", "Europe/Berlin", "Europe/Helsinki"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Santiago"),
)


@dataclass(frozen=True, eq=False)
class Timeline:
    starts: pd.Series  # of each row's reading, on a time line that never skips or repeats
    steps: pd.Series  # how long each lasts
    timezone: str | None
    offsets: pd.Series  # of the local clock from that line, by the moment from which each holds
    placed: bool  # whether the file itself says how its times stand to UTC
    notes: list[str]

    def local(self, moments: pd.DatetimeIndex) -> pd.DatetimeIndex:
        if self.timezone:
            return moments.tz_localize("UTC").tz_convert(self.timezone).tz_localize(None)
        return moments + self.offsets.reindex(moments, method="ffill").bfill().to_numpy()


def read_timeline(stamps: Stamps, sheet: Sheet, timezone: str | None) -> Timeline:
    column, offsets, notes = stamps.columns[-1], stamps.offset, []
    written = stamps.clock if offsets is None else stamps.clock - offsets
    steps = _steps(written, stamps.ending, sheet, column)
    starts = written - steps if stamps.ending else written
    if stamps.zone is not None:
        offsets, how = _offsets_of(stamps.zone, starts, timezone, sheet, column)
        notes.append(f"its times in {listing(stamps.zone.unique())} are taken {how}")
        starts = starts if offsets is None else starts - offsets
    placed = offsets is not None
    if offsets is None:
        offsets = starts - starts
        if timezone is None and (timezone := _rule_followed(starts)):
            notes.append(
                f"its times skip and repeat an hour on the dates of {timezone}'s daylight saving"
            )
        if timezone:
            starts = _in_utc(starts, timezone, sheet, column)
    elif timezone is None:
        _check_offsets(offsets, sheet, column)
        notes.append(
            "periods follow its times as they are written, and their offsets only order them"
        )
    offsets = pd.Series(offsets.to_numpy(), pd.DatetimeIndex(starts)).groupby(level=0).first()
    return Timeline(starts, steps, timezone, offsets, placed, notes)


def _offsets_of(
    zones: pd.Series, starts: pd.Series, timezone: str | None, sheet: Sheet, column: int
) -> tuple[pd.Series | None, str]:
    """The offsets from UTC that each row's letters or name stand for, and how they were found."""
    names = list(zones.unique())
    if place := place_named(names):
        return starts - _in_utc(starts, place, sheet, column), f"by the clock of {place}"
    found = meanings(names, set(starts.dt.year), timezone)
    if len(found) != 1:
        # One place's letters need no offset, as long as its clock is the case's.
        one_place = len(names) <= 2 if found else len({name[:2] for name in names}) == 1
        if timezone is None and one_place and zones.str.fullmatch("[A-Z]{2,4}T").all():
            return None, "as local times, since those letters have no one offset from UTC"
        raise CaseError(
            f"{sheet.place(column=column)}: it is not clear which offset from UTC is meant by "
            f"{listing(names)}. Write the offset, like -05:00, or a place, like America/Toronto. "
            "If the times are the case's own local times, delete the letters."
        )
    offsets = pd.to_timedelta(zones.map(dict(zip(names, found.pop(), strict=True))))
    hours = listing(f"UTC{offset / HOUR:+g}" for offset in offsets.drop_duplicates())
    in_winter = not zones.str.fullmatch(".+DT|[CEW]EST|BST").any()
    if len(names) == 1 and in_winter and (rule := _rule_followed(starts)):
        # The clock changes, and winter's letters are kept all year.
        summer = starts - _in_utc(starts, rule, sheet, column)
        return offsets + summer - summer.min(), f"as {hours}, with the daylight saving of {rule}"
    return offsets, f"as {hours}"


def _steps(times: pd.Series, ending: bool, sheet: Sheet, column: int) -> pd.Series:
    """Each day's usual step, since a market may go from hours to quarter hours in one file."""
    distinct = times.drop_duplicates().sort_values()
    gaps = distinct.diff(1 if ending else -1).abs()
    if gaps.min() > HOUR:
        raise CaseError(
            f"{sheet.place(column=column)}: its times are at least {gaps.min() / HOUR:g} hours "
            "apart. Give a reading for every hour."
        )
    back = pd.Timedelta(seconds=int(ending))  # the midnight that ends a day belongs to it
    usual = gaps.groupby((distinct - back).dt.normalize()).quantile(0.25, interpolation="lower")
    steps = (times - back).dt.normalize().map(usual.fillna(gaps.min()).fillna(HOUR))
    steps = steps.clip(upper=HOUR)
    sheet.refuse(
        HOUR % steps > pd.Timedelta(0),
        column,
        "is among times whose step does not divide an hour. Give hours, or even parts of them.",
    )
    return steps


def _check_offsets(offsets: pd.Series, sheet: Sheet, column: int) -> None:
    if (offsets == pd.Timedelta(0)).all():
        why = "its times are in UTC"
    elif offsets.max() - offsets.min() > HOUR:
        why = "its offsets differ by more than daylight saving"
    else:
        return
    raise CaseError(
        f"{sheet.place(column=column)}: {why}, so the local hour is ambiguous, and periods fall by "
        f"the local clock. Add {option('timezone', 'NAME')}, such as Europe/Berlin or UTC."
    )


def _in_utc(times: pd.Series, timezone: str, sheet: Sheet, column: int) -> pd.Series:
    """Of a time that stands twice, the earlier in the file's own direction is summer's."""
    backwards = times.iloc[0] > times.iloc[-1]
    summer = np.asarray(~times.duplicated(keep="last" if backwards else "first"))
    placed = times.dt.tz_localize(timezone, ambiguous=summer, nonexistent="NaT")
    sheet.refuse(
        placed.isna(),
        column,
        f"falls in the hour that the clocks of {timezone} skip. If the file keeps one "
        "time all year, write its offset on each time, or give no time zone.",
    )
    return placed.dt.tz_convert(None)


def _rule_followed(times: pd.Series) -> str | None:
    """A rule whose skipped hours the file lacks, and whose repeated hours it has twice."""
    hours = pd.date_range(times.min().floor("h"), times.max(), freq="h")
    hours = hours[hours.year.isin(times.dt.year.unique())]
    copies = times.value_counts().reindex(hours, fill_value=0).to_numpy()
    if not (copies == 2).any():
        return None
    for rule in RULES:
        twice = hours.tz_localize(rule, ambiguous="NaT", nonexistent="shift_forward").isna()
        never = hours.tz_localize(rule, ambiguous=True, nonexistent="NaT").isna()
        if twice.any() and (copies[twice] == 2).all() and not copies[never].any():
            return rule
    return None
