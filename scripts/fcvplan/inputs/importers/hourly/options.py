"""What a user can say of hourly files that they do not show, and a refusal that asks for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from fcvplan.errors import CaseError, ConfigError


@dataclass(frozen=True)
class FileOptions:
    """None leaves a matter to the file, which is refused if it does not settle it."""

    timezone: str | None = None  # the case's
    dates: str | None = None  # day-first or month-first
    stamps: str | None = None  # start or end
    decimal: str | None = None  # point or comma
    repeats: str | None = None  # mean or leave-out
    file_timezone: str | None = None
    unit: str | None = None
    by: str | None = None
    value: str | None = None
    column: Sequence[str] | Mapping[str, str] = ()  # TITLE=SERIES

    def __post_init__(self) -> None:
        for zone in (self.timezone, self.file_timezone):
            try:
                ZoneInfo("UTC" if zone is None else zone)
            except (ZoneInfoNotFoundError, ValueError, OSError):
                raise ConfigError(
                    f"The time zone '{zone}' is not known. "
                    "Give a name such as America/Toronto, Europe/Berlin or UTC."
                ) from None
        if (self.by is None) != (self.value is None):
            raise ConfigError(
                f"Give both {option('by', 'COLUMN')} and {option('value', 'COLUMN')}."
            )
        for title, series in self.pairs:
            if not (title.strip() and series.strip()):
                raise ConfigError(f"Write {option('column', title + series)} as 'TITLE=SERIES'.")

    @classmethod
    def among(cls, settings: Mapping[str, Any]) -> "FileOptions":
        return cls(**{field.name: settings[field.name] for field in fields(cls)})

    @property
    def pairs(self) -> list[tuple[str, str]]:
        if isinstance(self.column, Mapping):
            return [(str(title), series) for title, series in self.column.items()]
        return [text.rpartition("=")[::2] for text in self.column]


class NeedsOptions(CaseError):
    """A refusal that these flags would mend. Words in capitals are the user's to fill in."""

    def __init__(self, message: str, *flags: str) -> None:
        super().__init__(message)
        self.flags = flags


def option(name: str, value: str = "") -> str:
    """An option as the command and a config spell it."""
    return f"{f'--{name} {value}'.strip()} (hourly.{name.replace('-', '_')} in a config)"


def needs(problem: str, name: str, value: str) -> NeedsOptions:
    """A refusal that one option mends."""
    flags = f"--{name}", value.replace(" or ", "|")
    return NeedsOptions(f"{problem} Add {option(name, value)}.", *flags)
